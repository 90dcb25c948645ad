"""The box, floating over everything else, in which dialogs appear."""

from __future__ import annotations

from textual import events

from .canvas import Canvas, Row, fit_row, width_of
from .dialogs import Dialog

_SIDES = 4  # a border and a space, left and right
# Slivers of the panes behind would only be clutter.
_NARROWEST_MARGINS = 12


class Overlay(Canvas):
    BASE = "text panel"

    def __init__(self) -> None:
        super().__init__()
        self.dialog: Dialog | None = None
        self.display = False
        self._body: list[Row] = []
        self._placed = (0, 0, 0, 0)

    def open(self, dialog: Dialog) -> None:
        def close() -> None:
            # Its callback may already have opened the next dialog.
            if self.dialog is dialog:
                self.dialog, self.display = None, False
                self.instrument.update_bars()

        self.dialog, dialog.close, self.display = dialog, close, True
        self.place()
        self.instrument.update_bars()

    def place(self) -> None:
        """Lay the dialog out again, after a key or a change of the terminal's size."""
        if self.dialog is None:
            return
        screen = self.app.size
        width, top = max(_SIDES + 8, min(self.dialog.WIDTH, screen.width - 4)), max(1, screen.height // 8 - 1)
        if screen.width - width < _NARROWEST_MARGINS:
            width = max(width, screen.width)
        self._body = self.dialog.draw(width - _SIDES, max(3, screen.height - 2 * top - 2))
        placed = ((screen.width - width) // 2, top, width, len(self._body) + 2)
        if placed != self._placed:
            self._placed = placed
            self.styles.offset = placed[:2]
            self.styles.width, self.styles.height = placed[2:]
        self.redraw()

    def draw(self, width: int, height: int) -> list[Row]:
        title = fit_row([(f" {self.dialog.title if self.dialog else ''} ", "primary bold")], width - _SIDES)[
            :1
        ]
        rows = [[("╭─", "primary"), *title, ("─" * (width - 3 - width_of(title)) + "╮", "primary")]]
        for row in self._body:
            rows.append([("│ ", "primary"), *fit_row(row, width - _SIDES), (" │", "primary")])
        return [*rows, [("╰" + "─" * (width - 2) + "╯", "primary")]]

    def on_click(self, event: events.Click) -> None:
        if dialog := self.dialog:
            self.instrument.guarded(lambda: dialog.click(event.y - 1))
            self.place()

    def on_mouse_scroll_down(self) -> None:
        self._wheel(1)

    def on_mouse_scroll_up(self) -> None:
        self._wheel(-1)

    def _wheel(self, rows: int) -> None:
        if self.dialog:
            self.dialog.move(rows)
            self.place()
