"""The accuracy of the inline maths, over the whole range of each type."""

import ctypes
from pathlib import Path

import numpy as np
import pytest

from cmaj.dsp.build import toolchain
from tests.needs import need

TYPES = {"f32": np.float32, "f64": np.float64}
COUNT = 400_000
# The limits that docs/performance.md states.
ULPS = {
    **{"sin_f32": 4, "cos_f32": 4, "tan_f32": 1, "tanh_f32": 3, "exp_f32": 2, "log_f32": 2},
    **{"sin_f64": 4, "cos_f64": 4, "tan_f64": 6, "tanh_f64": 3},
}


@pytest.fixture(scope="module")
def maths():
    need(toolchain.optimising(), "gcc or clang")
    library = ctypes.CDLL(str(toolchain.optimising().build(Path(__file__).with_name("maths.c").read_text())))

    def call(name, *arrays):
        result = arrays[0].copy()
        getattr(library, name)(
            *(ctypes.c_void_p(each.ctypes.data) for each in (result, *arrays[1:])), len(result)
        )
        return result

    return call


def any_floats(type_, seed=1):
    """Every exponent equally often, NaNs and denormals among them."""
    return np.frombuffer(np.random.default_rng(seed).bytes(COUNT * type_().itemsize), type_)


@pytest.mark.parametrize("name", ULPS)
def test_the_error_is_within_the_stated_ulps(maths, name):
    function, type_ = getattr(np, name[:-4]), TYPES[name[-3:]]
    spread = np.random.default_rng(2).uniform(-1, 1, COUNT)
    near_zeros = np.arange(COUNT) * (np.pi / 2)
    x = np.concatenate(
        [any_floats(type_), *(each.astype(type_) for each in (spread * 7, spread * 110, near_zeros))]
    )
    with np.errstate(all="ignore"):
        exact = function(x.astype(np.longdouble))
        rounded, actual = exact.astype(type_), maths(name, x)
        finite = np.isfinite(rounded)
        errors = np.abs(actual[finite] - exact[finite]) / np.spacing(np.abs(rounded[finite]))
    np.testing.assert_array_equal(actual[~finite], rounded[~finite])
    assert errors.max() <= ULPS[name]


@pytest.mark.parametrize("name", ULPS)
def test_zeros_infinities_and_nan_give_what_the_c_library_gives(maths, name):
    x = np.array([0.0, -0.0, np.inf, -np.inf, np.nan], TYPES[name[-3:]])
    with np.errstate(all="ignore"):
        expected, actual = getattr(np, name[:-4])(x), maths(name, x)
    np.testing.assert_array_equal(actual, expected)
    assert (np.signbit(actual[:2]) == np.signbit(expected[:2])).all()


@pytest.mark.parametrize("name", ["fmod_f32", "fmod_across_lanes_f32"])
def test_fmod_is_exact(maths, name):
    small = np.random.default_rng(3).uniform(-9, 9, COUNT).astype(np.float32)
    x = np.concatenate([any_floats(np.float32), small, small, np.round(small)])
    y = np.concatenate([any_floats(np.float32, 4), np.abs(small[::-1]), *[np.ones_like(small)] * 2])
    with np.errstate(all="ignore"):
        np.testing.assert_array_equal(maths(name, x, y), np.where(y == 0, 0, np.fmod(x, y)))
