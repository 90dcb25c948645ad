"""The three ways to ask for an exact pitch, and which of them a patch understands."""

from __future__ import annotations

import struct
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ...lang.cmajor.description import Description
from ...lang.cmajor.ir.types import FLOAT32, Struct
from ..midi.wire import BEND, CONTROL, NOTE_OFF, NOTE_ON
from ..patch.endpoints import Purpose, with_purpose
from ..patch.inputs import Input

Event = bytes | Input  # MIDI, or an event for one endpoint

# MPE's default, which is also what `std::midi` assumes. A step of the wheel is then 0.59 cent.
DEFAULT_BEND_RANGE = 48
VELOCITY = 100
_CENTRE = 8192  # of a 14-bit value

# A status byte that MIDI leaves undefined. Our `std::midi::MPEConverter` adds its 14-bit value, in
# 16384ths of a semitone, to the next note-on or note-off.
_TUNING = 0xF5


class Tone(NamedTuple):
    channel: int
    pitch: float

    @property
    def key(self) -> int:
        return min(max(round(self.pitch), 0), 127)

    @property
    def detune(self) -> float:
        return self.pitch - self.key


def _free_channel(pitch: float, busy: Sequence[Tone]) -> Tone | None:
    """The lowest channel without this key, since a note-off would end both notes of a unison."""
    key = Tone(0, pitch).key
    taken = {tone.channel for tone in busy if tone.key == key}
    return next((Tone(channel, pitch) for channel in range(16) if channel not in taken), None)


@dataclass(frozen=True, slots=True)
class TunedMidi:
    """For a patch whose notes go through `std::midi::MPEConverter`."""

    length_endpoint: int | None = None  # lets an envelope fit itself to the note

    def choose(self, pitch: float, busy: Sequence[Tone], by_rest: Sequence[int]) -> Tone | None:
        return _free_channel(pitch, busy) if abs(Tone(0, pitch).detune) <= 0.5 else None

    def start(self, tone: Tone, seconds: float) -> list[Event]:
        events: list[Event] = [self._tuning(tone), bytes((NOTE_ON | tone.channel, tone.key, VELOCITY))]
        if self.length_endpoint is not None:
            events.insert(0, Input(self.length_endpoint, True, 0, struct.pack("f", seconds)))
        return events

    def stop(self, tone: Tone) -> list[Event]:
        return [self._tuning(tone), bytes((NOTE_OFF | tone.channel, tone.key, 0))]

    @staticmethod
    def _tuning(tone: Tone) -> bytes:
        amount = min(_CENTRE + round(tone.detune * 2 * _CENTRE), 2 * _CENTRE - 1)
        return bytes((_TUNING, amount >> 7, amount & 0x7F))


@dataclass(frozen=True, slots=True)
class NoteEvents:
    """For a patch with `std::notes` inputs. Each is an endpoint's number and a type's number in it."""

    on: tuple[int, int]
    off: tuple[int, int] | None

    def choose(self, pitch: float, busy: Sequence[Tone], by_rest: Sequence[int]) -> Tone | None:
        return _free_channel(pitch, busy)

    def start(self, tone: Tone, seconds: float) -> list[Event]:
        return [Input(self.on[0], True, self.on[1], struct.pack("iff", *tone, VELOCITY / 127))]

    def stop(self, tone: Tone) -> list[Event]:
        return [Input(self.off[0], True, self.off[1], struct.pack("iff", *tone, 0))] if self.off else []


@dataclass(frozen=True, slots=True)
class Mpe:
    """A channel and a bend for each note, in MPE's lower zone: channel 1 is left to the master."""

    bend_range: int = DEFAULT_BEND_RANGE

    def set_up(self) -> list[bytes]:
        """Declares the zone (registered parameter 6), then each channel's bend range (parameter 0)."""
        messages = _registered(0, 6, 15)
        for channel in range(1, 16):
            messages += _registered(channel, 0, self.bend_range)
        return messages

    def choose(self, pitch: float, busy: Sequence[Tone], by_rest: Sequence[int]) -> Tone | None:
        """The channel that has rested longest, so that the bend disturbs no tail."""
        wanted = Tone(0, pitch)
        if abs(wanted.detune) > self.bend_range:
            return None
        taken = {0, *(tone.channel for tone in busy)}
        if (channel := next((each for each in by_rest if each not in taken), None)) is not None:
            return Tone(channel, pitch)
        # With all fifteen in use, share the nearest bend rather than put a held note out of tune.
        clashing = {tone.channel for tone in busy if tone.key == wanted.key}
        others = [tone for tone in busy if tone.channel not in clashing and abs(tone.detune) < 0.5]
        nearest = min(others, key=lambda tone: abs(tone.detune - wanted.detune), default=None)
        return Tone(nearest.channel, wanted.key + nearest.detune) if nearest else None

    def start(self, tone: Tone, seconds: float) -> list[Event]:
        wheel = min(_CENTRE + round(tone.detune / self.bend_range * _CENTRE), 2 * _CENTRE - 1)
        bend = bytes((BEND | tone.channel, wheel & 0x7F, wheel >> 7))
        return [bend, bytes((NOTE_ON | tone.channel, tone.key, VELOCITY))]

    def stop(self, tone: Tone) -> list[Event]:
        return [bytes((NOTE_OFF | tone.channel, tone.key, 0))]


def _registered(channel: int, parameter: int, value: int) -> list[bytes]:
    controls = ((101, 0), (100, parameter), (6, value), (38, 0), (101, 127), (100, 127))
    return [bytes((CONTROL | channel, control, data)) for control, data in controls]


Voicing = TunedMidi | NoteEvents | Mpe


def voicing_for(description: Description) -> Voicing | None:
    """None for a patch that takes no notes."""
    takes_midi = bool(with_purpose(description, Purpose.MIDI_IN))
    if takes_midi and any(node.processor.endswith("std::midi::MPEConverter") for node in description.nodes):
        return TunedMidi(_length_input(description))
    if on := _note_input(description, "NoteOn"):
        return NoteEvents(on, _note_input(description, "NoteOff"))
    return Mpe() if takes_midi else None


def _length_input(description: Description) -> int | None:
    for number, endpoint in enumerate(description.endpoints):
        if (endpoint.name, endpoint.kind, endpoint.types) == ("noteLength", "event", (FLOAT32,)):
            return number if endpoint.is_input and "name" not in dict(endpoint.annotation) else None
    return None


def _note_input(description: Description, name: str) -> tuple[int, int] | None:
    for number, endpoint in enumerate(description.endpoints):
        for index, type_ in enumerate(
            endpoint.types if endpoint.is_input and endpoint.kind == "event" else ()
        ):
            if isinstance(type_, Struct) and type_.name == f"std::notes::{name}":
                return number, index
    return None
