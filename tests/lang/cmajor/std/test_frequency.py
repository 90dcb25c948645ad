import numpy as np
import pytest

from cmaj.dsp.failure import Failure
from tests.lang.cmajor.std.running import assert_close, each_frame, noise


def transform(size, bits, statements, columns, tier="quick"):
    """Fills `real` and `both` from the input, runs the statements, then reads element `i` in each frame."""
    x = noise(size)
    output = each_frame(
        columns,
        np.tile(x, 2),
        state=f"float{bits}[{size}] real, packed; complex{bits}[{size}] both, other;",
        step=f"""let i = wrap<{size}> (n); namespace fft = std::frequency;
            if (n < {size}) {{ real[i] = x; both[i] = complex{bits} (x, x * x); }}
            if (n == {size}) {{ {statements} }}""",
        tier=tier,
    )
    return x, output[:, size:]


@pytest.mark.parametrize(
    ("size", "tier"), [*((size, "quick") for size in (1, 2, 4, 8, 16, 64, 2048)), (256, "optimised")]
)
def test_complex_transforms_agree_with_numpy(size, tier):
    statements = "other = both; fft::complexFFT (both); fft::complexIFFT (other);"
    columns = ["both[i].real", "both[i].imag", "other[i].real", "other[i].imag"]
    x, (re, im, inverse_re, inverse_im) = transform(size, 32, statements, columns, tier)
    assert_close(re + 1j * im, np.fft.fft(x + 1j * x * x), 3e-7 * size)
    assert_close(inverse_re + 1j * inverse_im, np.fft.ifft(x + 1j * x * x))


@pytest.mark.parametrize("size", [2, 4, 32])
def test_real_transforms_pack_half_a_spectrum_and_work_in_place(size):
    statements = (
        """fft::realOnlyForwardFFT (real, real); packed = real; fft::realOnlyInverseFFT (real, real);"""
    )
    x, (packed, restored) = transform(size, 32, statements, ["packed[i]", "real[i]"])
    spectrum = np.fft.rfft(x)
    assert_close(packed, [*spectrum.real, *spectrum.imag[1:-1]], 1e-5)
    assert_close(restored, x)


def test_float64_data_keeps_its_precision():
    statements = "other = both; fft::complexFFT (other); fft::complexIFFT (other);"
    _, (error,) = transform(128, 64, statements, ["(other[i] - both[i]).real"])
    assert abs(error).max() < 1e-14


def test_a_size_that_is_not_a_power_of_two_is_refused():
    with pytest.raises(Failure) as refusal:
        transform(12, 32, "fft::complexFFT (both);", ["x"])
    assert "power of 2" in refusal.value.diagnostics[0].message
