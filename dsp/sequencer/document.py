"""The open module and its file, either of which may change under the other."""

from __future__ import annotations

import random
from contextlib import suppress
from pathlib import Path

from ...lang.diagnostics import Diagnostic
from ...lang.rmt.evaluation import Evaluation, evaluate
from ...lang.rmt.loading import load
from ...lang.rmt.module import Module
from ...lang.rmt.problems import ModuleError
from ..failure import Failure
from ..files import read_text
from . import drafts


class Document:
    """`piece` is the last good module. Neither a file with errors replaces it, nor any over unsaved edits."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.opening = random.getrandbits(63)
        self.piece: Evaluation | None = None
        self.diagnostics: tuple[Diagnostic, ...] = ()
        self._saved: Module | None = None
        self._origin = ""  # the digest of the text that `_saved` was read from
        self._on_disk = ""  # and of the text that is there now, if any
        self._has_comments = False

    @property
    def unsaved(self) -> bool:
        return self.piece is not None and self.piece.module != self._saved

    @property
    def hazard(self) -> str:
        """What a save would destroy."""
        if self._on_disk and self._on_disk != self._origin:
            return "the file has been changed by another program"
        return "the file's JSON comments cannot be kept" if self._has_comments else ""

    def read(self, *, again: bool = False, discarding_edits: bool = False) -> bool:
        """Looks at the file, `again` even if it is unchanged. Returns whether `piece` was replaced."""
        try:
            text = read_text(self.path).text
        except Failure as failure:
            self._on_disk, self.diagnostics = "", failure.diagnostics
            return False
        digest = drafts.digest(text)
        if digest == self._on_disk and not (again or discarding_edits):
            return False
        loaded = load(text, str(self.path))
        self._on_disk, self.diagnostics = digest, loaded.diagnostics
        if not loaded.evaluation:
            return False
        is_same = self.piece is not None and self.piece.module == loaded.evaluation.module
        if self.unsaved and not (is_same or discarding_edits):
            return False
        self.piece = self.piece if self.piece and is_same else loaded.evaluation
        self._saved, self._origin = self.piece.module, digest
        self._has_comments = any("comment in JSON" in each.message for each in loaded.diagnostics)
        return not is_same

    def edit(self, module: Module) -> None:
        """Raises `ModuleError`."""
        self.piece = evaluate(module, self.piece)

    def discard_edits(self) -> bool:
        """For when the file is no help: back to what was last read from it."""
        if not self.unsaved or not self._saved:
            return False
        self.edit(self._saved)
        return True

    def recover(self) -> bool:
        """Takes up the edits of an earlier session that were never saved, if there are any."""
        if (draft := drafts.find(self.path)) and draft[0] != self._saved:
            with suppress(ModuleError):
                self.edit(draft[0])
                self._origin = draft[1]
        return self.unsaved

    def secure(self) -> None:
        """Brings the draft on disk up to date. Raises `Failure`."""
        if self.piece and self.unsaved:
            drafts.keep(self.path, self.piece.module, self._origin)
        else:
            drafts.drop(self.path)
