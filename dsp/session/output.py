"""Keeps the engine running on the best output that there is, through failures and changes of mind."""

from __future__ import annotations

import os
import sys
import threading
import time
from dataclasses import dataclass

from ..engine import drivers
from ..engine.drivers import DEFAULT_BLOCK_SIZE, DEFAULT_RATE, Clock, DeviceInfo, Driver, Player, SoundCard
from ..engine.engine import Engine
from ..engine.watchdog import Watchdog
from ..failure import Failure
from .limits import MAX_RATE, MIN_RATE
from .protocol import AudioSettings, AudioStatus

# A driver that has asked for no audio for this long has gone, whatever it says.
_STALL_SECONDS = 2.0
# A player that cannot reach its server exits at once. One that has read this much is playing.
_PLAYER_PROOF_FRAMES = 4096
_PLAYER_PROOF_SECONDS = 0.5
# Time for a driver to close, after which only a new process can be rid of it.
_CLOSE_SECONDS = 3.0


@dataclass(frozen=True, slots=True)
class Opened:
    """What `Output.open` got. `problem` says what is missing, and how to get it."""

    status: AudioStatus
    problem: str = ""
    input_problem: str = ""


class Output:
    """`open` and `find_device` block, and must not overlap."""

    def __init__(self, pipe: int) -> None:
        self.engine: Engine | None = None
        self.has_input = False
        self._pipe = pipe
        self._driver: Driver | None = None
        self._watchdog: Watchdog | None = None
        self._progress = (0, 0.0)
        self._refused: DeviceInfo | None = None

    def open(self, settings: AudioSettings, with_input: bool = False) -> Opened:
        """Always leaves something running. The engine is a new one only if the rate has changed."""
        was_on_card = isinstance(self._driver, SoundCard)
        self._close_driver()
        self.has_input = False
        problems: list[str] = []
        input_problem = "there is no audio input without a sound card" if with_input else ""
        if settings.mode == "auto":
            if was_on_card:
                drivers.rescan()
            try:
                input_problem = self._open_card(settings, with_input, problems)
            except Failure as failure:
                problems.append(failure.diagnostics[0].message)
        if self._driver is None:
            self._open_without_card(settings)
            if problems and not isinstance(self._driver, Player):
                problems.append("keeping time in silence")
        assert self._driver and self.engine
        self._progress = (self.engine.frame, time.monotonic())
        status = AudioStatus(settings, self._driver.name, self.engine.rate, self.engine.c.block_size)
        if isinstance(self._driver, Player):
            problems.append(f"playing through {self._driver.name}")
        return Opened(status, "; ".join(problems), input_problem)

    @property
    def is_on_card(self) -> bool:
        return isinstance(self._driver, SoundCard)

    def find_device(self, settings: AudioSettings) -> bool:
        """Whether there is now a device to move to. Not while on a card."""
        drivers.rescan()
        try:
            device = drivers.find_output(settings.device)
        except Failure:
            self._refused = None
            return False
        # Trying means stopping the player, so one that works is not stopped twice for the same device.
        return not (isinstance(self._driver, Player) and device == self._refused)

    def has_failed(self) -> bool:
        assert self._driver and self.engine
        frame, now = self.engine.frame, time.monotonic()
        if frame != self._progress[0] or self.engine.gauge("block_began"):
            self._progress = (frame, now)
        # A pipe's reader may pause for as long as it likes.
        is_stalled = now - self._progress[1] > _STALL_SECONDS and not isinstance(self._driver, Clock)
        return is_stalled or not self._driver.is_running()

    def close(self) -> None:
        self._close_driver(may_hang=True)

    def _open_card(self, settings: AudioSettings, with_input: bool, problems: list[str]) -> str:
        try:
            device = drivers.find_output(settings.device)
        except Failure as failure:
            device = drivers.find_output()
            problems.append(f"{failure.diagnostics[0].message}; playing through {device.name}")
        own_rate = max(MIN_RATE, min(device.default_rate, MAX_RATE))
        rate = settings.rate or own_rate
        try:
            return self._start_card(device, rate, settings.block_size, with_input)
        except Failure as failure:
            if rate == own_rate:
                raise
            input_problem = self._start_card(device, own_rate, settings.block_size, with_input)
            problems.append(f"{failure.diagnostics[0].message}; playing at {own_rate} Hz")
            return input_problem

    def _start_card(self, device: DeviceInfo, rate: int, block_size: int | None, with_input: bool) -> str:
        engine = self._engine_for(rate, block_size)
        input_problem, self._refused = "", device
        if with_input:
            try:
                self._driver, self.has_input = SoundCard(engine, device, block_size, with_input=True), True
            except Failure as failure:
                input_problem = failure.diagnostics[0].message
        self._driver = self._driver or SoundCard(engine, device, block_size, with_input=False)
        self._refused = None
        return input_problem

    def _open_without_card(self, settings: AudioSettings) -> None:
        # A device that has gone will likely come back, so its rate, and the patch's state, are kept.
        rate = settings.rate or (self.engine.rate if self.engine else DEFAULT_RATE)
        engine = self._engine_for(rate, settings.block_size)
        for name in drivers.players() if settings.mode == "auto" else ():
            if player := _working_player(engine, name):
                self._driver = player
                return
        self._driver = Clock(engine, "pipe", self._pipe) if settings.mode == "pipe" else Clock(engine)

    def _engine_for(self, rate: int, block_size: int | None) -> Engine:
        if self.engine is None or self.engine.rate != rate:
            if self._watchdog:
                self._watchdog.close()
            self.engine = Engine(rate, live=True)
            self._watchdog = Watchdog(self.engine)
        self.engine.c.block_size = block_size or DEFAULT_BLOCK_SIZE
        return self.engine

    def _close_driver(self, may_hang: bool = False) -> None:
        driver, self._driver = self._driver, None
        if driver is None:
            return
        closing = threading.Thread(target=driver.close, daemon=True)
        closing.start()
        closing.join(_CLOSE_SECONDS)
        if closing.is_alive() and not may_hang:
            print(f"{driver.name} will not close", file=sys.stderr, flush=True)
            os._exit(1)  # the keeper starts the session again


def _working_player(engine: Engine, name: str) -> Player | None:
    try:
        player = Player(engine, name)
    except Failure:
        return None
    goal, deadline = engine.frame + _PLAYER_PROOF_FRAMES, time.monotonic() + _PLAYER_PROOF_SECONDS
    while player.is_running() and engine.frame < goal and time.monotonic() < deadline:
        time.sleep(0.005)
    if player.is_running():
        return player
    player.close()
    return None
