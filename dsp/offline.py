"""Plays a patch as fast as it will go: the live session's engine and host, on the rendered clock."""

from __future__ import annotations

import heapq
import itertools
import math
import random
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import Protocol

from ..lang.cmajor.ir.types import Constant, Type
from ..lang.diagnostics import Diagnostic
from ..lang.jsontext import Json
from .engine.engine import Engine
from .engine.instance import Instance
from .engine.program import Program
from .engine.reports import OutputEvent, Samples
from .engine.transport import Transport
from .engine.watchdog import time_limit
from .failure import Failure
from .patch import wire
from .patch.building import BuiltPatch
from .patch.connection import PatchHost
from .patch.externals import bind_externals
from .patch.inputs import Input, json_input, midi_inputs
from .patch.natives import BoundNatives
from .patch.parameters import Parameter
from .patch.values import Mismatch

_SLOT = 0
# Well inside the engine's queue, even when each action sends to several endpoints.
_ACTIONS_PER_CALL = 1024
# The frames in one call to the engine double while a call stays this brief, so that Python's share of
# the time vanishes for a light patch, and Ctrl+C is heard promptly with a heavy one.
_CALL_SECONDS = 0.05
_MAX_STRIDE = 1 << 16
# CPU time for one call, or for `init()`. A program that needs more is taken to be stuck.
MAX_CALL_SECONDS = 10.0


@dataclass(frozen=True, slots=True)
class Emitted:
    """An event that left the patch."""

    endpoint: str
    frame: int
    type: Type
    value: Constant


class Script(Protocol):
    """A client of the `PatchHost` that has a clock of its own, such as the patch's worker."""

    def run_until(self, seconds: float) -> None:
        """Handles its messages, and the timers due by this much rendered time. Called before each block."""

    def close(self) -> None: ...


class Renderer:
    def __init__(
        self,
        patch: BuiltPatch,
        inputs: int,
        outputs: int,
        block_size: int = 512,
        session_id: int | None = None,
    ) -> None:
        self.patch = patch
        self.frame = 0
        self.scripts: list[Script] = []
        self._frame_bytes = 4 * inputs
        self._block_size = self._stride = block_size
        self._transport = Transport(patch.rate)
        self._session_id = random.randint(1, 10**9) if session_id is None else session_id
        self._due: list[tuple[int, int, Callable[[], None]]] = []
        self._order = itertools.count()
        self._emitted: list[Emitted] = []
        self._externals = bind_externals(patch.manifest, patch.description)
        self._natives = BoundNatives(patch.description, patch.natives)
        self._program = Program(patch.library, patch.description, self._externals, self._natives.address)
        self._engine = Engine(patch.rate, inputs, outputs, block_size)
        self._send_at = 0
        self.host = PatchHost(self)
        self.restart()
        self.host.adopt(patch.manifest, patch.description, patch.rate, patch.warnings)
        for input_ in self.host.inputs_for(patch.description):
            self.send(input_)
        if patch.manifest.worker:
            from .worker.offline import OfflineWorker

            self.scripts.append(OfflineWorker(self.host, self._session_id))

    @property
    def engine_seconds(self) -> float:
        """CPU time so far, without Python's share."""
        return self._engine.rendering_seconds

    def at(self, frame: int, action: Callable[[], None]) -> None:
        """Runs `action`, a call on `host`, so that whatever it sends takes effect at `frame`."""
        heapq.heappush(self._due, (frame, next(self._order), action))

    def find_parameter(self, name: str) -> Parameter | None:
        """By its endpoint's name, or else by the name that it shows, in any case."""
        shown = [p for p in self.host.parameters.values() if p.name.casefold() == name.casefold()]
        return self.host.parameters.get(name) or (shown[0] if len(shown) == 1 else None)

    def set(self, name: str, value: Json, ramp_frames: int | None = None, frame: int = 0) -> None:
        """Sends to a parameter or any other input. Unlike a view's, a bad value raises `Failure`."""
        endpoints = enumerate(self.patch.description.endpoints)
        numbers = {info.name: number for number, info in endpoints if info.is_input and info.kind != "stream"}
        if parameter := self.find_parameter(name):
            name, value = parameter.id, _understood(parameter, value)
        elif name not in numbers:
            hint = f"its inputs are {', '.join(numbers)}" if numbers else ""
            raise Failure(
                Diagnostic("error", f"the patch has no event or value input called '{name}'", hint=hint)
            )
        try:
            json_input(self.patch.description, numbers[name], value)
        except Mismatch as error:
            raise Failure(f"cannot set '{name}': {error}") from None
        send = partial(self.host.send, name, value, ramp_frames)
        if frame > self.frame:
            self.at(frame, send)
        else:
            send()

    def midi_at(self, frame: int, packed: int) -> None:
        self.at(frame, partial(self._play_midi, packed))

    def set_tempo(self, bpm: float, numerator: int = 4, denominator: int = 4) -> None:
        """Plays the timeline from here on. Until this is called, the patch is told nothing of it."""
        if not (0 < bpm < math.inf and numerator > 0 and denominator > 0):
            raise Failure("the tempo and the time signature must be above 0")
        now = self._transport.at(self.frame)
        self._transport = replace(now, playing=True, bpm=bpm, numerator=numerator, denominator=denominator)
        self._engine.set_transport(self._transport)

    def render(self, frames: int, source: bytes | None = None) -> bytearray:
        """Interleaved float32, in and out. Raises `Failure`."""
        output = bytearray()
        start, end = self.frame, self.frame + frames
        while self.frame < end:
            for script in self.scripts:
                script.run_until(self.frame / self.patch.rate)
            stop = self._queue_until(
                min(end, self.frame + (self._block_size if self.scripts else self._stride))
            )
            first, last = (self._frame_bytes * (frame - start) for frame in (self.frame, stop))
            output += self._run(stop - self.frame, source[first:last] if source else None)
            self.frame = self._send_at = stop
            self._take_reports()
        return output

    def reset(self) -> None:
        """Restarts the patch with its default values, and drops all that was still to come."""
        self._due.clear()
        self.host.reset()

    def take_events(self) -> list[Emitted]:
        events, self._emitted = self._emitted, []
        return events

    def close(self) -> None:
        while self.scripts:
            self.scripts.pop().close()
        self._engine.close()

    # What the host needs of a player

    def send(self, input_: Input) -> None:
        if not self._engine.send(_SLOT, input_, self._send_at):
            raise Failure(f"too many events are waiting at frame {self._send_at}")

    def restart(self) -> None:
        self._instance = Instance(self._program, self.patch.rate, self._session_id, start=False)
        with self._guarded():
            self._instance.start()
        self._engine.start(_SLOT, self._instance)

    def _run(self, frames: int, source: bytes | None) -> bytearray:
        self._instance.watch(self.host.listened_to())
        with self._guarded():
            started = time.thread_time()
            rendered = self._engine.render(frames, source)
            seconds = time.thread_time() - started
        if seconds < _CALL_SECONDS and frames == self._stride < _MAX_STRIDE:
            self._stride *= 2
        return rendered

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        with time_limit(self._instance, MAX_CALL_SECONDS):
            yield
        self._natives.raise_any_error()
        if self._instance.stopped_at:
            loop = self.patch.description.loops[self._instance.stopped_at - 1]
            message = f"this loop was stopped after {MAX_CALL_SECONDS:g} s, since it never reached advance()"
            raise Failure(Diagnostic("error", message, loop))

    def _queue_until(self, end: int) -> int:
        """Hands the engine what is due before `end`. Returns how far it may now render."""
        for count in itertools.count():
            if not self._due or self._due[0][0] >= end:
                break
            if count >= _ACTIONS_PER_CALL and self._due[0][0] > self._send_at:
                return self._due[0][0]
            frame, _, action = heapq.heappop(self._due)
            self._send_at = max(frame, self.frame)
            action()
        return end

    def _play_midi(self, packed: int) -> None:
        for input_ in midi_inputs(self.patch.description, packed):
            self.send(input_)
        self.host.midi_heard(packed)

    def _take_reports(self) -> None:
        for report in self._engine.poll():
            if isinstance(report, OutputEvent):
                info = self.patch.description.endpoints[report.endpoint]
                type_ = info.types[report.type]
                value = wire.decode(type_, report.data, self._externals.strings)
                self._emitted.append(Emitted(info.name, report.frame, type_, value))
                self.host.output_event(report.endpoint, report.type, report.data)
            elif isinstance(report, Samples):
                self.host.audio(report.endpoint, report.data)


def _understood(parameter: Parameter, value: Json) -> float:
    number = parameter.parse(value) if isinstance(value, str) else value
    if not isinstance(number, int | float) or number != number:
        wanted = f"a number or one of {', '.join(parameter.labels)}" if parameter.labels else "a number"
        raise Failure(f"cannot set '{parameter.id}' to {value!r}: it takes {wanted}")
    return number
