"""The open module and its file, either of which may change under the other."""

from __future__ import annotations

from pathlib import Path

from ...lang.diagnostics import Diagnostic
from ...lang.rmt.evaluation import Evaluation, evaluate
from ...lang.rmt.format import module_text
from ...lang.rmt.loading import load
from ...lang.rmt.module import Module
from ...lang.textfile import Text
from ..failure import Failure
from ..files import read_text, save_text


class Document:
    """`piece` is the last good module. A file with errors, or unsaved edits, keep it from being replaced."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.piece: Evaluation | None = None
        self.diagnostics: tuple[Diagnostic, ...] = ()
        self._saved: Module | None = None
        self._origin: Text | None = None  # what `_saved` was read from or written as
        self._on_disk: Text | None = None
        self._has_comments = False

    @property
    def unsaved(self) -> bool:
        return self.piece is not None and self.piece.module != self._saved

    @property
    def hazard(self) -> str:
        if self._on_disk and self._on_disk != self._origin:
            return "the file has been changed by another program"
        return "the file's JSON comments cannot be kept" if self._has_comments else ""

    def read(self, *, discarding_edits: bool = False) -> bool:
        """Looks at the file again. Returns whether `piece` was replaced."""
        try:
            text = read_text(self.path)
        except Failure as failure:
            self._on_disk, self.diagnostics = None, failure.diagnostics
            return False
        if text == self._on_disk and not discarding_edits:
            return False
        loaded = load(text.text, str(self.path))
        self._on_disk, self.diagnostics = text, loaded.diagnostics
        if not loaded.evaluation:
            return False
        is_same = self.piece is not None and self.piece.module == loaded.evaluation.module
        if self.unsaved and not (is_same or discarding_edits):
            return False
        if not is_same:
            self.piece = loaded.evaluation
        self._saved, self._origin = self.piece and self.piece.module, text
        self._has_comments = any("comment in JSON" in each.message for each in loaded.diagnostics)
        return not is_same

    def edit(self, module: Module) -> None:
        """Raises `ModuleError`."""
        self.piece = evaluate(module, self.piece)

    def save(self, path: Path | None = None, *, despite_hazard: bool = False) -> None:
        """Keeps the file's encoding and line ends. Raises `Failure`."""
        if not self.piece or not self._origin:
            raise Failure(f"there is nothing to save: {self.path.name} has errors")
        if path is None and self.hazard and not despite_hazard:
            raise Failure(f"{self.path.name} was not saved: {self.hazard}")
        text = module_text(self.piece.module)
        form = self._origin.form.able_to_hold(text)
        save_text(path or self.path, text, form)
        self.path = path or self.path
        self._saved, self._has_comments, self.diagnostics = self.piece.module, False, ()
        self._origin = self._on_disk = Text(text, form)
