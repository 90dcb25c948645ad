"""Loops to feed an effect, as interleaved stereo float32."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..failure import Failure

# The loop is held in memory: 230 MB at 48 kHz.
MAX_FILE_SECONDS = 600

_LEVEL = 0.25  # -12 dB
_Signal = NDArray[Any]


def from_file(name: str, rate: int) -> bytes:
    from ..audiofile import Reader

    with Reader(Path(name)) as file:
        if not 0 < file.frames <= MAX_FILE_SECONDS * file.rate:
            raise Failure(f"cannot loop {name}: it must hold from one frame to {MAX_FILE_SECONDS} s of audio")
        samples = file.read(file.frames)[:, [0, min(1, file.channels - 1)]]
    if file.rate != rate:
        import soxr

        samples = soxr.resample(np.ascontiguousarray(samples), file.rate, rate)
    return np.nan_to_num(samples, posinf=0, neginf=0).astype(np.float32).tobytes()


def made(kind: str, rate: int) -> bytes:
    seconds, make = _KINDS[kind]
    mono = _LEVEL * make(np.arange(seconds * rate) / rate)
    return np.repeat(mono.astype(np.float32), 2).tobytes()


def _sine(time: _Signal) -> _Signal:
    return np.asarray(np.sin(2 * np.pi * 440 * time))


def _noise(time: _Signal) -> _Signal:
    return np.random.default_rng(1).uniform(-1, 1, len(time))


def _clicks(time: _Signal) -> _Signal:
    return np.where(time == 0, 3.0, 0.0)


def _sweep(time: _Signal) -> _Signal:
    """Exponential, from 20 Hz to 20 kHz or as near as the rate allows."""
    length, top = time[-1], min(20000, 0.45 / time[1])
    growth = np.log(top / 20) / length
    edges = np.minimum(1, np.minimum(time, length - time) / 0.01)
    return np.asarray(edges * np.sin(2 * np.pi * 20 * np.expm1(growth * time) / growth))


def _plucks(time: _Signal) -> _Signal:
    """A minor arpeggio and then a rest, in which to hear an effect's tail."""
    signal = np.zeros(len(time))
    for step, semitones in enumerate((0, 7, 12, 15, 19, 12)):
        age = np.maximum(0, time - step / 4)
        for harmonic in range(1, 6):
            frequency = 220 * 2 ** (semitones / 12) * harmonic
            signal += np.sin(2 * np.pi * frequency * age) * np.exp(-age * (4 + 3 * harmonic)) / harmonic
    return np.asarray(signal / np.abs(signal).max() * 2)


# Each one's length in seconds, and its samples at the given times.
_KINDS: dict[str, tuple[int, Callable[[_Signal], _Signal]]] = {
    "sine": (1, _sine),
    "noise": (4, _noise),
    "clicks": (1, _clicks),
    "sweep": (5, _sweep),
    "plucks": (3, _plucks),
}
