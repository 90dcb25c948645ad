"""The generated waveforms that an external's annotation can ask for."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ..audiofile import Samples
from .resampling import resampled

_CHUNK = 1 << 16
_ZERO_CROSSINGS = 50


def generate(shape: str, step: float, frames: int) -> Samples:
    """`step` is in cycles per frame. Shapes with corners are made at twice the rate, then filtered."""
    factor = 1 if shape == "sine" else 2
    step /= factor
    wave = np.empty((frames * factor, 1), np.float32)
    level = 1.0
    for start in range(0, len(wave), _CHUNK):
        phase = np.arange(start, min(start + _CHUNK, len(wave)), dtype=np.float64) * step % 1.0
        if shape == "sine":
            chunk = np.sin(2 * np.pi * phase)
        elif shape == "saw":
            chunk = 2 * phase - 1 - _edge(phase, step)
        else:
            chunk = np.where(phase < 0.5, -1.0, 1.0) - _edge(phase, step) + _edge((phase + 0.5) % 1.0, step)
        if shape == "triangle":
            chunk = level + np.cumsum(4 * step * chunk)
            level = chunk[-1]
        wave[start : start + len(chunk), 0] = chunk
    return resampled(wave, frames, _ZERO_CROSSINGS)


def _edge(phase: NDArray[np.floating], step: float) -> NDArray[np.floating]:
    """The two-sample polyBLEP correction for a rise of 2 at phase 0."""
    after = -np.square(np.maximum(step - phase, 0) / step)
    before = np.square(np.maximum(step + phase - 1, 0) / step)
    return np.where(phase < step, after, before)
