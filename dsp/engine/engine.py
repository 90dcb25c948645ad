"""The engine: slots of playing instances, and the events queued ahead for them.

Offline, call `render`. Live, a driver calls the same C function from its own thread.
"""

from __future__ import annotations

import itertools
import struct
import threading
import time
from collections.abc import Iterator
from typing import Any

from ..build.library import Pointer, address_of
from ..failure import Failure
from ..patch.inputs import Input, pack_midi
from . import runtime
from .instance import Instance, PortKey, native_transport
from .reports import NotFinite, OutputEvent, Report, Retired, Samples, Stuck, Swapped
from .transport import Transport

NOW = 0
SLOTS = 16

# Above `CMAJ_REPORT_RESERVE` twice over, and a block in which every frame sends events.
_REPORT_BYTES = 8 * 1024 * 1024
# So that the reports which give borrowed memory back always fit in `CMAJ_REPORT_RESERVE`.
_MAX_BORROWED = 16384
# Whoever reads the tap may be held up for this long before a recording has a hole in it.
_TAP_SECONDS = 8

_REPORT = struct.Struct("qPiiiiii")
_TAP_PIECE = struct.Struct("qq")
_SAMPLE_BYTES = 4


class Engine:
    """Any thread may call any method, but only one may `render`, one `poll` and one `read_tap`."""

    def __init__(
        self, rate: int, inputs: int = 2, outputs: int = 2, block_size: int = 512, live: bool = False
    ) -> None:
        """A `live` engine is stereo, and has the limiter, the guard against NaN, and the tap."""
        assert not live or inputs == outputs == 2
        self.rate, self.inputs, self.outputs = rate, inputs, outputs
        self._ffi = ffi = runtime.declarations()
        self._c = c = runtime.library().functions
        self._lock = threading.RLock()
        self._memory: list[Pointer] = []
        self._instances: dict[int, Instance] = {}
        self._borrowed: dict[int, Pointer] = {}
        self._current: list[Instance | None] = [None] * SLOTS
        self._ports: list[dict[PortKey, int]] = [{} for _ in range(SLOTS)]
        self._groups = itertools.count(1)
        self._unread: list[Report] = []
        self._command = ffi.new("cmaj_command*")
        self.c: Pointer = ffi.new("cmaj_engine*")
        self.c.rate, self.c.inputs, self.c.outputs = rate, inputs, outputs
        self.c.block_size, self.c.is_live = block_size, live
        self.c.monotonic_clock, self.c.thread_clock = time.CLOCK_MONOTONIC, time.CLOCK_THREAD_CPUTIME_ID
        # On some systems the clock that C can name is not the one behind `time.monotonic`.
        self._clock_offset = time.monotonic() - time.clock_gettime(time.CLOCK_MONOTONIC)
        command_bytes = c.CMAJ_MAX_COMMANDS * ffi.sizeof("cmaj_command")
        self.rendering_seconds = 0.0  # CPU time in the block function, under `render`
        self.c.schedule = self._allocate(command_bytes)
        self.c.scratch = self._allocate(c.CMAJ_MAX_FRAMES * (inputs + outputs) * _SAMPLE_BYTES)
        tap_bytes = _TAP_SECONDS * rate * 2 * _SAMPLE_BYTES if live else 1
        for queue, size in (
            (self.c.commands, command_bytes),
            (self.c.reports, _REPORT_BYTES),
            (self.c.tap, tap_bytes),
        ):
            queue.bytes, queue.capacity = self._allocate(size), size

    def __enter__(self) -> Engine:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Lets go of every instance. No driver may be running."""
        with self._lock:
            self._ffi.memmove(
                self.c.slots, bytes(self._ffi.sizeof(self.c.slots)), self._ffi.sizeof(self.c.slots)
            )
            self._instances.clear()
            self._current = [None] * SLOTS
            self._unread.clear()

    # Slots

    def start(self, slot: int, instance: Instance | None, frame: int = NOW) -> None:
        """`instance` takes the slot at `frame`, instead of any other that still waits for it.

        Offline, `send` takes its endpoint numbers from now on; live, once `poll` has said `Swapped`.
        """
        with self._lock:
            if instance:
                instance.connect(self.c, slot, self._ports[slot])
                self._instances[instance.address] = instance
            if not (self.c.is_live and instance):
                self._current[slot] = instance
            self._order(self._c.CMAJ_SWAP, slot=slot, frame=frame, pointer=instance and instance.c)

    def withdraw(self, slot: int) -> None:
        """Retires the instance that waits for the slot, unless it is too late."""
        self._order(self._c.CMAJ_WITHDRAW, slot=slot)

    def playing(self, slot: int) -> Instance | None:
        return self._current[slot]

    def held_notes(self, slot: int) -> int:
        return int(self._c.cmaj_gauge(self.c.gauges.held_notes + slot))

    def interrupt(self) -> None:
        """Stops whichever instance the audio thread is running."""
        with self._lock:
            if instance := self._instances.get(self.gauge("running")):
                instance.interrupt()

    # Events

    def new_group(self) -> int:
        return next(self._groups)

    def send(self, slot: int, input_: Input, frame: int = NOW, group: int = 0) -> bool:
        """False if the queue is full. An event for an empty slot is dropped."""
        with self._lock:
            if (instance := self._current[slot]) is None:
                return True
            port = instance.ports[input_.endpoint, input_.type_number]
            place = {"slot": slot, "port": port, "frame": frame, "group": group, "number": input_.ramp_frames}
            if len(input_.data) <= self._c.CMAJ_INLINE_BYTES:
                return self._submit(self._c.CMAJ_EVENT, data=input_.data, **place)
            return len(self._borrowed) < _MAX_BORROWED and self._lend(
                self._c.CMAJ_EVENT, input_.data, **place
            )

    def send_midi(self, slot: int, data: bytes, frame: int = NOW, group: int = 0) -> bool:
        """To every MIDI input of the slot. A message of over three bytes is dropped."""
        if len(data) > 3:
            return True
        return self._submit(self._c.CMAJ_MIDI, slot=slot, frame=frame, group=group, number=pack_midi(data))

    def cancel(self, group: int, since: int = NOW) -> None:
        """Drops the group's queued events for frame `since` and after."""
        self._order(self._c.CMAJ_CANCEL, group=group, frame=since)

    def panic(self) -> None:
        """Drops all queued events, and mutes every slot until it gets an instance that inherits nothing."""
        self._order(self._c.CMAJ_PANIC)

    def set_transport(self, transport: Transport) -> None:
        data = bytes(self._ffi.buffer(native_transport(transport)))
        self._order(self._c.CMAJ_TRANSPORT, frame=transport.frame, data=data)

    # Audio

    def set_limiter(self, on: bool) -> None:
        self._order(self._c.CMAJ_LIMITER, number=on)

    def set_source(self, looped: bytes = b"", *, live: bool = False) -> None:
        """The input becomes the interleaved float32 frames of `looped`, the driver's, or silence."""
        if looped:
            self._lend(self._c.CMAJ_SOURCE, looped, number=len(looped) // (self.inputs * _SAMPLE_BYTES))
        else:
            self._order(self._c.CMAJ_SOURCE, number=live)

    def render(self, frames: int, source: Any = None) -> bytearray:
        """`source` is any buffer of `frames` interleaved float32 frames, as the result is."""
        rendered = bytearray(frames * self.outputs * _SAMPLE_BYTES)
        output = self._ffi.from_buffer("float[]", rendered)
        input_ = self._ffi.from_buffer("float[]", source) if source is not None and self.inputs else None
        if input_ is not None and len(input_) < frames * self.inputs:
            raise ValueError(f"the source is shorter than {frames} frames")
        done = 0
        while done < frames:
            here = self._ffi.NULL if input_ is None else input_ + done * self.inputs
            target, started = output + done * self.outputs, time.thread_time()
            done += self._c.cmaj_engine_render(self.c, here, target, frames - done)
            self.rendering_seconds += time.thread_time() - started
            self._unread += self._reports()
        self._ffi.release(output)
        return rendered

    def poll(self) -> list[Report]:
        """All that has happened since the last call, in order."""
        reports, self._unread = self._unread, []
        return reports + self._reports()

    def read_tap(self) -> Iterator[tuple[int, bytes]]:
        """The live output since the last call, as unbroken runs, each with its first frame."""
        data = memoryview(self._drain(self.c.tap))
        place, first, following = 0, 0, 0
        pieces: list[memoryview] = []
        while place < len(data):
            frame, count = _TAP_PIECE.unpack_from(data, place)
            if pieces and frame != following:
                yield first, b"".join(pieces)
                pieces = []
            first, following = first if pieces else frame, frame + count
            start, place = place + _TAP_PIECE.size, place + _TAP_PIECE.size + count * 2 * _SAMPLE_BYTES
            pieces.append(data[start:place])
        if pieces:
            yield first, b"".join(pieces)

    # Time

    @property
    def frame(self) -> int:
        """The next to be rendered."""
        return self.gauge("frame")

    def time_of(self, frame: int) -> float:
        """When that frame is rendered, by `time.monotonic`."""
        return self._epoch() + frame / self.rate

    def frame_at(self, moment: float) -> int:
        """A frame still to come, a fixed time after `moment`, so that events keep their spacing."""
        return round((moment - self._epoch()) * self.rate) + self.gauge("block_frames") + self.rate // 1000

    def gauge(self, name: str) -> int:
        """A member of `cmaj_gauges`."""
        return int(self._c.cmaj_gauge(self._ffi.addressof(self.c.gauges, name)))

    def _epoch(self) -> float:
        epoch = self.gauge("epoch")
        return epoch / 1e9 + self._clock_offset if epoch else time.monotonic()

    # The queues

    def _allocate(self, size: int) -> Pointer:
        self._memory.append(runtime.allocate(size))
        return self._ffi.cast("void*", self._memory[-1])

    def _submit(
        self,
        kind: int,
        *,
        slot: int = 0,
        frame: int = NOW,
        port: int = 0,
        group: int = 0,
        number: int = 0,
        pointer: Pointer = None,
        data: bytes = b"",
    ) -> bool:
        if not 0 <= slot < SLOTS:
            raise IndexError(f"there is no slot {slot}")
        with self._lock:
            self._command[0] = (frame, 0, kind, slot, port, group, number, 0, pointer or self._ffi.NULL, data)
            return bool(self._c.cmaj_engine_submit(self.c, self._command))

    def _order(self, kind: int, **fields: Any) -> None:
        if not self._submit(kind, **fields):
            raise Failure("the audio engine has stopped taking commands")

    def _lend(self, kind: int, payload: bytes, **fields: Any) -> bool:
        copy = self._ffi.new("char[]", payload)
        with self._lock:
            if is_sent := self._submit(kind, pointer=copy, **fields):
                self._borrowed[address_of(self._ffi, copy)] = copy
        return is_sent

    def _drain(self, queue: Pointer) -> bytearray:
        pointer = self._ffi.addressof(queue)
        data = bytearray(self._c.cmaj_queue_waiting(pointer))
        if data:
            with self._ffi.from_buffer(data) as target:
                self._c.cmaj_queue_read(pointer, target, len(data))
        return data

    def _reports(self) -> list[Report]:
        data, c = self._drain(self.c.reports), self._c
        reports: list[Report] = []
        place = 0
        while place < len(data):
            frame, subject, kind, slot, endpoint, detail, size, _ = _REPORT.unpack_from(data, place)
            place += _REPORT.size + size
            with self._lock:
                if kind == c.CMAJ_RELEASED:
                    del self._borrowed[subject]
                elif (instance := self._instances.get(subject)) is None:
                    continue  # the engine has been closed
                elif kind == c.CMAJ_OUTPUT_EVENT:
                    payload = bytes(data[place - size : place])
                    reports.append(OutputEvent(slot, frame, endpoint, detail, payload, instance))
                elif kind == c.CMAJ_STREAM:
                    reports.append(Samples(slot, endpoint, bytes(data[place - size : place]), instance))
                elif kind == c.CMAJ_SWAPPED:
                    if self.c.is_live:
                        self._current[slot] = instance
                    reports.append(Swapped(slot, frame, instance, detail))
                elif kind == c.CMAJ_RETIRED:
                    reports.append(Retired(slot, self._instances.pop(subject)))
                else:
                    reports.append((Stuck if kind == c.CMAJ_STUCK else NotFinite)(slot, instance))
        return reports
