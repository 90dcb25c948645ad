"""The status line: the playing build and what its swap kept, DSP load, xruns, meters and the limiter."""

from __future__ import annotations

import math
import time
from dataclasses import dataclass

from ...dsp.session.protocol import Build, BuildStatus, Levels, Options
from ..widgets.canvas import Canvas, Row, spread

_FLOOR_DB = -54.0
_FALL_DB_PER_SECOND = 36.0
_HOLD_SECONDS = 1.5
_LAMP_SECONDS = 0.6
_HOT_DB, _CLIPPING_DB = -9.0, -2.0
# The load jitters by a point or two; following that would write to the terminal for ever.
_LOAD_STEP = 0.025
_LOAD_SETTLING_SECONDS = 1.0
_HEAVY_LOAD = 0.7


@dataclass(slots=True)
class Meter:
    """One channel's level in dB, which falls slowly, and its recent peak, which waits and then drops."""

    level: float = _FLOOR_DB
    held: float = _FLOOR_DB
    held_for: float = 0.0

    def feed(self, peak: float, seconds: float) -> None:
        decibels = max(_FLOOR_DB, 20 * math.log10(peak)) if peak > 0 else _FLOOR_DB
        self.level = max(min(decibels, 0.0), self.level - _FALL_DB_PER_SECOND * seconds)
        self.held_for += seconds
        if self.level >= self.held or self.held_for > _HOLD_SECONDS:
            self.held, self.held_for = self.level, 0.0

    def draw(self, width: int) -> Row:
        lit, held, hot, clipping = (
            round(width * (1 - decibels / _FLOOR_DB))
            for decibels in (self.level, self.held, _HOT_DB, _CLIPPING_DB)
        )
        clipping = min(clipping, width - 1)
        row = [
            ("■" * min(lit, hot), "good"),
            ("■" * (min(lit, clipping) - hot), "warning"),
            ("■" * (lit - clipping), "error"),
        ]
        if held > lit:
            row += [("·" * (held - lit - 1), "faint"), ("▪", "error" if held > clipping else "text")]
        return [*row, ("·" * (width - max(lit, held)), "faint")]


class StatusLine(Canvas):
    def __init__(self) -> None:
        super().__init__()
        self._meters = (Meter(), Meter())
        self._mean_load = self._shown_load = 0.0
        self._xruns = 0
        self._first_heard: Build | None = None  # the playing build as it began, before it was optimised
        self._fed_at = self._limited_at = -math.inf

    def on_mount(self) -> None:
        session = self.instrument.session
        session.subscribe(Levels, self._feed, self)
        session.subscribe(BuildStatus, self._built, self)
        session.subscribe(Options, lambda _: self.redraw(), self)

    def _built(self, status: BuildStatus) -> None:
        if not (self._first_heard and status.playing and status.playing.number == self._first_heard.number):
            self._first_heard = status.playing
        self.redraw()

    def _feed(self, levels: Levels) -> None:
        now = time.monotonic()
        seconds, self._fed_at = now - self._fed_at, now
        for meter, peak in zip(self._meters, levels.peaks, strict=True):
            meter.feed(peak, seconds)
        self._mean_load += (levels.load - self._mean_load) * min(1.0, seconds / _LOAD_SETTLING_SECONDS)
        if abs(self._mean_load - self._shown_load) > _LOAD_STEP or (
            any(levels.peaks) and self._shown_load < 0.01
        ):
            self._shown_load = self._mean_load
        self._xruns = levels.xruns
        if levels.limiting:
            self._limited_at = now
        self.redraw()

    def draw(self, width: int, height: int) -> list[Row]:
        options = self.instrument.session.latest(Options())
        is_limiting = self._fed_at - self._limited_at < _LAMP_SECONDS
        cells = max(6, min(width // 9 - 1, 24))
        right: Row = [
            (f" DSP {self._shown_load:.0%}", "error" if self._shown_load > _HEAVY_LOAD else "muted"),
            (f"  xruns {self._xruns}", "warning" if self._xruns else "muted"),
            ("  L", "muted"),
            *self._meters[0].draw(cells),
            (" R", "muted"),
            *self._meters[1].draw(cells),
            (" ", ""),
            (
                "LIM",
                "error reverse bold" if is_limiting else "faint" if options.limiter else "warning strike",
            ),
            (" ", ""),
        ]
        heard_after = self._first_heard.times.total if self._first_heard else 0.0
        left = _describe(self.instrument.session.latest(BuildStatus()), options, heard_after)
        return [spread(left, right, width)]


def duration(milliseconds: float) -> str:
    return f"{milliseconds:.0f} ms" if milliseconds < 1000 else f"{milliseconds / 1000:.1f} s"


def _describe(status: BuildStatus, options: Options, heard_after: float) -> Row:
    build = status.playing
    if build is None:
        if status.stage == "failed":
            return [(" ✗ nothing plays: the build failed", "error")]
        return [(" ◌ no patch" if status.stage == "idle" else " ◌ building…", "muted")]
    row = [
        (f" ● #{build.number} {build.tier}", "good" if build.tier == "optimised" else "accent"),
        (f" {duration(heard_after)}  ", "muted"),
    ]
    if status.stage == "failed":
        return [(f" ✗ #{status.number} failed", "error bold"), *row]
    if status.stage == "waiting":
        return [(f" ◔ #{status.number} waits for the {options.quantum}", "warning"), *row]
    if status.stage == "building" or (status.stage == "optimising" and status.number != build.number):
        return [*row, (f"building #{status.number}…", "warning")]
    lost_something = build.carried.restarted and not build.carried.from_scratch
    return [*row, (build.carried.summary(), "warning" if lost_something else "muted")]
