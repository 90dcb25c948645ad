import numpy as np
import pytest

from cmaj.dsp.failure import Failure
from tests.lang.cmajor.std.running import assert_close, each_frame, noise, untrue


def test_maths_functions_agree_with_numpy():
    x = noise(200) * 0.99
    expected = {
        "sin (9 * x)": np.sin(9 * x),
        "cos (9 * x)": np.cos(9 * x),
        "tan (x)": np.tan(x),
        "asin (x)": np.arcsin(x),
        "acos (x)": np.arccos(x),
        "atan (9 * x)": np.arctan(9 * x),
        "atan2 (x, -0.5f)": np.arctan2(x, -0.5),
        "sinh (x)": np.sinh(x),
        "cosh (x)": np.cosh(x),
        "tanh (99 * x)": np.tanh(99 * x),
        "asinh (x)": np.arcsinh(x),
        "acosh (x + 3)": np.arccosh(x + 3),
        "atanh (x)": np.arctanh(x),
        "exp (x)": np.exp(x),
        "log (x + 2)": np.log(x + 2),
        "log10 (x + 2)": np.log10(x + 2),
        "sqrt (x + 2)": np.sqrt(x + 2),
        "pow (3.0f, x)": 3**x,
        "floor (4 * x)": np.floor(4 * x),
        "ceil (4 * x)": np.ceil(4 * x),
        "rint (4 * x)": np.rint(4 * x),
        "abs (x)": abs(x),
        "min (x, 0.25f)": np.minimum(x, 0.25),
        "max (x, 0.25f)": np.maximum(x, 0.25),
        "clamp (x, -0.5f, 0.25f)": np.clip(x, -0.5, 0.25),
        "wrap (x, 0.25f)": x % 0.25,
        "fmod (x, 0.25f)": np.fmod(x, 0.25),
        "remainder (x, 0.25f)": x - np.rint(4 * x) / 4,
        "addModulo2Pi (4 * x, 5.0f)": (4 * x + 5) % (2 * np.pi),
        "lerp (2.0f, 5.0f, x)": 2 + 3 * x,
        "exp (complex (x, 2 * x)).imag": np.exp(x + 2j * x).imag,
        "exp (complex64 (x, 2 * x)).real": np.exp(x + 2j * x).real,
    }
    for (text, values), actual in zip(expected.items(), each_frame(list(expected), x), strict=True):
        np.testing.assert_allclose(actual, values, atol=5e-6, err_msg=text)


def test_round_to_int_takes_ties_away_from_zero():
    x = np.array([-2.5, -0.5, -0.4, 0.4, 0.5, 2.5])
    for column in each_frame(["roundToInt (x)", "roundToInt (float64 (x))"], x):
        assert list(column) == [-3, -1, 0, 0, 1, 3]


def test_sum_and_product_take_arrays_slices_and_vectors():
    assert not untrue(
        "sum (a) == 14 && a.product() == 120",
        "sum (some) == 7 && product (some) == 12",
        "sum (none) == 0 && product (none) == 0",
        "sum (int<5> (1, 2, 3, 4, 5)) == 15 && product (float<9> (2)) == 512",
        "sum (float<1> (3)) == 3",
        "sum (complex<2> (1.0f + 2.0fi)) == 2.0f + 4.0fi",
        "sum (float<2>[3] (float<2> (1, 2)))[1] == 6",
        given="var a = int[4] (2, 3, 4, 5); int[] some = a[1:3]; int[] none;",
    )


def test_reading_wraps_and_interpolates_across_the_ends():
    table = np.array([1.0, 2.0, 4.0, 8.0])
    x = np.arange(-24, 24) / 4
    truncated, between, of_slice, of_nothing = each_frame(
        [
            "a.read (x)",
            "a.readLinearInterpolated (x)",
            "s.readLinearInterpolated (float64 (x))",
            "e.read (x)",
        ],
        x,
        step="var a = float[4] (1, 2, 4, 8); float[] s = a; float[] e;",
    )
    assert_close(truncated, table[np.trunc(x).astype(int) % 4])
    assert_close(between, np.interp(x, range(4), table, period=4))
    assert_close(of_slice, between)
    assert not of_nothing.any()


def test_truth_and_equality_of_collections():
    assert not untrue(
        "anyTrue (true) && ! allTrue (false)",
        "anyTrue (v > 2) && ! anyTrue (v > 3) && allTrue (v > 0) && ! allTrue (v > 1)",
        "allTrue (none) && ! anyTrue (none)",
        "allEqual (v, int[3] (1, 2, 3)) && ! allEqual (v, int[3] (1, 2, 4))",
        "! allEqual (v, int[2] (1, 2))",
        "allEqual (m, int[2, 2] ((1, 2), (3, 4))) && ! allEqual (m, int[2, 2] ((1, 2), (3, 5)))",
        "! allEqual (m, int[2] (1, 2)) && ! allEqual (m, int[2, 3]())",
        "! allEqual (int<2>[1] (int<2> (1, 2)), int<2>[1] (int<2> (1, 3)))",
        "sum (select (v > 1, v, int<3> (10))) == 15",
        given="var v = int<3> (1, 2, 3); var m = int[2, 2] ((1, 2), (3, 4)); bool[] none;",
    )


def test_swap_and_bit_casts():
    assert not untrue(
        "a[0] == 2 && a[1] == 1",
        "reinterpretFloatToInt (x + 1) == 0x3f800000 && reinterpretIntToFloat (n + 0x40000000) == 2",
        "isnan (x / x) && isinf (1 / x) && ! isnan (x) && ! isinf (x)",
        given="var a = int[2] (1, 2); swap (a[0], a[1]);",
    )


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("sin (1)", "sin() requires a floating point argument"),
        ("cos ('a')", "cos() requires a floating point argument"),
        ("abs (1.0fi)", "abs() does not take complex numbers"),
        ("lerp (1.0f, 2.0f, 1)", "lerp() requires floating point arguments"),
        ("sum (bool[2]())", "sum() requires an array or vector of scalar values"),
        ("int[2]().readLinearInterpolated (x)", "values which can be interpolated"),
    ],
)
def test_the_wrong_type_is_refused_in_plain_words(call, message):
    with pytest.raises(Failure) as refusal:
        each_frame([call], 1)
    assert message in refusal.value.diagnostics[0].message
