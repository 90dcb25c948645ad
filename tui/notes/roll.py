"""The roll: a picture of the module that follows the cursor, or the playhead while it moves."""

from __future__ import annotations

import math
from bisect import bisect_left
from itertools import groupby
from typing import ClassVar

from textual import events

from ...dsp.sequencer.messages import PlayModule
from ...dsp.sequencer.metre import Metre
from ...dsp.sequencer.score import LATEST_SECONDS, Note
from ...lang.rmt.expression import BASE
from ..widgets.canvas import Canvas, Row
from .picture import GUTTER, Picture, View
from .workspace import Workspace

# Columns to a beat. Until the user zooms, the widest of the usual ones that shows the whole module.
_ZOOMS = (*(2.0**power for power in range(-12, 0)), 1, 2, 3, 4, 6, 8, 12, 16, 32, 64)
_USUAL_ZOOMS = (2, 3, 4, 6, 8)
_PAGED_ZOOM = 4


class Roll(Canvas, can_focus=True):
    SCOPES: ClassVar[tuple[str, ...]] = ("roll",)
    LABEL = "Roll"
    JUMP = "r"

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._zoom: float | None = None
        self._first = 0.0
        self._playhead: float | None = None
        self._follows_playhead = False
        self._followed: tuple[int, float] | None = None
        self._picture: Picture | None = None

    def show_playhead(self, seconds: float | None, is_moving: bool) -> None:
        if (seconds, is_moving) != (self._playhead, self._follows_playhead):
            self._playhead, self._follows_playhead = seconds, is_moving
            self.redraw()

    def zoom(self, steps: int) -> None:
        self._zoom = _ZOOMS[min(max(_ZOOMS.index(self._columns_per_beat()) + steps, 0), len(_ZOOMS) - 1)]
        self._followed = None
        self.redraw()

    def _beat(self) -> float:
        return Metre.of(self._workspace.shown.values[BASE]).beat_seconds

    def _columns_per_beat(self) -> float:
        if self._zoom is not None:
            return self._zoom
        beats = self._workspace.score.length / self._beat()
        fitting = [zoom for zoom in _USUAL_ZOOMS if beats * zoom <= self.size.width - GUTTER]
        return max(fitting, default=_PAGED_ZOOM)

    def _scroll(self, step: float, columns: int) -> None:
        """Turns a page when what is followed leaves it, since a sliding picture is costly over SSH."""
        start = self._workspace.shown.values[self._workspace.cursor].start
        followed = (self._workspace.cursor, min(max(float(start or 0), 0), LATEST_SECONDS))
        page = columns * step
        if self._follows_playhead and self._playhead is not None:
            if not self._first <= self._playhead < self._first + page:
                self._first = self._playhead
        elif followed != self._followed and not self._first <= followed[1] < self._first + page * 0.9:
            self._first = followed[1] - page / 3
        if self._workspace.score.length <= page and followed[1] < page:
            self._first = 0.0
        self._followed = followed
        self._first = max(0, math.floor(self._first / step / 4 + 1e-6)) * 4 * step

    def draw(self, width: int, height: int) -> list[Row]:
        workspace = self._workspace
        if not workspace.is_open or width <= GUTTER + 4 or height < 3:
            return []
        step = self._beat() / self._columns_per_beat()
        self._scroll(step, width - GUTTER)
        dark = self.app.current_theme.dark
        view = View(width, height, self._first, step, workspace.cursor, workspace.selection, dark)
        if not self._picture or self._picture.piece is not workspace.shown or self._picture.view != view:
            self._picture = Picture(workspace.shown, workspace.score, view)

        x = -1 if self._playhead is None else view.column(self._playhead)
        rows = []
        for y, cells in enumerate(self._picture.cells):
            if GUTTER <= x < width:
                cell = (
                    (cells[x][0], f"{cells[x][1]} selection")
                    if (x, y) in self._picture.ids
                    else ("│", "good")
                )
                cells = [*cells[:x], cell if y else ("▼", "good"), *cells[x + 1 :]]
            runs = groupby(cells, key=lambda cell: cell[1])
            rows.append([("".join(text for text, _ in run), roles) for roles, run in runs])
        return rows

    def _place(self) -> tuple[int, Note | None]:
        """Where the cursor comes among the notes, and its own note if it has one."""
        notes, cursor = self._workspace.score.notes, self._workspace.cursor
        start = float(self._workspace.piece.values[cursor].start or 0)
        own = next((index for index, note in enumerate(notes) if note.id == cursor), None)
        return (bisect_left(notes, (start,)), None) if own is None else (own, notes[own])

    def action_previous(self) -> None:
        index, _ = self._place()
        self._workspace.go_to(self._workspace.score.notes[index - 1].id if index else BASE)

    def action_next(self) -> None:
        index, own = self._place()
        for note in self._workspace.score.notes[index + bool(own) :][:1]:
            self._workspace.go_to(note.id)

    def action_higher(self) -> None:
        self._climb(1)

    def action_lower(self) -> None:
        self._climb(-1)

    def _climb(self, direction: int) -> None:
        if (own := self._place()[1]) is None:
            return self.action_next()

        def distance(note: Note) -> tuple[float, float]:
            gap = max(note.start - own.end + 1e-9, own.start - note.end + 1e-9, 0)
            return gap, abs(note.pitch - own.pitch)

        beyond = [note for note in self._workspace.score.notes if (note.pitch - own.pitch) * direction > 0]
        self._workspace.go_to(min(beyond, key=distance, default=own).id)

    def on_click(self, event: events.Click) -> None:
        if not self._picture or not self._workspace.is_open:
            return
        id = self._picture.ids.get((event.x, event.y))
        if id is not None and id in self._workspace.piece.values:
            self._workspace.go_to(id)
        elif event.y == 0 and event.x >= GUTTER:
            seconds = self._first + (event.x - GUTTER) * self._picture.view.step
            self.instrument.session.send(PlayModule(seconds))

    def on_mouse_scroll_down(self) -> None:
        self._pan(8)

    def on_mouse_scroll_up(self) -> None:
        self._pan(-8)

    def _pan(self, columns: int) -> None:
        if self._picture and self._workspace.is_open:
            self._first = min(self._first + columns * self._picture.view.step, self._workspace.score.length)
            self.redraw()
