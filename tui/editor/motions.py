"""Moving the cursor. Any of these keys selects when Shift is held."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from .buffer import Buffer, Place
from .edits import indentation
from .highlight import cell_of, column_at

if TYPE_CHECKING:
    from .pane import EditorPane

_WORD = re.compile(r"\s*(?:\w+|[^\w\s]+)?")


def place_left(buffer: Buffer, *, word: bool = False) -> Place:
    row, column = buffer.cursor
    if not column:
        return (row - 1, len(buffer.lines[row - 1])) if row else (0, 0)
    match = _WORD.match(buffer.lines[row][:column][::-1]) if word else None
    return (row, column - (match.end() if match else 1))


def place_right(buffer: Buffer, *, word: bool = False) -> Place:
    row, column = buffer.cursor
    if column == len(buffer.lines[row]):
        return min((row + 1, 0), buffer.end)
    match = _WORD.match(buffer.lines[row], column) if word else None
    return (row, match.end() if match else column + 1)


class Motions:
    SCOPES = ("cursor",)

    def __init__(self, pane: EditorPane) -> None:
        self._pane = pane
        # The cell that a run of vertical moves aims for, and where the last of them ended.
        self._aim: tuple[int, Place] = (0, (-1, -1))

    @property
    def _is_selecting(self) -> bool:
        return "shift" in self._pane.instrument.pressed_key

    def _go(self, place: Place) -> None:
        self._pane.buffer.move(place, select=self._is_selecting)
        self._pane.touched()

    def _go_rows(self, rows: int) -> None:
        buffer = self._pane.buffer
        row, column = buffer.cursor
        cell = self._aim[0] if self._aim[1] == buffer.cursor else cell_of(buffer.lines[row], column)
        row = max(0, min(row + rows, len(buffer.lines) - 1))
        self._go((row, column_at(buffer.lines[row], cell)))
        self._aim = (cell, buffer.cursor)

    def _go_pages(self, pages: int) -> None:
        rows = pages * max(1, self._pane.size.height - 2)
        self._pane.buffer.top = max(0, self._pane.buffer.top + rows)
        self._go_rows(rows)

    def action_left(self) -> None:
        start, end = self._pane.buffer.selection
        self._go(start if start != end and not self._is_selecting else place_left(self._pane.buffer))

    def action_right(self) -> None:
        start, end = self._pane.buffer.selection
        self._go(end if start != end and not self._is_selecting else place_right(self._pane.buffer))

    def action_up(self) -> None:
        self._go_rows(-1)

    def action_down(self) -> None:
        self._go_rows(1)

    def action_word_left(self) -> None:
        self._go(place_left(self._pane.buffer, word=True))

    def action_word_right(self) -> None:
        self._go(place_right(self._pane.buffer, word=True))

    def action_line_start(self) -> None:
        row, column = self._pane.buffer.cursor
        margin = len(indentation(self._pane.buffer.lines[row]))
        self._go((row, 0 if column == margin else margin))

    def action_line_end(self) -> None:
        row = self._pane.buffer.cursor[0]
        self._go((row, len(self._pane.buffer.lines[row])))

    def action_page_up(self) -> None:
        self._go_pages(-1)

    def action_page_down(self) -> None:
        self._go_pages(1)

    def action_start(self) -> None:
        self._go((0, 0))

    def action_end(self) -> None:
        self._go(self._pane.buffer.end)
