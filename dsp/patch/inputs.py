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


def tempo_inputs(description: Description, bpm: float) -> list[Input]:
    return _timeline(description, Purpose.TEMPO, {"bpm": bpm})


def time_signature_inputs(description: Description, numerator: int, denominator: int) -> list[Input]:
    return _timeline(
        description, Purpose.TIME_SIGNATURE, {"numerator": numerator, "denominator": denominator}
    )


def transport_inputs(
    description: Description, playing: bool, recording: bool = False, looping: bool = False
) -> list[Input]:
    return _timeline(description, Purpose.TRANSPORT_STATE, {"flags": playing + 2 * recording + 4 * looping})


def position_inputs(
    description: Description, frame: int, quarter_note: float, bar_start: float
) -> list[Input]:
    position = {"frameIndex": frame, "quarterNote": quarter_note, "barStartQuarterNote": bar_start}
    return _timeline(description, Purpose.POSITION, position)


def _timeline(description: Description, sort: Purpose, value: Json) -> list[Input]:
    """Only the last input of each sort is served, as in the reference."""
    numbers = [number for number in with_purpose(description, sort) if description.endpoints[number].is_input]
    return [json_input(description, number, value) for number in numbers[-1:]]
