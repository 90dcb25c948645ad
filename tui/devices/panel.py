"""Draws a page of a device's controls: sections, shared rows, tall controls, and the actions below."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

from rich.cells import cell_len
from textual import events

from ...lang.hemiola import layout
from ...lang.hemiola.controls import help_for
from ..widgets.canvas import Row, fit, fit_row, scrolled, spread, width_of
from ..widgets.control import Control, Slider
from ..widgets.dialogs import wrapped
from ..widgets.panel import ControlPanel
from .badges import badge
from .controls import Button, Tiles
from .keys import PressedKeys
from .page import Band, Cell, Group, buttons_of, groups_of
from .view import DeviceView

_NARROWEST_GRID_CELL = 36
_NARROWEST_INLINE_CELL = 20
_NARROWEST_SLIDER = 18
_WIDEST_LABEL = 21
_WIDEST_TRACK = 48
_VALUE_WIDTH = 5


@dataclass(frozen=True, slots=True)
class _Spot:
    """Where a control was drawn, in the coordinates of the whole page."""

    x: int
    y: int
    width: int
    height: int
    body: int
    """Where the part after the label starts."""
    track: int


class DevicePanel(ControlPanel):
    EMPTY: ClassVar[str] = "This plugin has no controls here."
    JUMP = "d"

    def __init__(self, view: DeviceView, show_help: Callable[[layout.Section], None]) -> None:
        super().__init__()
        self.cells: list[Cell] = []
        self._view, self._show_help = view, show_help
        self._tab: layout.Tab | None = None
        self._groups: list[Group] = []
        self._buttons: list[Cell] = []
        self._spots: dict[Control, _Spot] = {}
        self._headings: dict[int, layout.Section] = {}
        self._scroll = self._room = self._longest = 0

    @property
    def cell(self) -> Cell | None:
        return self.cells[self.cursor] if self.cells else None

    def show_page(self, tab_index: int | None) -> None:
        self._tab = None if tab_index is None else self._view.plugin.ui.tabs[tab_index]
        self._groups = [] if tab_index is None else groups_of(self._view, tab_index)
        self._buttons = buttons_of(self._view, self._tab)
        self.cells = [cell for group in self._groups for band in group.bands for cell in band.cells]
        labels = (cell.control.label for cell in self.cells if not isinstance(cell.control, Button))
        self._longest = min(_WIDEST_LABEL, max(map(cell_len, labels), default=0))
        self.cells += self._buttons
        self.set_controls([cell.control for cell in self.cells])

    def draw(self, width: int, height: int) -> list[Row]:
        if not self.cells:
            return super().draw(width, height)
        self._room = room = max(1, height - bool(self._buttons))
        lines = self._page(width, gap=1)
        if len(lines) > room:
            lines = self._page(width, gap=0)
        if spot := self._spots.get(self.controls[self.cursor]):
            for line in (spot.y + spot.height - 1, spot.y):
                self._scroll = scrolled(self._scroll, line, len(lines), room, margin=1)
        self._scroll = max(0, min(self._scroll, len(lines) - room))
        rows = lines[self._scroll : self._scroll + room]
        rows += [[] for _ in range(room - len(rows))]
        if self._scroll:
            rows[0] = spread(fit_row(rows[0], width - 1), [("↑", "muted")], width)
        if self._scroll + room < len(lines):
            rows[-1] = spread(fit_row(rows[-1], width - 1), [("↓", "muted")], width)
        return [*rows, self._action_bar(width)] if self._buttons else rows

    def _page(self, width: int, gap: int) -> list[Row]:
        self._spots, self._headings = {}, {}
        column = max(_NARROWEST_GRID_CELL, self._longest + _NARROWEST_SLIDER)
        lines: list[Row] = []
        for group in self._groups:
            lines += [[]] * gap if lines else []
            lines += self._heading(group.section, len(lines), width)
            for band in group.bands:
                for placed in _wrapped_band(band, width - 1, column):
                    lines += self._side_by_side(placed, len(lines))
        return lines

    def _heading(self, section: layout.Section, y: int, width: int) -> list[Row]:
        has_help = self._tab is not None and help_for(self._view.plugin, self._tab, section) is not None
        if not (section.title or y):
            return []
        title = fit(f" {section.title}", max(1, width - 8)).rstrip() + " "
        info = " i " if has_help else ""
        if has_help:
            self._headings[y] = section
        rule = "┄" * (width - 1 - cell_len(title) - len(info))
        return [[(title, "primary bold"), (rule, "faint"), (info, "muted")]]

    def _side_by_side(self, placed: list[tuple[Cell, int]], y: int) -> list[Row]:
        blocks, x = [], 0
        for cell, width in placed:
            blocks.append(self._block(cell, x, y, width, len(placed) > 1))
            x += width
        return [
            [
                piece
                for block, (_, width) in zip(blocks, placed, strict=True)
                for piece in (block[line] if line < len(block) else [(" " * width, "")])
            ]
            for line in range(max(map(len, blocks)))
        ]

    def _block(self, cell: Cell, x: int, y: int, width: int, is_shared: bool) -> list[Row]:
        control = cell.control
        is_current = control is self.current and self.has_focus
        is_tight = is_shared and width < _NARROWEST_GRID_CELL
        label = min(cell_len(control.label) if is_tight else self._longest, width * 3 // 5)
        room = max(1, width - label - 3)
        tag = badge(self._view.map, cell.binding.target) if cell.binding else ""
        room -= cell_len(tag) + 1 if tag else 0
        track = max(2, room - _VALUE_WIDTH - 1)
        track = min(track, _WIDEST_TRACK) if isinstance(control, Slider) else track
        body = control.lines(room, is_current) if isinstance(control, Tiles | PressedKeys) else []
        body = body or [control.draw(track, _VALUE_WIDTH, is_current)]
        mark = ("▸", "accent") if is_current else ("×", "warning") if cell.why_inert else (" ", "")
        first: Row = [mark, (fit(control.label, label) + " ", "bold" if is_current else ""), *body[0]]
        if isinstance(control, Button):
            first, label = [mark, *control.face(is_current)], 0
        indent: Row = [(" " * (label + 2), "")]
        lines = [spread(fit_row(first, width - 1 - cell_len(tag)), [(tag, "good")], width - 1)]
        lines += [indent + line for line in body[1:]]
        if cell.why_inert:
            lines += [
                [("   ", ""), *line]
                for line in wrapped(f"Read-only: {cell.why_inert}.", max(8, width - 4), "warning")
            ]
        self._spots[control] = _Spot(x, y, width, len(lines), x + label + 2, track)
        return [[*fit_row(line, width - 1, "line" if is_current else ""), (" ", "")] for line in lines]

    def _action_bar(self, width: int) -> Row:
        buttons = [cell.control for cell in self._buttons if isinstance(cell.control, Button)]
        faces = [button.face(button is self.current and self.has_focus) for button in buttons]
        last = next((index for index, button in enumerate(buttons) if button is self.current), 0)
        first = 0
        while first < last and sum(width_of(face) + 1 for face in faces[first : last + 1]) > width:
            first += 1
        row: Row = []
        for button, face in list(zip(buttons, faces, strict=True))[first:]:
            x = width_of(row) + 1
            self._spots[button] = _Spot(x, self._scroll + self._room, width_of(face), 1, x, 0)
            row += [(" ", ""), *face]
        return row

    def on_mouse_down(self, event: events.MouseDown) -> None:
        event.prevent_default()  # or the base class would look for its own layout under the pointer
        self.instrument.guarded(lambda: self._press(event))

    def on_mouse_move(self, event: events.MouseEvent) -> None:
        event.prevent_default()
        self.instrument.guarded(lambda: ControlPanel.on_mouse_move(self, event))

    def _press(self, event: events.MouseDown) -> None:
        y, is_on_bar = event.y + self._scroll, event.y >= self._room
        if y in self._headings and not is_on_bar and event.x >= self.size.width - 4:
            self._show_help(self._headings[y])
        for index, cell in enumerate(self.cells):
            spot = self._spots.get(cell.control)
            if spot is None or is_on_bar != (cell.section is None):
                continue
            if spot.x <= event.x < spot.x + spot.width and spot.y <= y < spot.y + spot.height:
                self.move_to(index)
                control = cell.control
                if isinstance(control, Slider) and spot.body <= event.x < spot.body + spot.track:
                    self._dragged, self._track = (control, spot.body), spot.track
                    self.capture_mouse()
                    self.on_mouse_move(event)
                elif isinstance(control, Tiles) and control.click(event.x - spot.body, y - spot.y):
                    self.redraw()
                elif event.x >= spot.body:
                    self.action_activate()
                return


def _wrapped_band(band: Band, width: int, column: int) -> list[list[tuple[Cell, int]]]:
    """The band's cells with their widths, on as many lines as they need."""
    narrowest = column if band.is_grid else _NARROWEST_INLINE_CELL
    most = max(1, width // narrowest)
    lines = []
    for start in range(0, len(band.cells), most):
        cells = band.cells[start : start + most]
        total = most if band.is_grid else sum(cell.weight for cell in cells)
        shares = [int(width * (1 if band.is_grid else cell.weight) / total) for cell in cells]
        # However light its weight, a control keeps room to be seen.
        if min(shares) < narrowest // 2:
            shares = [width // len(cells)] * len(cells)
        lines.append(list(zip(cells, shares, strict=True)))
    return lines
