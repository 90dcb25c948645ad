"""The tie between a module's seconds and a clock's frames."""

from __future__ import annotations

import math
from dataclasses import dataclass

# Many onsets lie exactly half-way between two frames. This tips them all the same way, whatever
# rounding error a moved anchor has left in them.
_HALF = 0.5 + 1e-4


@dataclass(frozen=True, slots=True)
class Playhead:
    """At `frame` the module stands at `seconds`. Time is counted straight on across loop passes."""

    frame: int
    seconds: float
    frames_per_second: float  # of the module's time, so it follows the transport's tempo
    period: float | None = None  # the length of the loop

    def frame_of(self, seconds: float) -> int:
        return self.frame + math.floor((seconds - self.seconds) * self.frames_per_second + _HALF)

    def seconds_at(self, frame: int) -> float:
        return self.seconds + (frame - self.frame) / self.frames_per_second

    def position_at(self, frame: int) -> float:
        """Where it is within the module."""
        seconds = self.seconds_at(max(frame, self.frame))
        return seconds % self.period if self.period else seconds

    def passes(self, first: float, last: float) -> list[float]:
        """The time at which each pass begins that overlaps `first` to `last`."""
        if not self.period:
            return [0.0]
        laps = range(max(0, math.floor(first / self.period)), math.floor(last / self.period) + 1)
        return [lap * self.period for lap in laps]
