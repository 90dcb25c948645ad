"""Audio files, through libsndfile. Importing this imports NumPy."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TypeAlias

import numpy as np
import soundfile
from numpy.typing import NDArray

from . import files
from .failure import Failure

# Frames by channels.
Samples: TypeAlias = NDArray[np.float32]

DEPTHS = {"float32": "FLOAT", "16": "PCM_16", "24": "PCM_24", "32": "PCM_32"}
# Each suffix's container, and the encodings that it can hold, the best first.
_FORMATS = {
    ".wav": ("WAV", ("FLOAT", "PCM_32", "PCM_24", "PCM_16")),
    ".aif": ("AIFF", ("FLOAT", "PCM_32", "PCM_24", "PCM_16")),
    ".aiff": ("AIFF", ("FLOAT", "PCM_32", "PCM_24", "PCM_16")),
    ".flac": ("FLAC", ("PCM_24", "PCM_16")),
    ".ogg": ("OGG", ("VORBIS",)),
    ".mp3": ("MP3", ("MPEG_LAYER_III",)),
}
# Sizes in a WAV or AIFF header have 32 bits.
_MAX_PLAIN_BYTES = 2**32 - 2**16
# What libsndfile reports for a stream that was never finished.
_UNKNOWN_LENGTH = 2**62
# libsndfile's Vorbis encoder keeps a whole write on the stack.
_FRAMES_PER_CALL = 1 << 14


class _ForwardFile(soundfile.SoundFile):  # type: ignore[misc]
    def seekable(self) -> bool:
        """Or `soundfile` seeks after every read, which makes the MP3 decoder drop the next frames."""
        return False


class Reader:
    def __init__(self, path: Path, rate: int | None = None) -> None:
        """With a `rate`, the file is read as if it had been recorded at that rate."""
        self._path = path
        if not os.path.isfile(path):
            files.read_bytes(path)  # raises with the reason
        try:
            self._file = _ForwardFile(bytes(path))
        except (soundfile.SoundFileError, TypeError) as error:
            raise Failure(f"cannot read {path} as audio: {_cause(error)}") from None
        if self._file.frames >= _UNKNOWN_LENGTH:
            self._file.close()
            raise Failure(
                f"cannot read {path} as audio: it does not say how long it is, and may be cut short"
            )
        self.rate: int = rate or self._file.samplerate
        self.channels: int = self._file.channels
        self.frames: int = round(self._file.frames * self.rate / self._file.samplerate)
        self._converted = np.zeros((0, self.channels), np.float32)
        self._converter = None
        if self.rate != self._file.samplerate:
            import soxr

            self._converter = soxr.ResampleStream(self._file.samplerate, self.rate, self.channels)

    def read(self, frames: int) -> Samples:
        """The next `frames` frames; silence after the end."""
        if self._converter is None:
            return self._decode(frames)
        parts = [self._converted]
        while sum(map(len, parts)) < frames:
            parts.append(self._converter.resample_chunk(self._decode(_FRAMES_PER_CALL)))
        samples, self._converted = np.split(np.concatenate(parts), [frames])
        return samples

    def _decode(self, frames: int) -> Samples:
        samples = np.zeros((frames, self.channels), np.float32)
        try:
            self._file.read(out=samples)
        except soundfile.SoundFileError as error:
            raise Failure(f"cannot read {self._path} as audio: {_cause(error)}") from None
        return samples

    def __enter__(self) -> Reader:
        return self

    def __exit__(self, *_: object) -> None:
        self._file.close()


@contextmanager
def writing(
    path: Path, rate: int, channels: int, frames: int, depth: str = ""
) -> Iterator[Callable[[Samples], None]]:
    """Yields a function that appends frames. The file appears only if the block completes.

    The suffix picks the format, and WAV stands in for none. `depth` is a key of `DEPTHS`.
    """
    suffix = path.suffix.lower() or ".wav"
    if suffix not in _FORMATS:
        raise Failure(f"cannot write {path}: the name must end in one of {', '.join(_FORMATS)}")
    container, encodings = _FORMATS[suffix]
    encoding = DEPTHS[depth] if depth else encodings[0]
    if encoding not in encodings:
        raise Failure(f"cannot write {path}: a {suffix} file cannot have a depth of {depth}")
    if container in ("WAV", "AIFF") and frames * channels * 4 > _MAX_PLAIN_BYTES:
        if container == "AIFF":
            raise Failure(f"cannot write {path}: an AIFF file ends at 4 GB, so use .wav or .flac")
        container = "RF64"
    with files.replacing(path) as draft:
        try:
            with soundfile.SoundFile(bytes(draft), "w", rate, channels, encoding, format=container) as file:
                yield partial(_append, file)
        except soundfile.SoundFileError as error:
            if draft != path:
                # libsndfile calls a full disk just a "system error". Writing again gets the real reason.
                with draft.open("ab") as probe:
                    probe.write(bytes(_FRAMES_PER_CALL))
            raise Failure(f"cannot write {path}: {_cause(error)}") from None


def _append(file: soundfile.SoundFile, samples: Samples) -> None:
    for start in range(0, len(samples), _FRAMES_PER_CALL):
        file.write(samples[start : start + _FRAMES_PER_CALL])


def _cause(error: Exception) -> str:
    text = str(getattr(error, "error_string", error)).removeprefix("Error : ").rstrip(".")
    return text[:1].lower() + text[1:]
