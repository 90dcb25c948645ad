"""One copy of a program's state, and the `cmaj_instance` that describes it to the runtime."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ...lang.cmajor.ir.layout import member_offsets, size_of
from ...lang.cmajor.ir.types import FLOAT64, Struct, Type, lane_type
from ..build.library import Pointer, address_of
from ..patch.endpoints import Purpose, audio_channels
from ..patch.inputs import Input
from . import runtime
from .program import Program
from .transport import Transport

# An input as it is known from build to build: its name, whether it takes events, and one of its types.
PortKey = tuple[str, bool, Type]

_TIMELINE = {
    "tempo": (Purpose.TEMPO, ("bpm",)),
    "signature": (Purpose.TIME_SIGNATURE, ("numerator", "denominator")),
    "play_state": (Purpose.TRANSPORT_STATE, ("flags",)),
    "position": (Purpose.POSITION, ("frameIndex", "quarterNote", "barStartQuarterNote")),
}


class Instance:
    """Once an engine has it, only `watch` and `interrupt` may be called until it is `Retired`."""

    def __init__(self, program: Program, rate: float, session_id: int = 1, *, start: bool = True) -> None:
        self.program = program
        self.rate = rate
        self.session_id = session_id
        self._ffi = ffi = runtime.declarations()
        self._runtime = runtime.library().functions
        self._kept: dict[str, Any] = {}  # the memory that `self.c` points to
        self.ports: dict[tuple[int, int], int] = {}  # by endpoint and type number
        self.state: Pointer = runtime.allocate_state(program.description.state_size)
        self.c: Pointer = ffi.new("cmaj_instance*")
        self.address = address_of(ffi, self.c)
        self.c.state = self.state
        self.c.host.externals = ffi.cast("void*", program.externals.address if program.externals else 0)
        self.c.host.natives = ffi.cast("void*", program.natives)
        for name in ("init", "send_event", "set_value", "process"):
            setattr(self.c, name, getattr(program.library.functions, f"cmaj_{name}"))
        self._describe_streams()
        self._describe_inputs()
        self._has_started = False
        if start:
            self.start()

    def start(self) -> None:
        """Runs `init()` on zeroed state."""
        if self._has_started:
            self.restore(runtime.allocate(len(self.state)))
        self._has_started = True
        self._runtime.cmaj_instance_start(self.c, self.rate, self.session_id)

    def apply(self, input_: Input) -> None:
        self._runtime.cmaj_instance_send(self.c, _port(input_), input_.data, input_.ramp_frames)

    def apply_midi(self, packed: int) -> None:
        self._runtime.cmaj_instance_send_midi(self.c, packed)

    def tell(self, transport: Transport) -> None:
        self._runtime.cmaj_instance_tell(self.c, native_transport(transport))

    def rehearse(self, frames: int, noise_level: float = 0) -> None:
        """Renders for nobody to hear."""
        self._runtime.cmaj_instance_rehearse(self.c, frames, noise_level)

    def value(self, endpoint: int) -> bytes:
        """Of an output value, at the end of the last block. Only for an engine that is not live."""
        data = self._ffi.new("char[]", size_of(self.program.description.endpoints[endpoint].types[0]))
        self.program.library.functions.cmaj_get_value(self.state, endpoint, data)
        return bytes(self._ffi.buffer(data))

    def snapshot(self) -> Pointer:
        copy = runtime.allocate(len(self.state))
        self._ffi.memmove(copy, self.state, len(self.state))
        return copy

    def restore(self, snapshot: Pointer) -> None:
        self._ffi.memmove(self.state, snapshot, len(self.state))

    def interrupt(self) -> None:
        """From any thread: makes the running call return, and the instance useless."""
        self.c.host.interrupt = 1

    @property
    def is_interrupted(self) -> bool:
        return bool(self.c.host.interrupt)

    @property
    def stopped_at(self) -> int:
        """0, or 1 + the index in `Description.loops` at which it was interrupted."""
        return int(self.c.host.stopped_at)

    def watch(self, endpoints: set[int]) -> None:
        """These audio endpoints, and no others, report their samples."""
        for index in range(self.c.audio_count):
            stream = self.c.audio + index
            self._runtime.cmaj_set_flag(
                self._ffi.addressof(stream, "is_watched"), stream.endpoint in endpoints
            )

    def take_over(self, fade_frames: int, replays_notes: bool) -> None:
        """Says how it is to replace whatever plays."""
        self.c.fade_frames, self.c.replays_notes = fade_frames, replays_notes

    def inherit(self, predecessor: Instance, plan: Pointer, repeats: Sequence[Input]) -> None:
        """The caller keeps `predecessor` and `plan` alive until this is `Swapped` or `Retired`."""
        self._kept["payloads"] = payloads = [self._ffi.from_buffer(each.data) for each in repeats]
        inputs = [(_port(each), data) for each, data in zip(repeats, payloads, strict=True)]
        self.c.predecessor, self.c.plan = predecessor.c, plan
        self.c.repeats, self.c.repeat_count = self._array("repeats", "cmaj_input", inputs), len(inputs)

    def connect(self, engine: Pointer, slot: int, ports: dict[PortKey, int]) -> None:
        """Gives each input a number in `ports`, which the slot keeps from build to build."""
        endpoints = self.program.description.endpoints
        own = {}
        sizes = [0] * len(endpoints)
        for number, endpoint in enumerate(endpoints):
            sizes[number] = len(sizes)
            for index, type_ in enumerate(endpoint.types if endpoint.kind != "stream" else ()):
                sizes.append(size_of(type_))
                if endpoint.is_input:
                    is_event = endpoint.kind == "event"
                    port = ports.setdefault((endpoint.name, is_event, type_), len(ports))
                    own[port] = (number, index if is_event else -1)
        table = [own.get(port, (-1, 0)) for port in range(len(ports))]
        self.ports = {(number, max(index, 0)): port for port, (number, index) in own.items()}
        self.c.ports, self.c.port_count = self._array("ports", "cmaj_port", table), len(table)
        self._runtime.cmaj_engine_adopt(engine, self.c, slot, self._array("sizes", "int", sizes))

    def _describe_streams(self) -> None:
        buffers, audio = [], []
        channels_before = {True: 0, False: 0}
        for number, endpoint in enumerate(self.program.description.endpoints):
            size = (
                size_of(endpoint.types[0]) * self._runtime.CMAJ_MAX_FRAMES if endpoint.kind == "stream" else 0
            )
            buffers.append(runtime.allocate(size) if size else self._ffi.NULL)
            if channels := audio_channels(endpoint):
                is_double = lane_type(endpoint.types[0]) is FLOAT64
                audio.append(
                    (number, endpoint.is_input, is_double, channels, channels_before[endpoint.is_input])
                )
                channels_before[endpoint.is_input] += channels
        self._kept["streams"] = buffers
        self.c.buffers = self._array("buffers", "void*", buffers)
        self.c.audio, self.c.audio_count = self._array("audio", "cmaj_audio_stream", audio), len(audio)
        self.c.output_channels = channels_before[False]

    def _describe_inputs(self) -> None:
        endpoints = self.program.description.endpoints
        midi = self.program.with_purpose(Purpose.MIDI_IN)
        self.c.midi_inputs, self.c.midi_input_count = self._array("midi", "int", midi), len(midi)
        for name, (purpose, members) in _TIMELINE.items():
            target = getattr(self.c, name)
            target.port.endpoint = -1
            # Only the last input of each sort is served, as in the reference.
            for number in self.program.with_purpose(purpose):
                type_ = endpoints[number].types[0]
                if endpoints[number].is_input and isinstance(type_, Struct):
                    offsets = dict(zip(dict(type_.members), member_offsets(type_), strict=True))
                    target.port = (number, 0 if endpoints[number].kind == "event" else -1)
                    target.offsets = [offsets[member] for member in members]

    def _array(self, name: str, element: str, items: Sequence[object]) -> Pointer:
        self._kept[name] = self._ffi.new(f"{element}[]", items)
        return self._kept[name]


def native_transport(transport: Transport) -> Pointer:
    t = transport
    fields = (t.frame, t.position, t.quarter_note, t.bpm, t.playing, t.numerator, t.denominator)
    return runtime.declarations().new("cmaj_transport*", fields)


def _port(input_: Input) -> tuple[int, int]:
    return input_.endpoint, input_.type_number if input_.is_event else -1
