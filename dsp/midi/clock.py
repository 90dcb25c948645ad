"""MIDI clock: 24 pulses to the quarter note, sent from the transport or followed by it."""

from __future__ import annotations

import math
import statistics
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

from ..engine.transport import Transport
from ..session.protocol import MAX_BPM, MIN_BPM
from .wire import CLOCK, CONTINUE, SONG_POSITION, START, STOP, Timed

PULSES = 24
_PULSES_PER_SIXTEENTH = PULSES // 4
_LAST_SONG_POSITION = 0x3FFF
# A receiver is allowed this long between Start and the first pulse.
_START_LEAD = 0.001
# After a longer stall, such as a laptop's sleep, the missed pulses are not made up.
_LONGEST_STALL = 1.0
_SAME_PLACE = 1e-4

# The tempo is fitted to this many pulses, which averages out a USB link's millisecond of jitter.
_FITTED_PULSES = 4 * PULSES
_CORRECTION_INTERVAL = PULSES // 2
# A gap between pulses longer than this is a pause, not a tempo: it would be 10 BPM.
_LONGEST_PULSE = 0.25
# The last beat's tempo is believed over the long fit once they differ by this share.
_TEMPO_JUMP = 0.02
# In quarter notes: a lag is made up over the first by bending the tempo, or past the second by seeking.
_CATCH_UP, _SEEK_LAG = 2.0, 0.5
# Smaller changes of tempo are not passed on, since each one disturbs a patch's synced delays.
_TEMPO_DEADBAND = 0.001

TimeOf = Callable[[int], float]
"""When a frame of the engine is rendered, on the scale of `time.monotonic()`."""


class ClockSender:
    """One port's clock. Pulses go on while the transport is stopped, so that the receiver has the tempo."""

    def __init__(self) -> None:
        self._transport: Transport | None = None
        self._next_pulse = 0
        self._free_time = self._changed_at = 0.0

    def change(self, transport: Transport, time_of: TimeOf) -> list[Timed] | None:
        """None if the pulses simply run on. Otherwise those queued are void, and these go instead."""
        before, self._transport = self._transport, transport
        was_playing = before is not None and before.playing
        if before and before.playing == transport.playing:
            moved = abs(before.quarter_note_at(transport.frame) - transport.quarter_note)
            if moved < _SAME_PLACE or not transport.playing:
                return None
        # `time_of` wavers from call to call, and no pulse or later word may overtake these.
        at = self._free_time = self._changed_at = max(time_of(transport.frame), self._changed_at)
        words = [bytes((STOP,))] if was_playing else []
        if transport.playing:
            # A song position counts sixteenths, so the receiver joins in at the next one.
            sixteenth = math.ceil(transport.quarter_note * 4 - _SAME_PLACE)
            self._next_pulse = sixteenth * _PULSES_PER_SIXTEENTH
            high, low = divmod(sixteenth & _LAST_SONG_POSITION, 128)
            words += (
                [bytes((SONG_POSITION, low, high)), bytes((CONTINUE,))] if sixteenth else [bytes((START,))]
            )
        return [Timed(at - _START_LEAD, word) for word in words]

    def pulses(self, time_of: TimeOf, now: float, until: float) -> list[Timed]:
        """Those before `until` that have not been given yet."""
        transport, times = self._transport, []
        if transport and transport.playing:
            while (at := time_of(transport.frame_of(self._next_pulse / PULSES))) < until:
                times.append(max(at, self._changed_at))
                self._next_pulse += 1
        elif transport:
            self._free_time = max(self._free_time, now - _LONGEST_STALL)
            while self._free_time < until:
                times.append(self._free_time)
                self._free_time += 60 / transport.bpm / PULSES
        return [Timed(at, bytes((CLOCK,))) for at in times if at > now - _LONGEST_STALL]


@dataclass(frozen=True, slots=True)
class Steer:
    """What to set on the transport. None leaves a thing as it is."""

    playing: bool | None = None
    bpm: float | None = None
    quarter_note: float | None = None


class ClockFollower:
    """Fits a tempo to the pulses, and bends it slightly to keep the transport in phase with them."""

    def __init__(self) -> None:
        self._times: deque[float] = deque(maxlen=_FITTED_PULSES)
        self._position = 0
        """In pulses: that of the next one."""
        self._is_running = self._is_starting = False
        self._uncorrected = 0

    def hear(self, message: Timed, transport: Transport, time_of: TimeOf) -> Steer | None:
        status = message.data[0]
        if status in (START, CONTINUE):
            self._is_running = self._is_starting = True
            self._position = 0 if status == START else self._position
        elif status == STOP:
            self._is_running = False
            return Steer(playing=False)
        elif status == SONG_POSITION:
            self._position = (message.data[2] << 7 | message.data[1]) * _PULSES_PER_SIXTEENTH
            return Steer(quarter_note=self._position / PULSES)
        elif status == CLOCK:
            return self._pulse(message.time, transport, time_of)
        return None

    def _pulse(self, at: float, transport: Transport, time_of: TimeOf) -> Steer | None:
        if self._times and at - self._times[-1] > _LONGEST_PULSE:
            self._times.clear()
        self._times.append(at)
        place = self._position / PULSES
        self._position += self._is_running
        self._uncorrected += 1
        if self._is_running and self._is_starting:
            # It starts a little late, on the beat itself, rather than on time and past the first note.
            self._is_starting, self._uncorrected = False, 0
            fit = self._fit()
            return Steer(True, _tempo(fit[0]) if fit else None, place)
        if self._uncorrected < _CORRECTION_INTERVAL or (fit := self._fit()) is None:
            return None
        self._uncorrected = 0
        bpm, at = fit
        if self._is_running and transport.playing:
            ours = transport.quarter_note + (at - time_of(transport.frame)) * transport.bpm / 60
            if abs(place - ours) > _SEEK_LAG:
                return Steer(bpm=_tempo(bpm), quarter_note=place)
            bpm *= 1 + (place - ours) / _CATCH_UP
        return Steer(bpm=_tempo(bpm)) if abs(bpm / transport.bpm - 1) > _TEMPO_DEADBAND else None

    def _fit(self) -> tuple[float, float] | None:
        """The tempo, and when the latest pulse would have come without jitter."""
        times = list(self._times)
        if len(times) < _CORRECTION_INTERVAL:
            return None
        (period, at), recent = _line(times), _line(times[-PULSES:])
        if abs(recent[0] - period) > _TEMPO_JUMP * period:
            self._times = deque(times[-PULSES:], _FITTED_PULSES)
            period, at = recent
        return (60 / PULSES / period, at) if period > 0 else None


def _line(times: list[float]) -> tuple[float, float]:
    slope, intercept = statistics.linear_regression(range(1 - len(times), 1), times)
    return slope, intercept


def _tempo(bpm: float) -> float:
    return max(MIN_BPM, min(round(bpm, 2), MAX_BPM))
