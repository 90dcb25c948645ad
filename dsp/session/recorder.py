"""Writes the live output to a file, on a thread of its own, so that a slow disk holds nothing up."""

from __future__ import annotations

import os
import queue
import threading
from pathlib import Path

from ..failure import Failure
from ..files import cause

_ENCODINGS = {".wav": ("WAV", "FLOAT"), ".flac": ("FLAC", "PCM_24")}
_FRAME_BYTES = 8
# The format counts bytes in 32 bits. At 48 kHz that is three hours.
_MAX_WAV_FRAMES = (2**32 - 4096) // _FRAME_BYTES
# Of libsndfile: keep the header up to date, so that a file cut short by a crash still opens.
_SET_UPDATE_HEADER_AUTO = 0x1061


class Recorder:
    def __init__(self, path: Path, rate: int) -> None:
        """Raises `Failure`. An existing file is never replaced."""
        if path.suffix.lower() not in _ENCODINGS:
            raise Failure(f"cannot record to {path}: the name must end in .wav or .flac")
        try:
            descriptor = os.open(path, os.O_RDWR | os.O_CREAT | os.O_EXCL, 0o666)
        except (OSError, ValueError) as error:
            raise Failure(f"cannot record to {path}: {cause(error)}") from None
        self.problem = ""  # once set, nothing more is written
        self._path, self._rate = path, rate
        self._first: int | None = None
        self._frames = 0
        self._blocks: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        self._thread = threading.Thread(target=self._write, args=[descriptor], name="recorder", daemon=True)
        self._thread.start()

    @property
    def seconds(self) -> float:
        return self._frames / self._rate

    def add(self, frame: int, samples: bytes) -> None:
        """Frames that never reached us become silence, so that what follows stays in time."""
        self._first = frame if self._first is None else self._first
        samples = bytes((frame - self._first - self._frames) * _FRAME_BYTES) + samples
        self._frames += len(samples) // _FRAME_BYTES
        self._blocks.put(samples)

    def close(self) -> None:
        self._blocks.put(None)
        self._thread.join()

    def _write(self, descriptor: int) -> None:
        import numpy as np
        import soundfile

        container, encoding = _ENCODINGS[self._path.suffix.lower()]
        try:
            with soundfile.SoundFile(descriptor, "w", self._rate, 2, encoding, format=container) as file:
                soundfile._snd.sf_command(file._file, _SET_UPDATE_HEADER_AUTO, soundfile._ffi.NULL, 1)
                while (block := self._blocks.get()) is not None:
                    if container == "WAV" and file.frames + len(block) // _FRAME_BYTES > _MAX_WAV_FRAMES:
                        self.problem = (
                            f"the recording ended, because {self._path} reached WAV's limit of 4 GB"
                        )
                        return
                    file.write(np.frombuffer(block, np.float32).reshape(-1, 2))
        except (soundfile.SoundFileError, OSError, AssertionError):  # the last is its word for a short write
            self.problem = (
                f"the recording ended, because {self._path} could not be written: is the disk full?"
            )
