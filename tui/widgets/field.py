"""One line of text being typed."""

from __future__ import annotations

import re

from rich.cells import cell_len

from ...lang.diagnostics import printable
from .canvas import Row


class Field:
    SCOPES = ("field",)

    def __init__(self, text: str = "", *, selected: bool = False) -> None:
        """Typing replaces `selected` text; moving the cursor keeps it."""
        self.text = text
        self.cursor = len(text)
        self.selected = selected and bool(text)

    def type_text(self, text: str) -> None:
        self._replace(self.cursor, self.cursor, printable(text))

    def _replace(self, start: int, end: int, text: str = "") -> None:
        if self.selected:
            start, end = 0, len(self.text)
        self.text = self.text[:start] + text + self.text[end:]
        self._move(start + len(text))

    def _move(self, cursor: int) -> None:
        self.cursor, self.selected = max(0, min(cursor, len(self.text))), False

    def action_left(self) -> None:
        self._move(self.cursor - 1)

    def action_right(self) -> None:
        self._move(self.cursor + 1)

    def action_start(self) -> None:
        self._move(0)

    def action_end(self) -> None:
        self._move(len(self.text))

    def action_delete_left(self) -> None:
        self._replace(max(0, self.cursor - 1), self.cursor)

    def action_delete_right(self) -> None:
        self._replace(self.cursor, self.cursor + 1)

    def action_delete_word(self) -> None:
        self._replace(len(re.sub(r"\w*\W*\Z", "", self.text[: self.cursor], count=1)), self.cursor)

    def action_clear(self) -> None:
        self._replace(0, len(self.text))

    def draw(self, width: int, *, focused: bool = True) -> Row:
        before = self.text[max(0, self.cursor - width) : self.cursor]
        while before and cell_len(before) > width - 2:
            before = before[1:]
        roles = "selection" if self.selected and focused else ""
        under = self.text[self.cursor : self.cursor + 1] or " "
        return [(before, roles), (under, "cursor" if focused else ""), (self.text[self.cursor + 1 :], roles)]
