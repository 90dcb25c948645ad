"""A scrolling list with a cursor. Only the rows in view are drawn, so its length costs nothing."""

from __future__ import annotations

from typing import ClassVar

from textual import events

from .canvas import Canvas, Row, fit_row, scrolled
from .dialogs import wrapped

WHEEL_ROWS = 3


class Listing(Canvas, can_focus=True):
    SCOPES: ClassVar[tuple[str, ...]] = ("list",)
    EMPTY: ClassVar[str] = ""  # shown when there are no rows

    def __init__(self, *, id: str | None = None) -> None:
        super().__init__(id=id)
        self.cursor = 0
        self.top = 0

    def count(self) -> int:
        raise NotImplementedError

    def row(self, index: int, width: int) -> Row:
        raise NotImplementedError

    def action_choose(self) -> None:
        """Enter, or a click on the row that has the cursor."""

    def move_to(self, index: int) -> None:
        self.cursor = max(0, min(index, self.count() - 1))
        self.redraw()

    def draw(self, width: int, height: int) -> list[Row]:
        count = self.count()
        if not count:
            return [[(" ", ""), *row] for row in wrapped(self.EMPTY, max(1, width - 2), "muted")]
        self.cursor = min(self.cursor, count - 1)
        self.top = scrolled(self.top, self.cursor, count, height)
        rows = [self.row(index, width) for index in range(self.top, min(count, self.top + height))]
        if self.has_focus:
            rows[self.cursor - self.top] = fit_row(rows[self.cursor - self.top], width, "selection")
        return rows

    def action_up(self) -> None:
        self.move_to(self.cursor - 1)

    def action_down(self) -> None:
        self.move_to(self.cursor + 1)

    def action_page_up(self) -> None:
        self.move_to(self.cursor - self.size.height)

    def action_page_down(self) -> None:
        self.move_to(self.cursor + self.size.height)

    def action_first(self) -> None:
        self.move_to(0)

    def action_last(self) -> None:
        self.move_to(self.count() - 1)

    def on_click(self, event: events.Click) -> None:
        index = self.top + event.y
        if index == self.cursor < self.count():
            self.instrument.guarded(self.action_choose)
        else:
            self.move_to(index)

    def on_mouse_scroll_down(self) -> None:
        self.move_to(max(self.cursor, self.top + self.size.height - 1) + WHEEL_ROWS)

    def on_mouse_scroll_up(self) -> None:
        self.move_to(self.top - WHEEL_ROWS)
