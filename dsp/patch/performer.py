"""Runs one program a block at a time from Python, with its streams in their own types.

This is `csrc/program.h` and nothing more, which is what tests need. Audio goes through the engine.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from ...lang.cmajor.description import Description
from ...lang.cmajor.ir.types import Constant, Type
from ..build.library import Library, Pointer, address_of, interface
from . import wire
from .externals import BoundExternals
from .inputs import Input

DEFAULT_EVENT_BUFFER_SIZE = 32


@dataclass(frozen=True, slots=True)
class Event:
    endpoint: int
    frame: int  # counted from the performer's start
    type: Type
    value: Constant


@dataclass(frozen=True, slots=True)
class Block:
    streams: dict[int, bytes]  # by endpoint number, in wire layout
    events: list[Event]
    overruns: int  # how many event outputs had more than `event_buffer_size`, and lost the rest


class Performer:
    def __init__(
        self,
        library: Path,
        description: Description,
        externals: BoundExternals,
        rate: float,
        session_id: int = 1,
        event_buffer_size: int = DEFAULT_EVENT_BUFFER_SIZE,
    ) -> None:
        self.description = description
        self.frame = 0
        self._externals = externals
        self._rate, self._session_id, self._event_buffer_size = rate, session_id, event_buffer_size
        self._ffi = ffi = interface("program.h")
        self._library = Library(ffi, library)
        self._events: list[Event] = []
        self._counts: Counter[int] = Counter()
        self._callback = ffi.callback("void (void*, int, int, int, const void*)", self._note_event)
        self._host = ffi.new("cmaj_host*")
        self._host.output_event = self._callback
        self._host.externals = ffi.cast("void*", externals.address)
        self.restart()

    def restart(self) -> None:
        self._memory, self._state = self._aligned(self.description.state_size)
        self._library.functions.cmaj_init(self._state, self._host, self._rate, self._session_id)

    def send(self, input_: Input) -> None:
        functions, data = self._library.functions, self._ffi.from_buffer(input_.data)
        if input_.is_event:
            functions.cmaj_send_event(self._state, self._host, input_.endpoint, input_.type_number, data)
        else:
            functions.cmaj_set_value(self._state, input_.endpoint, data, input_.ramp_frames)

    def value(self, endpoint: int) -> Constant:
        type_ = self.description.endpoints[endpoint].types[0]
        data = self._ffi.new("char[]", wire.size_of(type_))
        self._library.functions.cmaj_get_value(self._state, endpoint, data)
        return wire.decode(type_, self._ffi.buffer(data)[:], self._externals.strings)

    def process(self, frames: int, streams: Mapping[int, bytes] | None = None) -> Block:
        """Input streams that are absent, or short, are silent."""
        ffi, endpoints = self._ffi, self.description.endpoints
        buffers = {}
        for number, endpoint in enumerate(endpoints):
            if endpoint.kind == "stream":
                buffers[number] = ffi.new("char[]", frames * wire.size_of(endpoint.types[0]))
                given = (streams or {}).get(number, b"")[: len(buffers[number])]
                ffi.memmove(buffers[number], given, len(given))
        pointers = ffi.new("void*[]", [buffers.get(number, ffi.NULL) for number in range(len(endpoints))])
        self._library.functions.cmaj_process(self._state, self._host, pointers, frames)
        self.frame += frames
        outputs = {n: ffi.buffer(buffer)[:] for n, buffer in buffers.items() if not endpoints[n].is_input}
        block = Block(outputs, self._events, sum(n > self._event_buffer_size for n in self._counts.values()))
        self._events, self._counts = [], Counter()
        return block

    def __enter__(self) -> Performer:
        return self

    def __exit__(self, *_: object) -> None:
        self._library.close()
        self._memory = self._state = None  # the callback's cycle would keep a large state alive

    def _aligned(self, size: int) -> tuple[Pointer, Pointer]:
        alignment = self._library.functions.CMAJ_STATE_ALIGNMENT
        memory = self._ffi.new("char[]", size + alignment)
        return memory, memory + -address_of(self._ffi, memory) % alignment

    def _note_event(self, _: Pointer, endpoint: int, type_number: int, frame: int, data: Pointer) -> None:
        self._counts[endpoint] += 1
        if self._counts[endpoint] <= self._event_buffer_size:
            type_ = self.description.endpoints[endpoint].types[type_number]
            size = wire.size_of(type_)
            value = wire.decode(
                type_, self._ffi.buffer(data, size)[:] if size else b"", self._externals.strings
            )
            self._events.append(Event(endpoint, self.frame + frame, type_, value))
