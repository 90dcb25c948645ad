"""The find and replace bar, at the foot of the editor."""

from __future__ import annotations

import re
from bisect import bisect_left
from typing import TYPE_CHECKING

from ..widgets.canvas import Row, fit_row, spread
from ..widgets.field import Field
from .buffer import Place
from .highlight import Mark

if TYPE_CHECKING:
    from .pane import EditorPane


class FindBar:
    SCOPES = ("find",)

    def __init__(self, pane: EditorPane, text: str) -> None:
        self._pane = pane
        self.sought, self.replacement = Field(text, selected=True), Field()
        self.field = self.sought
        self._origin = pane.buffer.selection[0]
        self._searched: tuple[object, ...] = ()
        self._matches: list[Place] = []
        self._shown_for = ""

    def _pattern(self) -> re.Pattern[str]:
        text = self.sought.text
        return re.compile(re.escape(text) if text else "(?!)", re.IGNORECASE if text == text.lower() else 0)

    def matches(self) -> list[Place]:
        buffer = self._pane.buffer
        if self._searched != (searched := (buffer, buffer.revision, self.sought.text)):
            self._searched, find = searched, self._pattern().finditer
            self._matches = [
                (row, match.start()) for row, line in enumerate(buffer.lines) for match in find(line)
            ]
        return self._matches

    def marks(self, line: str) -> list[Mark]:
        return [(*match.span(), "warning underline") for match in self._pattern().finditer(line)]

    def follow_typing(self) -> None:
        if self._shown_for != self.sought.text:
            self._shown_for = self.sought.text
            self._select(bisect_left(self.matches(), self._origin))

    def _select(self, index: int) -> None:
        if matches := self.matches():
            row, column = matches[index % len(matches)]
            self._pane.buffer.select((row, column), (row, column + len(self.sought.text)))
        else:
            self._pane.buffer.move(self._origin)
        self._pane.touched()

    def action_next(self) -> None:
        self._select(bisect_left(self.matches(), self._pane.buffer.selection[1]))

    def action_previous(self) -> None:
        self._select(bisect_left(self.matches(), self._pane.buffer.selection[0]) - 1)

    def action_switch(self) -> None:
        self.field = self.replacement if self.field is self.sought else self.sought

    def action_accept(self) -> None:
        buffer = self._pane.buffer
        if self.field is self.replacement and self._pattern().fullmatch(buffer.between(*buffer.selection)):
            self._pane.editable().insert(self.replacement.text)
            self._origin = buffer.cursor
        self.action_next()

    def action_replace_all(self) -> None:
        buffer, matches = self._pane.editable(), self.matches()
        with buffer.one_step():
            for row, column in reversed(matches):
                buffer.replace((row, column), (row, column + len(self.sought.text)), self.replacement.text)
        self._pane.instrument.say(f"Replaced {len(matches)}.")
        self.action_close()

    def action_close(self) -> None:
        self._pane.find_bar = None
        self._pane.buffer.move(self._pane.buffer.cursor)
        self._pane.instrument.update_bars()
        self._pane.touched()

    def draw(self, width: int) -> Row:
        matches = self.matches()
        number = min(bisect_left(matches, self._pane.buffer.selection[0]) + 1, len(matches))
        count = (f" {number}/{len(matches)} ", "muted" if matches or not self.sought.text else "error")
        half = max(8, (width - len(count[0])) // 2)
        row: Row = []
        for label, field in ((" Find ", self.sought), (" Replace ", self.replacement)):
            is_focused = field is self.field
            roles = "primary bold" if is_focused else "muted"
            row += fit_row([(label, roles), *field.draw(max(3, half - len(label)), focused=is_focused)], half)
        return spread(row, [count], width)
