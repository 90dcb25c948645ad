"""Asks the session for levels and for audio to draw, no faster than the terminal's line can carry them."""

from __future__ import annotations

import importlib
import threading
import time

from ...dsp.session.protocol import GetLevels, Levels
from ..feature import Feature
from ..panes.pictures import SCOPE_FRAMES, Picture, is_audible
from ..terminal import Terminal

_TICK_SECONDS = 1 / 20
_QUIET_TICK_SECONDS = 1 / 6
# Meters fall, and their held peaks drop, for about this long after the sound has stopped.
_SETTLING_SECONDS = 4.0
_ANSWER_SECONDS = 1.0
# On a line this slow, pictures stop while keys are being pressed.
_SLOW_ROUND_TRIP, _TYPING_SECONDS = 0.15, 1.0


class Allowance:
    """Bytes that may be written: it fills at `rate` a second, and everything on the screen draws on it."""

    _MOST_SAVED_SECONDS, _MOST_OWED_SECONDS = 0.1, 0.5

    def __init__(self, rate: float) -> None:
        self._rate, self._balance = rate, 0.0

    def update(self, seconds: float, written: int) -> None:
        balance = self._balance + self._rate * seconds - written
        self._balance = max(
            -self._MOST_OWED_SECONDS * self._rate, min(balance, self._MOST_SAVED_SECONDS * self._rate)
        )

    @property
    def covers_pictures(self) -> bool:
        return self._balance >= 0

    @property
    def covers_meters(self) -> bool:
        return self._balance > -self._MOST_OWED_SECONDS * self._rate / 2


class Metering(Feature):
    def start(self) -> None:
        self._allowance = Allowance(1000 * self.app.config.bandwidth)
        self._pictures = list(self.app.query(Picture))
        self._ticked_at = time.monotonic()
        self._asked_at = self._heard_at = self._pictured_at = 0.0
        self._written = 0
        self._has_numpy = False
        self.app.session.subscribe(Levels, self._receive)
        self._timer = self.app.set_interval(_QUIET_TICK_SECONDS, self._tick)
        self._is_lively = False

    def _receive(self, levels: Levels) -> None:
        self._asked_at, now = 0.0, time.monotonic()
        if is_audible(levels):
            self._heard_at = now
        if self._is_lively != (is_lively := now - self._heard_at < _SETTLING_SECONDS):
            self._is_lively = is_lively
            self._timer.stop()
            self._timer = self.app.set_interval(
                _TICK_SECONDS if is_lively else _QUIET_TICK_SECONDS, self._tick
            )
            if not self._has_numpy:
                threading.Thread(target=self._import_numpy, daemon=True).start()

    def _import_numpy(self) -> None:
        """On a thread, since it takes as long as several key presses."""
        importlib.import_module("..panes.plots", __package__)
        self._has_numpy = True

    def _tick(self) -> None:
        now, terminal = time.monotonic(), self.app.terminal
        if not self._has_room(terminal, now) or now - self._asked_at < _ANSWER_SECONDS:
            return
        wants_picture = self._wants_picture(terminal.round_trip if terminal else 0.0, now)
        self._asked_at, self._pictured_at = now, now if wants_picture else self._pictured_at
        self.app.session.send(GetLevels(SCOPE_FRAMES if wants_picture else 0))

    def _has_room(self, terminal: Terminal | None, now: float) -> bool:
        if terminal is None:
            return True
        if terminal.is_behind:
            return False
        written = terminal.bytes_written - self._written
        if written:
            terminal.probe()
        self._allowance.update(now - self._ticked_at, terminal.bytes_written - self._written)
        self._ticked_at, self._written = now, terminal.bytes_written
        return self._allowance.covers_meters

    def _wants_picture(self, round_trip: float, now: float) -> bool:
        is_typing = round_trip > _SLOW_ROUND_TRIP and now - self.app.pressed_at < _TYPING_SECONDS
        if is_typing or now - self._pictured_at < 2 * round_trip or not self._allowance.covers_pictures:
            return False
        shown = [each for each in self._pictures if each.size.area and not each.is_frozen]
        return any((self._is_lively and self._has_numpy) or not each.is_blank for each in shown)
