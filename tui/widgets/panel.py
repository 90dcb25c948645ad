"""Controls under group headings, driven by keys or the mouse. A wide panel flows into columns."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import ClassVar

from rich.cells import cell_len
from textual import events

from .canvas import Canvas, Row, fit, fit_row, scrolled
from .control import Control, Slider, Stride
from .dialogs import Choice, Picker, wrapped

_NARROWEST_COLUMN = 38
_WIDEST_COLUMN = 72
_WIDEST_VALUE = 8


class ControlPanel(Canvas, can_focus=True):
    SCOPES: ClassVar[tuple[str, ...]] = ("controls",)
    EMPTY: ClassVar[str] = ""

    def __init__(self, *, id: str | None = None) -> None:
        super().__init__(id=id)
        self.controls: list[Control] = []
        self.cursor = 0
        self._lines: list[str | int] = []  # a heading, or an index into `controls`
        self._top = 0
        self._column_width = self._column_height = self._label_width = self._track = 1
        self._dragged: tuple[Control, int] | None = None  # and where its track starts

    @property
    def current(self) -> Control | None:
        return self.controls[self.cursor] if self.controls else None

    def set_controls(self, controls: Sequence[Control]) -> None:
        """A heading goes wherever the group changes. Call `redraw` when only values have changed."""
        key = self.current.key if self.current else None
        self.controls, self._lines = list(controls), []
        for index, control in enumerate(controls):
            if control.group != (controls[index - 1].group if index else ""):
                self._lines.append(control.group)
            self._lines.append(index)
        self.move_to(next((i for i, control in enumerate(controls) if control.key == key), self.cursor))

    def badge(self, control: Control) -> str:
        """A few characters to show after the control's label."""
        return ""

    def move_to(self, index: int) -> None:
        self.cursor = max(0, min(index, len(self.controls) - 1))
        self.redraw()

    def draw(self, width: int, height: int) -> list[Row]:
        if not self.controls:
            return [[(" ", ""), *row] for row in wrapped(self.EMPTY, max(1, width - 2), "muted")]
        count = len(self._lines)
        columns = max(1, min(width // _NARROWEST_COLUMN, -(-count // height)))
        self._column_width, self._column_height = min(width // columns, _WIDEST_COLUMN), height
        longest = max(cell_len(f"{each.label} {self.badge(each)}".rstrip()) for each in self.controls)
        self._label_width = min(longest, self._column_width * 2 // 5 - 2)
        value = min(_WIDEST_VALUE, self._column_width // 4 + 1)
        room = self._column_width - self._label_width - 4
        self._track = max(3, (room - value - 1) | 1)  # odd, so that it has a middle
        value = room - self._track
        self._top = scrolled(self._top, self._lines.index(self.cursor), count, columns * height, margin=1)
        rows: list[Row] = [[] for _ in range(height)]
        shown = self._lines[self._top : self._top + columns * height]
        for place, line in enumerate(shown):
            rows[place % height] += self._line(line, value)
        if self._top:
            rows[0][-1] = ("↑", "muted")
        if self._top + len(shown) < count:
            rows[-1][-1] = ("↓", "muted")
        return rows

    def _line(self, line: str | int, value: int) -> Row:
        width = self._column_width - 1
        if isinstance(line, str):
            heading = fit(f" {line}", width - 1).rstrip() + " "
            return [(heading, "primary bold"), ("┄" * (width - cell_len(heading)), "faint"), (" ", "")]
        control = self.controls[line]
        is_current = line == self.cursor and self.has_focus
        badge = self.badge(control)[: self._label_width // 2]
        row = [
            ("▸" if is_current else " ", "accent"),
            (fit(control.label, self._label_width - len(badge)), "bold" if is_current else ""),
            (f"{badge} ", "warning"),
            *control.draw(self._track, value, is_current),
        ]
        return [*fit_row(row, width, "line" if is_current else ""), (" ", "")]

    def _nudge(self, direction: int, stride: Stride) -> None:
        if self.current:
            self.current.nudge(direction, stride)
            self.redraw()

    def action_up(self) -> None:
        self.move_to(self.cursor - 1)

    def action_down(self) -> None:
        self.move_to(self.cursor + 1)

    def action_first(self) -> None:
        self.move_to(0)

    def action_last(self) -> None:
        self.move_to(len(self.controls) - 1)

    def _group_starts(self) -> list[int]:
        groups = [control.group for control in self.controls]
        return [index for index, group in enumerate(groups) if not index or group != groups[index - 1]]

    def action_next_group(self) -> None:
        self.move_to(
            next((i for i in self._group_starts() if i > self.cursor), self.cursor + self.size.height)
        )

    def action_previous_group(self) -> None:
        self.move_to(max((i for i in self._group_starts() if i < self.cursor), default=0))

    def action_less(self) -> None:
        self._nudge(-1, Stride.NORMAL)

    def action_more(self) -> None:
        self._nudge(1, Stride.NORMAL)

    def action_less_fine(self) -> None:
        self._nudge(-1, Stride.FINE)

    def action_more_fine(self) -> None:
        self._nudge(1, Stride.FINE)

    def action_less_coarse(self) -> None:
        self._nudge(-1, Stride.COARSE)

    def action_more_coarse(self) -> None:
        self._nudge(1, Stride.COARSE)

    def action_reset(self) -> None:
        if self.current:
            self.current.reset()
            self.redraw()

    def action_activate(self) -> None:
        if self.current and (dialog := self.current.activate()):
            self.instrument.show(dialog)
        self.redraw()

    def action_find(self) -> None:
        choices = [
            Choice(f"{control.group} {control.label}".strip(), partial(self.move_to, index), control.text())
            for index, control in enumerate(self.controls)
        ]
        self.instrument.show(Picker("Find a control", choices))

    def _select_under(self, event: events.MouseEvent) -> Control | None:
        place = self._top + event.x // self._column_width * self._column_height + event.y
        line = self._lines[place] if 0 <= place < len(self._lines) else ""
        if isinstance(line, str):
            return None
        self.move_to(line)
        return self.controls[line]

    def on_mouse_down(self, event: events.MouseDown) -> None:
        control = self._select_under(event)
        start = event.x - event.x % self._column_width + self._label_width + 2
        if control is None or event.x < start:
            return
        if isinstance(control, Slider) and event.x < start + self._track:
            self._dragged = (control, start)
            self.capture_mouse()
            self.on_mouse_move(event)
        else:
            self.instrument.guarded(self.action_activate)

    def on_mouse_move(self, event: events.MouseEvent) -> None:
        if self._dragged:
            control, start = self._dragged
            position = max(0.0, min(1.0, (event.x - start) / (self._track - 1)))
            self.instrument.guarded(partial(control.drag, position))
            self.redraw()

    def on_mouse_up(self) -> None:
        self._dragged = None
        self.release_mouse()

    def on_mouse_scroll_down(self) -> None:
        self.action_down()

    def on_mouse_scroll_up(self) -> None:
        self.action_up()
