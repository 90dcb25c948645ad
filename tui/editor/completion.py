"""The list of completions that opens under the cursor.

The analysis process is asked once for each word, and its answer is narrowed here as the word grows.
"""

from __future__ import annotations

import re
from functools import partial
from typing import TYPE_CHECKING

from ...lang.cmajor.assist import queries
from ..widgets.canvas import Row, fit, scrolled
from .buffer import Place

if TYPE_CHECKING:
    from .pane import EditorPane

_MOST_ROWS = 7
_WIDEST_NAME = 30
_KIND_WIDTH = 10
# A list that opened on every single letter would flicker under the hands.
_LETTERS_TO_OPEN = 2
_ROLES = {
    **dict.fromkeys(("namespace", "built in", "property"), "builtin"),
    **dict.fromkeys(("processor", "graph", "struct", "enum", "alias", "type"), "type"),
    **dict.fromkeys(("input", "output", "annotation"), "annotation"),
    "function": "function",
    "keyword": "keyword",
}


class Completer:
    SCOPES = ("completion",)

    def __init__(self, pane: EditorPane) -> None:
        self._pane = pane
        self._start: Place | None = None  # of the word being completed
        self._all: list[queries.Completion] = []
        self.shown: list[queries.Completion] = []
        self._cursor = self._top = 0
        self._was_steered = False
        self._word = ""

    @property
    def current(self) -> queries.Completion | None:
        return self.shown[self._cursor] if self.shown else None

    def word_start(self) -> Place:
        row, column = self._pane.buffer.cursor
        reverse = re.match(r"\w*", self._pane.buffer.lines[row][:column][::-1])
        return (row, column - (reverse.end() if reverse else 0))

    def offer(self, *, asked: bool = False) -> None:
        """After a typed character, or when `asked` by the key."""
        buffer, start = self._pane.buffer, self.word_start()
        word = buffer.between(start, buffer.cursor)
        is_member = buffer.lines[start[0]].endswith((".", "::"), 0, start[1])
        if (
            start != self._start
            and not word[:1].isdigit()
            and (asked or is_member or len(word) >= _LETTERS_TO_OPEN)
        ):
            self._start, self._all = start, []
            self._pane.ask("complete", partial(self._receive, start), queries.completions, start)

    def _receive(self, start: Place, completions: list[queries.Completion]) -> None:
        if start == self._start:
            self._all = completions
            self._pane.touched()

    def follow_cursor(self) -> None:
        if self._start is not None and self.word_start() != self._start:
            self._start, self._all = None, []
        word = self._pane.buffer.between(self._start, self._pane.buffer.cursor) if self._start else ""
        ranked = [(_rank(word, each.name), each) for each in self._all]
        shown = [each for rank, each in sorted(ranked, key=lambda pair: pair[0]) if rank < 3]
        if [each.name for each in shown] == [word]:
            shown = []
        if shown != self.shown or word != self._word:
            self.shown, self._word, self._cursor, self._was_steered = shown, word, 0, False
            self._pane.instrument.footer.redraw()

    def action_accept(self) -> None:
        if self._start and self.current:
            self._pane.editable().replace(self._start, self._pane.buffer.cursor, self.current.name)
        self.action_close()

    def action_accept_chosen(self) -> bool:
        """Enter stays a new line for someone who types straight past the list."""
        if self._was_steered:
            self.action_accept()
            return True
        return False

    def action_down(self) -> None:
        self._steer(1)

    def action_up(self) -> None:
        self._steer(-1)

    def _steer(self, rows: int) -> None:
        self._cursor, self._was_steered = (self._cursor + rows) % len(self.shown), True

    def action_close(self) -> None:
        self._start, self._all = None, []
        self._pane.touched()

    def draw(self, most_rows: int) -> list[Row]:
        height = min(len(self.shown), _MOST_ROWS, most_rows)
        self._top = scrolled(self._top, self._cursor, len(self.shown), height)
        width = min(_WIDEST_NAME, max(len(each.name) for each in self.shown))
        rows = []
        for index, each in enumerate(self.shown[self._top : self._top + height], self._top):
            back = "selection" if index == self._cursor else "panel"
            name = (f" {fit(each.name, width)} ", f"{_ROLES.get(each.kind, '')} {back}")
            rows.append([name, (fit(each.kind, _KIND_WIDTH, right=True) + " ", f"muted {back}")])
        return rows


def _rank(word: str, name: str) -> int:
    if name.startswith(word):
        return 0
    word, name = word.lower(), name.lower()
    return 1 if name.startswith(word) else 2 if len(word) > _LETTERS_TO_OPEN and word in name else 3
