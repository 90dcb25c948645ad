"""What an evaluated module asks to be played, in plain seconds and semitones."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from ...lang.rmt import instruments, numbers
from ...lang.rmt.evaluation import Evaluation
from ...lang.rmt.expression import BASE
from ...lang.rmt.module import Kind
from ...lang.rmt.values import Values

# Later than this (about 30 years), a time no longer fits a frame count with room to spare.
LATEST_SECONDS = 1e9


class Note(NamedTuple):
    start: float
    end: float
    pitch: float  # a MIDI note number, with its fraction
    instrument: str
    id: int = 0


class _Part(NamedTuple):
    """What one entry gives the score. It is kept for as long as the entry's values are."""

    values: Values
    note: Note | None
    end: float


def pitch_of(hertz: float) -> float:
    return 69 + 12 * math.log2(hertz / 440)


class Score:
    def __init__(self, notes: Iterable[Note] = (), length: float = 0.0) -> None:
        self.notes = sorted(notes)
        self.length = max([length, *(note.end for note in self.notes)])
        self.instruments = frozenset(note.instrument for note in self.notes)
        self._parts: Mapping[int, _Part] = {}

    @classmethod
    def of(cls, piece: Evaluation, previous: Score | None = None) -> Score:
        """It lasts until the last note stops or the last measure is over. A final silence does not count."""
        known = previous._parts if previous else {}
        parts = {}
        for id, values in piece.values.items():
            part = known.get(id)
            if part and part.values is values:
                parts[id] = part
            elif id != BASE:
                parts[id] = _part(id, piece.module.entries[id].kind, values)
        length = max((part.end for part in parts.values()), default=0.0)
        score = cls((part.note for part in parts.values() if part.note), max(0.0, length))
        score._parts = parts
        return score

    def starting(self, first: float, last: float) -> list[Note]:
        return self.notes[bisect_left(self.notes, (first,)) : bisect_left(self.notes, (last,))]

    def sounding(self, seconds: float) -> list[Note]:
        """The notes that began before `seconds` and end after it."""
        return [note for note in self.starting(-math.inf, seconds) if note.end > seconds]


def _part(id: int, kind: Kind, values: Values) -> _Part:
    length = values.measure_length if kind == "bar" else values.duration
    if kind == "silence" or values.start is None or length is None:
        return _Part(values, None, 0.0)
    # Added exactly, so that a note ends on the very frame where the one tied to it starts.
    start, end = _seconds(values.start), _seconds(numbers.add(values.start, length))
    if values.frequency is None or values.instrument is None:
        return _Part(values, None, end)
    if float(values.frequency) <= 0 or end <= max(start, 0):
        return _Part(values, None, 0.0)
    note = Note(start, end, pitch_of(float(values.frequency)), instruments.playing_as(values.instrument), id)
    return _Part(values, note, end)


def _seconds(value: numbers.Value) -> float:
    return min(max(float(value), -LATEST_SECONDS), LATEST_SECONDS)
