"""The screen's copy of the open module, with the cursor, the selection and undo."""

from __future__ import annotations

import json
import random
from collections.abc import Callable

from ...dsp.failure import Failure
from ...dsp.sequencer import changes
from ...dsp.sequencer.messages import EditModule, ModuleContent
from ...dsp.sequencer.score import Score
from ...dsp.session.messages import Message
from ...lang.rmt.evaluation import Evaluation, evaluate
from ...lang.rmt.expression import BASE
from ...lang.rmt.format import read_module
from ...lang.rmt.history import History
from ...lang.rmt.module import Module
from ...lang.rmt.problems import ModuleError

Operation = Callable[[Evaluation], Module]


class Workspace:
    def __init__(self, send: Callable[[Message], None], changed: Callable[[], None]) -> None:
        self.cursor = BASE
        self.selection: frozenset[int] = frozenset()
        self.by_time = False
        self._send = send
        self._changed = changed
        self._history: History | None = None
        self.last_saved: Module | None = None  # known here before the session says so
        self._opening = self._revision = 0
        self._preview: Evaluation | None = None
        self._scored: tuple[Evaluation | None, Score] = (None, Score())

    @property
    def is_open(self) -> bool:
        return self._history is not None

    @property
    def history(self) -> History:
        if not self._history:
            raise Failure("The module has errors. Mend its JSON first.")
        return self._history

    @property
    def piece(self) -> Evaluation:
        return self.history.piece

    @property
    def shown(self) -> Evaluation:
        """With the edit that is being typed, if it is sound."""
        return self._preview or self.piece

    @property
    def score(self) -> Score:
        piece, score = self._scored
        if piece is not self.shown:
            self._scored = (self.shown, Score.of(self.shown, score))
        return self._scored[1]

    @property
    def chosen(self) -> list[int]:
        """What an edit applies to."""
        return sorted(self.selection) or [self.cursor]

    def close(self) -> None:
        self._history, self._preview, self.cursor, self.selection = None, None, BASE, frozenset()
        self._changed()

    def receive(self, content: ModuleContent) -> None:
        """A change made elsewhere becomes one more step that can be undone."""
        module = read_module(json.loads(content.text))
        if self._history and content.opening == self._opening:
            self._history.apply(module, content.cause)
        else:
            self.close()
            self._history = History(evaluate(module))
        self._opening, self._revision, self.last_saved = content.opening, content.revision, None
        self._settle()

    def edit(self, label: str, operation: Operation) -> list[int]:
        """Returns the ids that it added. Raises `Failure`, and then nothing has changed."""
        before = self.piece.module
        try:
            is_changed = self.history.apply(operation(self.piece), label)
        except ModuleError as error:
            raise Failure(f"Cannot {label}: {error.problems[0]}") from None
        if is_changed:
            self._publish(before)
        return sorted(self.piece.module.entries.keys() - before.entries.keys())

    def travel(self, step: Callable[[History], str | None]) -> str | None:
        """Undoes or redoes, and puts the cursor on what that changed."""
        before = self.piece.module
        label = step(self.history)
        if label:
            entries = self.piece.module.entries
            touched = [id for id, entry in entries.items() if before.entries.get(id) != entry]
            if touched and self.cursor not in touched:
                self.cursor = touched[0]
            self._publish(before)
        return label

    def preview(self, operation: Operation | None) -> None:
        """Raises `ModuleError`, and then shows the module as it is."""
        self._preview = None
        self._changed()
        if operation:
            self._preview = evaluate(operation(self.piece), self.piece)

    def go_to(self, id: int) -> None:
        self.cursor = id
        self._changed()

    def select(self, ids: frozenset[int]) -> None:
        self.selection = ids - {BASE}
        self._changed()

    def _publish(self, before: Module) -> None:
        previous, self._revision = self._revision, random.getrandbits(63)
        self._send(EditModule(previous, self._revision, changes.describe(before, self.piece.module)))
        while self.cursor not in self.piece.values:
            gone = before.entries[self.cursor]
            self.cursor = (gone.time_source() if gone.time_source() != gone.id else None) or BASE
        self._settle()

    def _settle(self) -> None:
        self._preview = None
        self.cursor = self.cursor if self.cursor in self.piece.values else BASE
        self.selection = frozenset(id for id in self.selection if id in self.piece.values)
        self._changed()
