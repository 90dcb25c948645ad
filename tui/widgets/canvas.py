"""The base of our widgets: draw rows of text, and repaint only the rows that changed.

Textual repaints a whole widget on `refresh`, which over SSH costs kilobytes for each key press.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, ClassVar, cast

from rich.cells import cell_len, set_cell_size
from rich.segment import Segment
from textual.geometry import Region, Size
from textual.strip import Strip
from textual.widget import Widget

from ...lang.diagnostics import printable

if TYPE_CHECKING:
    from ..app import Instrument
    from ..theme import Theme

Piece = tuple[str, str]  # text, and the theme roles to draw it in
Row = list[Piece]


class Canvas(Widget):
    SCOPES: ClassVar[tuple[str, ...]] = ()  # its sections of the action table
    LABEL: ClassVar[str] = ""  # its name in a frame's title
    JUMP: ClassVar[str] = ""  # its letter in jump mode
    BASE: ClassVar[str] = "text background"

    def __init__(self, *, id: str | None = None, classes: str | None = None) -> None:
        super().__init__(id=id, classes=classes)
        self._rows: list[Row] = []
        self._drawn_for: tuple[Size, Theme] | None = None
        self._redraw_is_due = False

    @property
    def instrument(self) -> Instrument:
        return cast("Instrument", self.app)

    def draw(self, width: int, height: int) -> list[Row]:
        """The rows to show. Long ones are cut, short ones padded, and control characters disarmed."""
        raise NotImplementedError

    def after_key(self) -> None:
        """Called after every key press while it has the focus, whatever the key did."""

    def redraw(self) -> None:
        """Call after any change. Many calls in a row cost one `draw`, and none while hidden."""
        if not self._redraw_is_due and self.is_mounted:
            self._redraw_is_due = self.call_later(self._repaint_changes)

    def _repaint_changes(self) -> None:
        self._redraw_is_due = False
        before, size = self._rows, self.size
        if not size.area:
            self._drawn_for = None
            return
        is_comparable = self._drawn_for == (size, self.instrument.colours)
        self._draw_rows(size)
        if not is_comparable:
            self.refresh()
        elif changed := [y for y, row in enumerate(self._rows) if row != before[y]]:
            self.refresh(*(Region(0, y, size.width, 1) for y in changed))

    def _draw_rows(self, size: Size) -> None:
        rows = (self.instrument.guarded(lambda: self.draw(size.width, size.height)) or [])[: size.height]
        self._rows = rows + [[] for _ in range(size.height - len(rows))]
        self._drawn_for = (size, self.instrument.colours)

    def render_lines(self, crop: Region) -> list[Strip]:
        size = self.size
        if size.area and self._drawn_for != (size, self.instrument.colours):
            self._draw_rows(size)
            self._styles_cache.clear()
        return super().render_lines(crop)

    def render_line(self, y: int) -> Strip:
        if self._drawn_for is None or y >= len(self._rows):
            return Strip.blank(0)
        size, theme = self._drawn_for
        segments = [
            Segment(printable(text), theme.style(f"{self.BASE} {roles}"))
            for text, roles in self._rows[y]
            if text
        ]
        return Strip(segments).adjust_cell_length(size.width, theme.style(self.BASE)).simplify()

    def watch_has_focus(self, _has_focus: bool) -> None:
        self.redraw()


def fit(text: str, width: int, *, right: bool = False) -> str:
    """`text` in exactly `width` cells, padded, or cut with an ellipsis."""
    text = printable(text)
    spare = width - cell_len(text)
    if spare < 0:
        return set_cell_size(text, width - 1) + "…" if width > 0 else ""
    return " " * spare + text if right else text + " " * spare


def width_of(row: Row) -> int:
    return sum(cell_len(printable(text)) for text, _ in row)


def fit_row(row: Row, width: int, roles: str = "") -> Row:
    """`row` in exactly `width` cells, with `roles` added to all of it."""
    fitted = []
    for text, own in row:
        cells = cell_len(printable(text))
        if cells > width:
            text, cells = fit(text, width), width
        fitted.append((text, f"{own} {roles}"))
        width -= cells
    return [*fitted, (" " * width, roles)]


def spread(left: Row, right: Row, width: int) -> Row:
    """`left` and `right` at the two ends of one row. The left gives way."""
    return [*fit_row(left, max(0, width - width_of(right))), *right]


def scrolled(top: int, cursor: int, count: int, height: int, margin: int = 0) -> int:
    """The first line to show, moved from `top` just enough to keep `cursor` in view."""
    margin = min(margin, (height - 1) // 2)
    top = min(max(top, cursor + margin - height + 1), cursor - margin)
    return max(0, min(top, count - height))
