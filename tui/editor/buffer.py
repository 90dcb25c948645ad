"""Text being edited: its lines, the cursor and selection, and undo."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from .highlight import code_of

Place = tuple[int, int]  # row and column, from 0

_MOST_UNDO_STEPS = 2000


@dataclass(frozen=True, slots=True)
class _Change:
    start: Place
    old: str
    new: str


@dataclass(slots=True)
class _Step:
    """What one press of undo takes back."""

    cursor: Place
    run: str  # steps of the same run, such as the letters of a word, merge
    changes: list[_Change] = field(default_factory=list)


def end_of(start: Place, text: str) -> Place:
    rows = text.count("\n")
    return (start[0] + rows, len(text) - text.rfind("\n") - 1 if rows else start[1] + len(text))


def _shared_length(a: str, b: str) -> int:
    return bisect_left(range(min(len(a), len(b))), True, key=lambda at: a[: at + 1] != b[: at + 1])


class Buffer:
    def __init__(self, text: str = "") -> None:
        self.lines = text.split("\n")
        self.cursor: Place = (0, 0)
        self.anchor: Place | None = None  # the other end of the selection
        self.top = self.left = 0  # where the view is scrolled to
        self.revision = 0
        self.changed: Callable[[], object] = lambda: None
        self._undo: list[_Step] = []
        self._redo: list[_Step] = []
        self._step: _Step | None = None
        self._may_merge = False
        self._comment_states = [False]  # known for the lines above the highest edit

    @property
    def text(self) -> str:
        return "\n".join(self.lines)

    @property
    def end(self) -> Place:
        return (len(self.lines) - 1, len(self.lines[-1]))

    @property
    def selection(self) -> tuple[Place, Place]:
        anchor = self.anchor or self.cursor
        return min(anchor, self.cursor), max(anchor, self.cursor)

    def between(self, start: Place, end: Place) -> str:
        if start[0] == end[0]:
            return self.lines[start[0]][start[1] : end[1]]
        middle = self.lines[start[0] + 1 : end[0]]
        return "\n".join([self.lines[start[0]][start[1] :], *middle, self.lines[end[0]][: end[1]]])

    def offset_of(self, place: Place) -> int:
        return sum(map(len, self.lines[: place[0]])) + place[0] + place[1]

    def place_of(self, offset: int) -> Place:
        return end_of((0, 0), self.text[:offset])

    def clamped(self, place: Place) -> Place:
        row = max(0, min(place[0], len(self.lines) - 1))
        return (row, max(0, min(place[1], len(self.lines[row]))))

    def starts_in_comment(self, row: int) -> bool:
        states = self._comment_states
        for line in self.lines[len(states) - 1 : row]:
            states.append(code_of(line, states[-1])[1] if "*" in line and "/" in line else states[-1])
        return states[row]

    def code(self, row: int) -> str:
        """The line with its comments and strings blanked out."""
        return code_of(self.lines[row], self.starts_in_comment(row))[0]

    def move(self, place: Place, *, select: bool = False) -> None:
        self.anchor = (self.anchor or self.cursor) if select else None
        self.cursor = self.clamped(place)
        self._may_merge = self._may_merge and self._step is not None

    def select(self, start: Place, end: Place) -> None:
        self.move(start)
        self.move(end, select=True)

    @contextmanager
    def one_step(self, run: str = "") -> Iterator[None]:
        """Makes the replacements inside it one step of undo."""
        if self._step:
            yield
            return
        merges = run and self._may_merge and self._undo and self._undo[-1].run == run
        self._step = step = self._undo.pop() if merges else _Step(self.cursor, run)
        revision = self.revision
        try:
            yield
        finally:
            self._step, self._may_merge = None, True
            if step.changes:
                self._undo.append(step)
                del self._undo[:-_MOST_UNDO_STEPS]
            if self.revision != revision:
                self._redo.clear()
                self.changed()

    def replace(self, start: Place, end: Place, text: str, run: str = "") -> None:
        """The cursor and the selection stay with the text that they were on."""
        change = _Change(start, self.between(start, end), text)
        if change.old != text:
            with self.one_step(run):
                assert self._step
                self._step.changes.append(change)
                self._apply(start, end, text)

    def insert(self, text: str, run: str = "") -> None:
        """Types over the selection."""
        start, end = self.selection
        with self.one_step(run):
            self.replace(start, end, text)
            self.move(end_of(start, text))

    def set_text(self, text: str) -> None:
        """Replaces only what differs, as one step of undo."""
        old = self.text
        head = _shared_length(old, text)
        tail = _shared_length(old[head:][::-1], text[head:][::-1])
        start, end, cursor = self.place_of(head), self.place_of(len(old) - tail), self.cursor
        self.replace(start, end, text[head : len(text) - tail])
        if start <= cursor <= end:
            self.move(cursor)

    def undo(self) -> None:
        if self._undo:
            step = self._undo.pop()
            for change in reversed(step.changes):
                self._apply(change.start, end_of(change.start, change.new), change.old)
            self._redo.append(step)
            self.move(step.cursor)
            self.changed()

    def redo(self) -> None:
        if self._redo:
            step = self._redo.pop()
            for change in step.changes:
                self._apply(change.start, end_of(change.start, change.old), change.new)
            self._undo.append(step)
            self.move(end_of(step.changes[-1].start, step.changes[-1].new))
            self.changed()

    def _apply(self, start: Place, end: Place, text: str) -> None:
        joined = self.lines[start[0]][: start[1]] + text + self.lines[end[0]][end[1] :]
        self.lines[start[0] : end[0] + 1] = joined.split("\n")
        del self._comment_states[start[0] + 1 :]
        self.revision += 1
        new_end = end_of(start, text)

        def carried(place: Place) -> Place:
            if place < end:
                return min(place, start)
            column = place[1] + new_end[1] - end[1] if place[0] == end[0] else place[1]
            return (place[0] + new_end[0] - end[0], column)

        self.cursor, self.anchor = carried(self.cursor), self.anchor and carried(self.anchor)
