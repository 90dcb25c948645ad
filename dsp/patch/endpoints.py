"""What each endpoint is for, and the "endpoint details" JSON that views and workers read."""

from __future__ import annotations

import math
from enum import StrEnum

from ...lang.cmajor.description import Description, EndpointInfo
from ...lang.cmajor.ir.types import (
    BOOL,
    FLOAT32,
    FLOAT64,
    FLOATS,
    INT32,
    INT64,
    INTEGERS,
    Constant,
    Struct,
    Type,
    Vector,
)
from ...lang.jsontext import Json
from .values import describe_type


class Purpose(StrEnum):
    NONE = ""
    CONSOLE = "console"
    MIDI_IN = "midi in"
    MIDI_OUT = "midi out"
    PARAMETER = "parameter"
    AUDIO_IN = "audio in"
    AUDIO_OUT = "audio out"
    TIME_SIGNATURE = "time signature"
    TEMPO = "tempo"
    TRANSPORT_STATE = "transport state"
    POSITION = "timeline position"


# A word in the struct's name, and the types that each member may have.
_TIMELINE: dict[Purpose, tuple[str, dict[str, tuple[Type, ...]]]] = {
    Purpose.TIME_SIGNATURE: ("TimeSignature", {"numerator": INTEGERS, "denominator": INTEGERS}),
    Purpose.TEMPO: ("Tempo", {"bpm": (FLOAT32,)}),
    Purpose.TRANSPORT_STATE: ("TransportState", {"flags": INTEGERS}),
    Purpose.POSITION: (
        "Position",
        {"frameIndex": (INT64,), "quarterNote": (FLOAT64,), "barStartQuarterNote": (FLOAT64,)},
    ),
}


def purpose(endpoint: EndpointInfo) -> Purpose:
    if endpoint.name == "console" and not endpoint.is_input:
        return Purpose.CONSOLE
    if len(endpoint.types) != 1:
        return Purpose.NONE
    type_ = endpoint.types[0]
    if audio_channels(endpoint):
        return Purpose.AUDIO_IN if endpoint.is_input else Purpose.AUDIO_OUT
    if endpoint.kind == "stream":
        return Purpose.NONE
    if isinstance(type_, Struct):
        return _purpose_of_struct(endpoint, type_)
    if endpoint.is_input and type_ in (*INTEGERS, *FLOATS, BOOL) and "name" in dict(endpoint.annotation):
        return Purpose.PARAMETER
    return Purpose.NONE


def with_purpose(description: Description, wanted: Purpose) -> list[int]:
    """Endpoint numbers, in declaration order."""
    return [number for number, endpoint in enumerate(description.endpoints) if purpose(endpoint) is wanted]


def audio_channels(endpoint: EndpointInfo) -> int:
    """0 for an endpoint that does not carry audio."""
    if endpoint.kind != "stream":
        return 0
    type_ = endpoint.types[0]
    if isinstance(type_, Vector):
        return type_.size if type_.element in FLOATS else 0
    return int(type_ in FLOATS)


def channel_count(description: Description, *, inputs: bool) -> int:
    return sum(audio_channels(endpoint) for endpoint in description.endpoints if endpoint.is_input == inputs)


def details(description: Description) -> Json:
    return {
        "mainProcessor": description.main_processor,
        "mainProcessorLocation": f"{description.location}:",
        "inputs": [endpoint_details(endpoint) for endpoint in description.endpoints if endpoint.is_input],
        "outputs": [
            endpoint_details(endpoint) for endpoint in description.endpoints if not endpoint.is_input
        ],
    }


def endpoint_details(endpoint: EndpointInfo) -> Json:
    json: dict[str, Json] = {"endpointID": endpoint.name, "endpointType": endpoint.kind}
    types = [describe_type(type_) for type_ in endpoint.types]
    json |= {"dataType": types[0]} if len(types) == 1 else {"dataTypes": types}
    optional = {
        "annotation": {key: _annotation_json(value) for key, value in endpoint.annotation},
        "purpose": purpose(endpoint).value,
        "numAudioChannels": audio_channels(endpoint),
        "source": f"{endpoint.location}:" if endpoint.location.file else "",
    }
    return json | {key: value for key, value in optional.items() if value}


def _purpose_of_struct(endpoint: EndpointInfo, type_: Struct) -> Purpose:
    members = dict(type_.members)
    if endpoint.kind == "event" and "Message" in type_.short_name and list(members.values()) == [INT32]:
        return Purpose.MIDI_IN if endpoint.is_input else Purpose.MIDI_OUT
    for sort, (word, wanted) in _TIMELINE.items():
        is_alike = members.keys() == wanted.keys() and all(members[name] in wanted[name] for name in wanted)
        if word in type_.short_name and is_alike:
            return sort
    return Purpose.NONE


def _annotation_json(value: Constant) -> Json:
    if isinstance(value, tuple):
        return [_annotation_json(item) for item in value]
    if isinstance(value, complex):
        return {"real": _annotation_json(value.real), "imag": _annotation_json(value.imag)}
    return None if isinstance(value, float) and not math.isfinite(value) else value
