"""The service that passes on what the main deck's patch sends out: MIDI, console text and other events."""

from __future__ import annotations

import time
from typing import TYPE_CHECKING

from ...lang.cmajor.ir.types import VOID
from ..engine.reports import OutputEvent
from ..midi.wire import describe, length_of
from ..patch import wire
from ..patch.console import console_text
from ..patch.endpoints import Purpose
from .protocol import Printed
from .service import Service

if TYPE_CHECKING:
    from .session import Session

# A patch can print on every frame. Nobody reads more than this, and the rest is only counted.
_BATCH_SECONDS = 0.05
_MAX_BATCH_ITEMS = 200
_MAX_ITEM_BYTES = 1024


class Printing(Service):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._events: list[OutputEvent] = []
        self._dropped = 0
        self._lost = 0
        self._sent_at = 0.0

    def output_event(self, event: OutputEvent) -> None:
        if event.slot != self.session.deck.slot:
            return
        if event.instance.program.purpose(event.endpoint) is Purpose.MIDI_OUT and (data := _midi(event)):
            self.session.tell(lambda service: service.midi_out(event.frame, data))
        if len(self._events) < _MAX_BATCH_ITEMS:
            self._events.append(event)
        else:
            self._dropped += 1

    def tick(self) -> None:
        if not self._events or time.monotonic() - self._sent_at < _BATCH_SECONDS:
            return
        events, self._events, self._sent_at = self._events, [], time.monotonic()
        lost = self.session.engine.gauge("lost_events")
        dropped, self._dropped, self._lost = self._dropped + max(0, lost - self._lost), 0, lost
        if not self.session.server.peers:
            return
        console, others = [], []
        for event in events:
            if event.instance.program.purpose(event.endpoint) is Purpose.CONSOLE:
                console.append(_text(event))
            else:
                others.append((event.description.endpoints[event.endpoint].name, _text(event)))
        for peer in self.session.server.peers:
            peer.offer(Printed("".join(console), tuple(others), dropped))


def _midi(event: OutputEvent) -> bytes:
    data = event.data[2::-1]  # three bytes of a little-endian int32
    return data[: length_of(data[0])] if data[0] & 0x80 else b""


def _text(event: OutputEvent) -> str:
    program = event.instance.program
    type_ = event.description.endpoints[event.endpoint].types[event.type]
    if program.purpose(event.endpoint) is Purpose.MIDI_OUT and (data := _midi(event)):
        return describe(data)
    if type_ is VOID or len(event.data) > _MAX_ITEM_BYTES:
        return f"({type_})"
    return console_text(type_, wire.decode(type_, event.data, program.strings))
