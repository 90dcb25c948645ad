"""Draws a stretch of a module as cells: time to the right, log frequency upwards, two pitches a row."""

from __future__ import annotations

import math
from dataclasses import dataclass

from ...dsp.sequencer.score import LATEST_SECONDS, Note, Score, pitch_of
from ...lang.rmt.evaluation import Evaluation
from ...lang.rmt.expression import BASE
from ..widgets.canvas import Piece
from . import colours, readout

GUTTER = 5  # for the octave guides' frequencies

_LEAST_SEMITONES = 14
_LEAST_ROWS_FOR_LABELS = 14
_HALVES = {1: "▀", 2: "▄", 3: "█"}


@dataclass(frozen=True, slots=True)
class View:
    """Everything that a picture depends on, besides the module."""

    width: int
    height: int
    first: float  # seconds at the left edge
    step: float  # seconds in a column
    cursor: int
    selection: frozenset[int]
    dark: bool

    @property
    def last(self) -> float:
        return self.first + (self.width - GUTTER) * self.step

    def column(self, seconds: float) -> int:
        """Far-off times land just outside the picture."""
        return GUTTER + math.floor(min(max((seconds - self.first) / self.step + 1e-6, -1), self.width))


class Picture:
    """Row 0 is the ruler, which also shows silences."""

    def __init__(self, piece: Evaluation, score: Score, view: View) -> None:
        self.piece, self.view = piece, view
        self.cells: list[list[Piece]] = [[(" ", "")] * view.width for _ in range(view.height)]
        self.ids: dict[tuple[int, int], int] = {}  # by (x, y)
        self._halves: dict[tuple[int, int], int] = {}
        notes = [*score.sounding(view.first), *score.starting(view.first, view.last)]
        base = float(piece.values[BASE].frequency or 0)
        self._base_pitch = pitch_of(base) if base > 0 else 69.0
        pitches = [note.pitch for note in notes] or [self._base_pitch]
        span = max(max(pitches) - min(pitches), _LEAST_SEMITONES)
        self._has_labels = view.height >= _LEAST_ROWS_FOR_LABELS
        self._margin = 4 if self._has_labels else 0  # in half rows
        self._top = (max(pitches) + min(pitches) + span) / 2
        self._scale = max(1, 2 * (view.height - 1) - 1 - 2 * self._margin) / span

        self._octave_guides()
        self._bars_and_silences()
        for note in notes:
            self._note(note)
        for note in notes if self._has_labels and len(notes) < view.width * view.height else ():
            self._label(note)
        for note in notes:
            if note.id == view.cursor:
                self._cursor(note)

    def _half_row(self, pitch: float) -> int:
        return 2 + self._margin + round((self._top - pitch) * self._scale)

    def _put(self, x: int, y: int, text: str, roles: str) -> None:
        for at, character in enumerate(text, x):
            if 0 <= at < self.view.width and 0 <= y < self.view.height:
                self.cells[y][at] = (character, roles)

    def _octave_guides(self) -> None:
        every = math.ceil(4 / (12 * self._scale))  # so that a wide range is not all guides
        highest = math.floor((self._top + self._margin / self._scale - self._base_pitch) / 12 / every) * every
        for octave in range(highest, highest - every * self.view.height, -every):
            pitch = self._base_pitch + 12 * octave
            y = self._half_row(pitch) // 2
            if 1 <= y < self.view.height and abs(pitch) < 12_000:
                label = readout.decimal(440 * 2 ** ((pitch - 69) / 12), GUTTER - 1)
                self._put(0, y, label.rjust(GUTTER - 1), "muted" if octave else "text")
                self._put(GUTTER, y, ("┈" if octave else "─") * self.view.width, "faint")

    def _bars_and_silences(self) -> None:
        view, bars = self.view, []
        for id, entry in self.piece.module.entries.items():
            values = self.piece.values[id]
            if values.frequency is not None or values.start is None:
                continue
            if entry.kind == "bar":
                bars.append((float(values.start), id))
            else:
                start = float(values.start)
                for x in self._columns(start, start + float(values.duration or 0)):
                    self._put(x, 0, "╌", self._roles(id, "muted"))
                    self.ids[x, 0] = id
        bars.sort()
        last = self.piece.values[bars[-1][1] if bars else BASE]
        after = float(last.start or 0) + (float(last.measure_length) if bars else 0)
        numbered = [*enumerate(bars, 1), *self._implied_bars(after, len(bars) + 1)]
        free_from = GUTTER
        for number, (start, id) in numbered:
            x = view.column(start)
            if GUTTER <= x < view.width and (x >= free_from or id == view.cursor != BASE):
                roles = self._roles(id, "") if id else ""
                for y in range(1, view.height):
                    self._put(x, y, "│" if id else "┊", roles or "faint")
                self._put(x, 0, str(number), roles or "muted")
                free_from = x + len(str(number)) + 1
                if id:
                    self.ids[x, 0] = id

    def _implied_bars(self, origin: float, first_number: int) -> list[tuple[int, tuple[float, int]]]:
        """Beyond the module's own bars, it is ruled in the base's measures."""
        view, length = self.view, float(self.piece.values[BASE].measure_length)
        if length < view.step / 1024 or abs(origin) > LATEST_SECONDS:
            return []
        stride = 2 ** max(0, math.ceil(math.log2(4 * view.step / length)))
        first = max(0, math.floor((view.first - origin) / length / stride)) * stride
        numbers = range(first, first + view.width * stride, stride)
        return [(first_number + number, (origin + number * length, BASE)) for number in numbers]

    def _roles(self, id: int, usual: str) -> str:
        return "accent bold" if id == self.view.cursor else "warning" if id in self.view.selection else usual

    def _columns(self, start: float, end: float) -> range:
        """The last column of a long note stays empty, so that repeated notes can be told apart."""
        first, last = self.view.column(start), self.view.column(end)
        last = max(first + 1, last - (last - first >= 3))
        return range(max(first, GUTTER), min(last, self.view.width))

    def _colour(self, note: Note) -> str:
        return colours.roles(self.piece.module.entries[note.id].color, self.view.dark)

    def _note(self, note: Note) -> None:
        y, lower = divmod(self._half_row(note.pitch), 2)
        is_selected = note.id in self.view.selection
        for x in self._columns(note.start, note.end):
            halves = self._halves[x, y] = self._halves.get((x, y), 0) | 1 << lower
            self._put(x, y, *(("▒", "warning") if is_selected else (_HALVES[halves], self._colour(note))))
            self.ids[x, y] = note.id

    def _ratio_text(self, note: Note, room: int) -> str:
        text = readout.exact(readout.ratio(self.piece, note.id))
        if len(text) > room or text.startswith("≈"):
            text = readout.cents(readout.ratio(self.piece, note.id), 0) + "¢"
        return text if len(text) <= room else ""

    def _label(self, note: Note) -> None:
        """Its ratio goes beside the note's thin edge, if nothing else is there."""
        columns = self._columns(note.start, note.end)
        y, lower = divmod(self._half_row(note.pitch), 2)
        y += 1 if lower else -1
        text = (
            self._ratio_text(note, len(columns)) if len(columns) >= 3 and note.id != self.view.cursor else ""
        )
        places = [(x, y) for x in columns[: len(text)]]
        if text and y >= 1 and not any(place in self.ids for place in places):
            self._put(columns[0], y, text, self._colour(note))
            self.ids.update(dict.fromkeys(places, note.id))

    def _cursor(self, note: Note) -> None:
        if columns := self._columns(note.start, note.end):
            text = self._ratio_text(note, len(columns)).ljust(len(columns))
            self._put(columns[0], self._half_row(note.pitch) // 2, text, "text reverse bold")
