"""Musical time, as a function of the engine's clock."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace


@dataclass(frozen=True, slots=True)
class Transport:
    """How things stand from the engine's frame `frame` on, until the next change."""

    rate: int
    frame: int = 0
    playing: bool = False
    bpm: float = 120.0
    numerator: int = 4
    denominator: int = 4
    position: int = 0  # frames into the piece, at `frame`
    quarter_note: float = 0.0  # at `frame`

    @property
    def frames_per_quarter(self) -> float:
        return self.rate * 60 / self.bpm

    @property
    def quarters_per_beat(self) -> float:
        return 4 / self.denominator

    @property
    def quarters_per_bar(self) -> float:
        return self.numerator * self.quarters_per_beat

    def position_at(self, frame: int) -> int:
        return self.position + self._elapsed(frame)

    def quarter_note_at(self, frame: int) -> float:
        return self.quarter_note + self._elapsed(frame) / self.frames_per_quarter

    def frame_of(self, quarter_note: float) -> int:
        """When a playing transport reaches `quarter_note`."""
        return self.frame + round((quarter_note - self.quarter_note) * self.frames_per_quarter)

    def next_multiple(self, quarters: float, frame: int) -> int:
        """The first frame from `frame` on that is a whole number of `quarters` into the piece."""
        return self.frame_of(math.ceil(self.quarter_note_at(frame) / quarters) * quarters)

    def at(self, frame: int) -> Transport:
        """The same motion, anchored at `frame`: the starting point for a change there."""
        return replace(
            self, frame=frame, position=self.position_at(frame), quarter_note=self.quarter_note_at(frame)
        )

    def _elapsed(self, frame: int) -> int:
        return max(0, frame - self.frame) if self.playing else 0
