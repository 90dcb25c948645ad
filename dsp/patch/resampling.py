"""The filter that Cmajor applies to externals: a Hann-windowed sinc, with silence beyond the ends.

A library's resampler would be as good, but its samples would not be the ones that patches expect.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ..audiofile import Samples

# Kernels are tabulated for this many positions between two frames, and interpolated.
_PHASES = 1024
_FRAMES_PER_CHUNK = 1 << 13


def resampled(samples: Samples, frames: int, zero_crossings: int) -> Samples:
    """`samples` stretched or squeezed to `frames` frames, with so many zero crossings on each side."""
    if frames == len(samples):
        return samples
    result = np.zeros((frames, samples.shape[1]), np.float32)
    for channel in range(samples.shape[1] if frames and len(samples) else 0):
        signal = samples[:, channel]
        if frames < len(signal):
            signal = _low_passed(signal, frames / len(signal), zero_crossings)
        _interpolate(signal, result[:, channel], zero_crossings)
    return result


def _low_passed(signal: Samples, cutoff: float, zero_crossings: int) -> Samples:
    reach = math.ceil(zero_crossings / cutoff)
    kernel = cutoff * _kernel(np.arange(-reach, reach + 1) * cutoff, zero_crossings)
    return np.convolve(signal, kernel.astype(np.float32))[reach:-reach].astype(np.float32, copy=False)


def _interpolate(signal: Samples, result: Samples, zero_crossings: int) -> None:
    taps = np.arange(-zero_crossings, zero_crossings + 1)
    kernels = _kernel(taps - np.arange(_PHASES + 1)[:, None] / _PHASES, zero_crossings)
    neighbours = sliding_window_view(np.pad(signal, zero_crossings), len(taps))
    for start in range(0, len(result), _FRAMES_PER_CHUNK):
        end = min(start + _FRAMES_PER_CHUNK, len(result))
        fraction, whole = np.modf(np.arange(start, end) * (len(signal) / len(result)))
        blend, phase = np.modf(fraction * _PHASES)
        taken, row = neighbours[whole.astype(np.intp)], phase.astype(np.intp)
        below, above = (np.einsum("ij,ij->i", taken, kernels[row + n]) for n in (0, 1))
        result[start:end] = below + blend * (above - below)


def _kernel(distance: NDArray[np.floating], zero_crossings: int) -> Samples:
    window = 0.5 + 0.5 * np.cos(np.pi * np.clip(distance / zero_crossings, -1, 1))
    kernel: Samples = (np.sinc(distance) * window).astype(np.float32)
    return kernel
