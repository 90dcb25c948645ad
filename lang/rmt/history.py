"""The module being edited, with undo and redo."""

from __future__ import annotations

from collections import deque
from typing import NamedTuple

from . import limits
from .evaluation import Evaluation, evaluate
from .module import Module


class _Step(NamedTuple):
    module: Module
    label: str


class History:
    """`piece` is always sound: a module that does not evaluate never gets in."""

    def __init__(self, piece: Evaluation) -> None:
        self.piece = piece
        self._undone: list[_Step] = []
        self._done: deque[_Step] = deque(maxlen=limits.MAX_UNDO_STEPS)

    def apply(self, module: Module, label: str) -> bool:
        """Returns whether anything changed. Raises `ModuleError`, and then nothing has."""
        if module == self.piece.module:
            return False
        before = self.piece.module
        self.piece = evaluate(module, self.piece)
        self._done.append(_Step(before, label))
        self._undone.clear()
        return True

    def undo(self) -> str | None:
        """The label of the edit that was undone, if there was one."""
        return self._travel(self._done, self._undone)

    def redo(self) -> str | None:
        return self._travel(self._undone, self._done)

    def _travel(self, source: deque[_Step] | list[_Step], other: deque[_Step] | list[_Step]) -> str | None:
        if not source:
            return None
        module, label = source.pop()
        other.append(_Step(self.piece.module, label))
        self.piece = evaluate(module, self.piece)
        return label
