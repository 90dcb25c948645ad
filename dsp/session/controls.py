"""The service for playing: parameters and morphs, notes from the keyboard, the transport, and panic."""

from __future__ import annotations

import time
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from msgspec.structs import asdict, replace

from ..engine.transport import Transport
from ..failure import Failure
from ..midi.wire import NOTE_OFF, NOTE_ON
from ..patch.inputs import pack_midi
from .protocol import Panic, PlayNote, SendMidi, SetOptions, SetParameters, SetTransport
from .server import Peer
from .service import Service

if TYPE_CHECKING:
    from .session import Session


@dataclass(slots=True)
class _Morph:
    start: float
    target: float
    began: float
    seconds: float
    latest: float  # the value that it last left, so that a hand on the slider ends it


@dataclass(frozen=True, slots=True)
class _Note:
    group: int
    ends: int


class Controls(Service):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._morphs: dict[str, _Morph] = {}
        self._notes: dict[int, _Note] = {}
        session.handle(SetParameters, self._set_parameters)
        session.handle(SendMidi, self._send_midi)
        session.handle(PlayNote, self._play_note)
        session.handle(SetTransport, lambda message, _: session.set_transport(**_given(message)))
        session.handle(SetOptions, self._set_options)
        session.handle(Panic, lambda *_: session.panic())

    def tick(self) -> None:
        if self._morphs:
            self._advance_morphs()
        for number in [n for n, note in self._notes.items() if note.ends < self.session.engine.frame]:
            del self._notes[number]
            self.session.deck.host.midi_heard(pack_midi(bytes((NOTE_OFF, number, 0))))

    def transport_changed(self, transport: Transport) -> None:
        if self.session.options.quantum != "now":
            self._aim_swaps_again()

    def engine_changed(self) -> None:
        self._notes.clear()

    def panic(self) -> None:
        self._morphs.clear()
        self._notes = {number: _Note(note.group, -1) for number, note in self._notes.items()}

    def _set_options(self, message: SetOptions, _: Peer) -> None:
        self.session.set_options(replace(self.session.options, **_given(message)))
        self._aim_swaps_again()

    def _aim_swaps_again(self) -> None:
        for deck in self.session.decks.values():
            if deck.status.stage == "waiting":
                deck.stage.recall()

    def _set_parameters(self, message: SetParameters, _: Peer) -> None:
        current = self.session.deck.host.values()
        for name, target in message.values.items():
            self._morphs.pop(name, None)
            if name in current and message.seconds:
                self._morphs[name] = _Morph(
                    current[name], target, time.monotonic(), message.seconds, current[name]
                )
            else:
                self.session.set_parameter(name, target)

    def _advance_morphs(self) -> None:
        deck, now = self.session.deck, time.monotonic()
        before = deck.host.values()
        self._morphs = {
            name: morph for name, morph in self._morphs.items() if before.get(name) == morph.latest
        }
        for name, morph in list(self._morphs.items()):
            parameter, share = deck.parameters[name], (now - morph.began) / morph.seconds
            if share >= 1:
                value = self._morphs.pop(name).target
            elif parameter.labels or parameter.is_boolean:  # the choices between two others mean nothing
                value = morph.target if share >= 0.5 else morph.start
            else:
                start, end = parameter.position(morph.start), parameter.position(morph.target)
                value = parameter.value_at(start + share * (end - start))
            self.session.set_parameter(name, value)
        after = deck.host.values()
        for name, morph in self._morphs.items():
            morph.latest = after[name]

    def _send_midi(self, message: SendMidi, _: Peer) -> None:
        if not self.session.send_midi(message.data):
            raise Failure("a MIDI message was dropped, because too many events are waiting")

    def _play_note(self, message: PlayNote, _: Peer) -> None:
        engine, slot = self.session.engine, self.session.deck.slot
        soon = engine.frame_at(time.monotonic())
        note = self._notes.get(message.note)
        if note and note.ends > soon:
            engine.cancel(note.group)
        else:
            start = max(note.ends, engine.frame) if note else engine.frame  # never before its own note-off
            if not self.session.send_midi(bytes((NOTE_ON, message.note, message.velocity)), start):
                return
        note = self._notes[message.note] = _Note(
            engine.new_group(), soon + round(message.seconds * engine.rate)
        )
        engine.send_midi(slot, bytes((NOTE_OFF, message.note, 0)), note.ends, note.group)


def _given(message: SetOptions | SetTransport) -> dict[str, Any]:
    return {name: value for name, value in asdict(message).items() if value is not None}
