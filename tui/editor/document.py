"""A buffer and the file behind it. Neither side's changes ever silently replace the other's."""

from __future__ import annotations

import hashlib
from pathlib import Path
from typing import Literal

import msgspec

from ...dsp import files
from ...dsp.failure import Failure
from ...lang.textfile import Form
from .buffer import Buffer


class Draft(msgspec.Struct, frozen=True):
    """Unsaved text, as it is kept in the session and in a recovery file."""

    path: str
    text: str
    based_on: str  # a digest of the file's text when editing began
    version: Literal[1] = 1


def digest(text: str) -> str:
    return hashlib.sha256(text.encode("utf-8", "surrogatepass")).hexdigest()[:24]


class Document:
    def __init__(self, path: Path, text: str | None = None, *, label: str = "") -> None:
        """Reads `path`, which need not exist yet. Given `text`, it is a read-only view of that instead."""
        self.path = path
        self.label = label or path.name
        self.is_read_only = text is not None
        self.has_conflict = False  # the file changed under unsaved edits
        self.is_gone = False  # the file has been deleted or renamed
        self._form = Form()
        self._stamp: tuple[int, ...] = ()
        if text is None:
            text = self._read() if path.exists() else ""
        self.buffer = Buffer(text)
        self._saved_lines = list(self.buffer.lines)

    @property
    def is_modified(self) -> bool:
        return self.buffer.lines != self._saved_lines

    def draft(self) -> Draft | None:
        if not self.is_modified:
            return None
        based_on = "" if self.has_conflict else digest("\n".join(self._saved_lines))
        return Draft(str(self.path), self.buffer.text, based_on)

    def adopt(self, draft: Draft) -> None:
        self.notice_outside_change()
        self.buffer.set_text(draft.text)
        self.has_conflict = self.is_modified and draft.based_on != digest("\n".join(self._saved_lines))

    def notice_outside_change(self) -> bool:
        """Whether the file has new text. It is taken only when nothing is unsaved."""
        stamp = self._stamp if self.is_read_only else self._stamp_now()
        self.is_gone = bool(self._stamp) and not stamp
        if stamp in (self._stamp, ()):
            return False
        try:
            text = self._read()
        except Failure:
            return False  # caught half written; the build reports it if it stays so
        lines, was_modified = text.split("\n"), self.is_modified
        if lines == self._saved_lines:
            return False
        self._saved_lines = lines
        if not was_modified:
            self.buffer.set_text(text)
        self.has_conflict = self.is_modified
        return True

    def revert(self) -> None:
        """Takes the file's text. Undo brings the edits back."""
        text = self._read()
        self._saved_lines, self.has_conflict = text.split("\n"), False
        self.buffer.set_text(text)

    def drop_edits(self) -> None:
        """As `revert`, but with no file to read it goes back to the text last saved."""
        self.notice_outside_change()
        self.has_conflict = False
        self.buffer.set_text("\n".join(self._saved_lines))

    def save(self) -> None:
        """Raises `Failure`, and then nothing has changed."""
        files.save_text(self.path, self.buffer.text, self._form)
        self._saved_lines, self._stamp = list(self.buffer.lines), self._stamp_now()
        self.has_conflict = self.is_gone = False

    def save_copy(self, path: Path) -> None:
        files.save_text(path, self.buffer.text, self._form)

    def _read(self) -> str:
        stamp = self._stamp_now()
        read = files.read_text(self.path)
        self._form, self._stamp = read.form, stamp
        return read.text

    def _stamp_now(self) -> tuple[int, ...]:
        try:
            status = self.path.stat()
        except OSError:
            return ()
        return (status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns)
