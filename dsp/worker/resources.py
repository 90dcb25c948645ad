"""A script's reading of its patch's files. Every fault is a `Failure`."""

from __future__ import annotations

from array import array
from collections.abc import Iterator
from pathlib import Path

from ...lang.jsontext import Json
from .. import files
from ..patch import bundle

# Audio enters the script as JSON, in pieces, so that the text is never large beside the frames.
_FRAMES_PER_PIECE = 16384


class Resources:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.asked_for: set[Path] = set()
        self._pieces: Iterator[Json] = iter(())

    def find(self, written: str) -> Path:
        try:
            path = bundle.find(self.folder, written)
        except bundle.NotInBundle as refusal:
            if refusal.path:
                self.asked_for.add(refusal.path)
            raise
        self.asked_for.add(path)
        return path

    def read(self, written: str) -> str | list[int]:
        """Text if it is UTF-8, and otherwise signed bytes, as in other hosts."""
        data = files.read_bytes(self.find(written), bundle.MAX_FILE_BYTES)
        try:
            return data.decode("utf-8-sig")
        except UnicodeDecodeError:
            return array("b", data).tolist()

    def open_audio(self, written: str) -> int:
        """Returns the sample rate. `next_audio` then gives the frames."""
        import numpy as np

        from ..audiofile import Reader

        def pieces(reader: Reader) -> Iterator[Json]:
            with reader:
                for start in range(0, reader.frames, _FRAMES_PER_PIECE):
                    yield np.nan_to_num(reader.read(min(_FRAMES_PER_PIECE, reader.frames - start))).tolist()

        reader = Reader(self.find(written))
        self._pieces = pieces(reader)
        return reader.rate

    def next_audio(self) -> Json:
        """None after the last piece. A frame is a list even if it is mono, as in the reference."""
        return next(self._pieces, None)
