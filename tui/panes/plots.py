"""Audio into characters: a triggered trace in Braille dots, and a spectrum's levels."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

Samples = NDArray[np.float32]

_BRAILLE = 0x2800
_DOT_BITS = np.array([[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]])


def mono(stereo: bytes) -> Samples:
    frames = np.frombuffer(stereo, np.float32, len(stereo) // 8 * 2).reshape(-1, 2)
    mixed: Samples = np.nan_to_num(frames[:, 0] / 2 + frames[:, 1] / 2, posinf=0, neginf=0)
    return mixed


def triggered(samples: Samples, length: int) -> Samples:
    """`length` samples from a rising zero crossing, chosen so that a steady wave stands still.

    A rich wave crosses several times a cycle, so the crossings are those of a smoothed copy, and the
    steepest of them wins.
    """
    room = len(samples) - length
    if room < 2:
        return samples
    reach = max(1, length // 32)
    padded = np.cumsum(np.pad(samples - samples.mean(), (reach + 1, reach), mode="edge"), dtype=np.float64)
    smooth = (padded[2 * reach + 1 :] - padded[: -2 * reach - 1])[: room + 1]
    crossings = np.flatnonzero((smooth[:-1] < 0) & (smooth[1:] >= 0))
    if not len(crossings):
        return samples[room:]
    slopes = smooth[crossings + 1] - smooth[crossings]
    start = crossings[slopes >= 0.9 * slopes.max()][-1] + 1
    return samples[start : start + length]


def trace(samples: Samples, scale: float, width: int, height: int) -> list[str]:
    """A connected line, with `scale` at the top edge. Each character is 2 dots wide and 4 high."""
    columns, dots_high = 2 * width, 4 * height
    fine = np.interp(np.linspace(0, len(samples) - 1, 4 * columns + 1), np.arange(len(samples)), samples)
    ys = np.clip(np.rint((1 - fine / scale) / 2 * (dots_high - 1)), 0, dots_high - 1)
    spans = np.column_stack([ys[:-1].reshape(columns, 4), ys[4::4]])
    y = np.arange(dots_high)[:, None]
    dots = (y >= spans.min(axis=1)) & (y <= spans.max(axis=1))
    codes = (dots.reshape(height, 4, width, 2) * _DOT_BITS[None, :, None, :]).sum(axis=(1, 3))
    # A space is a third the size of an empty Braille cell on the wire.
    return ["".join(chr(_BRAILLE + code) if code else " " for code in row) for row in codes.tolist()]


def bands(samples: Samples, rate: int, lowest: float, highest: float, count: int) -> list[float]:
    """The level in dB of each of `count` bands, evenly spaced in log frequency. A full-scale sine is 0."""
    window = np.hanning(len(samples))
    amplitudes = np.abs(np.fft.rfft(samples * window)) * 2 / window.sum()
    edges = np.geomspace(lowest, highest, count + 1) * len(samples) / rate
    levels = np.interp(np.sqrt(edges[:-1] * edges[1:]), np.arange(len(amplitudes)), amplitudes, right=0)
    band_of_bin = np.searchsorted(edges, np.arange(len(amplitudes))) - 1
    inside = (band_of_bin >= 0) & (band_of_bin < count)
    np.maximum.at(levels, band_of_bin[inside], amplitudes[inside])
    return list((20 * np.log10(levels + 1e-9)).tolist())
