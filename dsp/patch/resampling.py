"""The filter that Cmajor defines for externals: a Hann-windowed sinc, with silence beyond the ends.

A library's resampler would be as good, but its samples would not be the ones that patches expect.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..audiofile import Samples

_ZERO_CROSSINGS = 50
# Kernels are tabulated for this many positions between two zero crossings, and interpolated.
_PHASES = 1024
_TAPS_PER_CHUNK = 1 << 19


def resampled(samples: Samples, frames: int) -> Samples:
    """`samples` stretched or squeezed to `frames` frames."""
    if frames == len(samples):
        return samples
    result = np.zeros((frames, samples.shape[1]), np.float32)
    if not frames or not len(samples):
        return result
    stride = len(samples) / frames
    cutoff = min(1.0, 1 / stride)
    reach = min(math.ceil(_ZERO_CROSSINGS / cutoff), len(samples))
    phases = math.ceil(_PHASES * cutoff)
    distance = (np.arange(-reach, reach + 1) - np.arange(phases + 1)[:, None] / phases) * cutoff
    window = 0.5 + 0.5 * np.cos(np.pi * np.clip(distance / _ZERO_CROSSINGS, -1, 1))
    kernels = (cutoff * np.sinc(distance) * window).astype(np.float32)
    chunk = max(1, _TAPS_PER_CHUNK // (2 * reach + 1))
    for channel in range(samples.shape[1]):
        neighbours = sliding_window_view(np.pad(samples[:, channel], reach), 2 * reach + 1)
        for start in range(0, frames, chunk):
            fraction, whole = np.modf(np.arange(start, min(start + chunk, frames)) * stride)
            blend, phase = np.modf(fraction * phases)
            taken, row = neighbours[whole.astype(np.intp)], phase.astype(np.intp)
            below, above = (np.einsum("ij,ij->i", taken, kernels[row + n]) for n in (0, 1))
            result[start : start + chunk, channel] = below + blend * (above - below)
    return result
