"""What a host sends into a program, encoded and ready for a queue."""

from __future__ import annotations

import struct
from dataclasses import dataclass

from ...lang.cmajor.description import Description
from ...lang.jsontext import Json
from . import values, wire
from .endpoints import Purpose, with_purpose
from .parameters import Parameter


@dataclass(frozen=True, slots=True)
class Input:
    """An event, or a new target for a value endpoint."""

    endpoint: int
    is_event: bool
    type_number: int
    data: bytes
    ramp_frames: int = 0


def json_input(description: Description, endpoint: int, value: Json, ramp_frames: int = 0) -> Input:
    """Raises `values.Mismatch`."""
    info = description.endpoints[endpoint]
    if not info.is_input or info.kind == "stream":
        raise values.Mismatch(f"'{info.name}' is not an event or value input")
    number, constant = values.choose(info.types, value)
    return Input(
        endpoint, info.kind == "event", number, wire.encode(info.types[number], constant), ramp_frames
    )


def parameter_input(
    description: Description, parameter: Parameter, value: float, ramp_frames: int = 0
) -> Input:
    number = value if parameter.number_kind == "float" else int(value)
    return json_input(description, parameter.endpoint, number, ramp_frames)


def pack_midi(message: bytes) -> int:
    """A message of up to three bytes, as `std::midi::Message` holds it."""
    return int.from_bytes(message.ljust(3, b"\0"), "big")


def midi_inputs(description: Description, packed: int) -> list[Input]:
    """Every MIDI input gets every message."""
    data = struct.pack("i", packed & 0xFFFFFF)
    return [Input(number, True, 0, data) for number in with_purpose(description, Purpose.MIDI_IN)]
