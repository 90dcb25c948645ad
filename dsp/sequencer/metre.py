"""A module's tempo and metre, as a transport or a MIDI file can hold them."""

from __future__ import annotations

from dataclasses import dataclass

from ...lang.rmt.values import Values
from ..session.protocol import MAX_BPM, MIN_BPM

_MOST_BEATS = 128


@dataclass(frozen=True, slots=True)
class Metre:
    """The module's beat is a quarter note, so 3.5 beats to the measure is 7/8."""

    bpm: float = 120.0
    numerator: int = 4
    denominator: int = 4

    @classmethod
    def of(cls, base: Values) -> Metre:
        bpm = min(max(float(base.tempo), MIN_BPM), MAX_BPM)
        beats = min(max(float(base.beats_per_measure), 0.25), _MOST_BEATS)
        parts = next((parts for parts in (1, 2, 4) if float(beats * parts).is_integer()), 1)
        return cls(bpm, min(max(round(beats * parts), 1), _MOST_BEATS), 4 * parts)

    @property
    def beat_seconds(self) -> float:
        return 60 / self.bpm
