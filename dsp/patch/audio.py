"""Audio data for externals. Its shape is known at once; the samples are made only when it is bound."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from ...lang.cmajor.ir.types import Constant
from ...lang.cmajor.settings import ExternalError
from ..failure import Failure

if TYPE_CHECKING:
    from ..audiofile import Samples

# 512 MB as float32: 23 minutes of stereo at 48 kHz. The reference stops at 100 seconds.
MAX_SAMPLES = 2**27
MAX_RATE = 10**7
MAX_WAVE_FRAMES = 10**8
# The filter's length grows with the ratio. This takes 192 kHz down to 750 Hz.
MAX_DOWNSAMPLING = 256
# As measured on the reference, which uses a shorter filter for files than for waveforms.
_ZERO_CROSSINGS = 10

_SHAPES = {
    "sine": "sine",
    "sinewave": "sine",
    "square": "square",
    "squarewave": "square",
    "saw": "saw",
    "sawtooth": "saw",
    "triangle": "triangle",
}


@dataclass(frozen=True, slots=True)
class Wave:
    shape: str
    frequency: float
    rate: float
    frames: int
    channels = 1

    def samples(self) -> Samples:
        from .waveforms import generate

        return generate(self.shape, self.frequency / self.rate, self.frames)


@dataclass(frozen=True, slots=True)
class Recording:
    """Equal to another just when its samples would be."""

    path: Path
    stamp: tuple[int, int, int]  # changes when the file does
    only_channel: int | None
    rate: float
    frames: int
    channels: int
    file_frames: int

    def samples(self) -> Samples:
        from .. import audiofile
        from .resampling import resampled

        with audiofile.Reader(self.path) as reader:
            samples = reader.read(self.file_frames)
        if self.only_channel is not None:
            samples = samples[:, self.only_channel : self.only_channel + 1]
        return resampled(samples, self.frames, _ZERO_CROSSINGS)


def wave_of(annotation: Mapping[str, Constant]) -> Wave | None:
    """The waveform that an external's annotation asks for, if any. Raises `ExternalError`."""
    shape = next((shape for flag, shape in _SHAPES.items() if annotation.get(flag)), None)
    if shape is None:
        return None
    frequency, rate = (_positive(annotation, key, MAX_RATE) for key in ("frequency", "rate"))
    frames = _positive(annotation, "frames" if "frames" in annotation else "numFrames", MAX_WAVE_FRAMES)
    return Wave(shape, frequency, rate, max(1, int(frames)))


def recording_of(path: Path, annotation: Mapping[str, Constant]) -> Recording:
    """Raises `ExternalError`."""
    from .. import audiofile

    try:
        with audiofile.Reader(path) as reader:
            rate, file_frames, channels = float(reader.rate), reader.frames, reader.channels
        status = path.stat()
    except (Failure, OSError) as failure:
        raise ExternalError(str(failure).removeprefix("error: ")) from None
    frames = file_frames
    if annotation.get("resample"):
        wanted = _positive(annotation, "resample", MAX_RATE)
        if wanted * MAX_DOWNSAMPLING < rate:
            raise ExternalError(
                f"'resample' can lower the rate of {path} by {MAX_DOWNSAMPLING} times at most"
            )
        frames, rate = math.floor(frames * wanted / rate + 0.5), wanted
    if max(frames, file_frames) * channels > MAX_SAMPLES:
        raise ExternalError(f"{path} is too long: the limit is {MAX_SAMPLES:,} samples over all channels")
    only = annotation.get("sourceChannel")
    if only is not None and not (isinstance(only, int) and 0 <= only < channels):
        raise ExternalError(f"'sourceChannel' must be from 0 to {channels - 1} for {path}")
    stamp = (status.st_ino, status.st_size, status.st_mtime_ns)
    return Recording(path.absolute(), stamp, only, rate, frames, channels if only is None else 1, file_frames)


def _positive(annotation: Mapping[str, Constant], key: str, most: int) -> float:
    value = annotation.get(key)
    if value is None:
        raise ExternalError(f"a generated waveform needs '{key}' in its annotation")
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0 < value <= most:
        raise ExternalError(f"'{key}' must be a number above 0 and at most {most:,}")
    return float(value)
