"""Where each instrument's notes go in a session: its own deck, the editor's patch, or a MIDI output."""

from __future__ import annotations

import time
from collections.abc import Collection
from functools import partial
from typing import TYPE_CHECKING

from ...lang.rmt import instruments as names
from ..midi.ports import Listener
from ..midi.service import MidiService
from ..session.protocol import Carried
from . import instruments
from .destination import Destination
from .midi_out import MidiOut
from .player import Cut
from .voicing import Event, voicing_for

if TYPE_CHECKING:
    from ..session.deck import Deck
    from ..session.session import Session

# An instrument costs time even in silence, so it is unloaded once it has gone unused for this long.
_IDLE_SECONDS = 30.0


class Band:
    def __init__(self, session: Session) -> None:
        self.on_patch = False
        self.port = ""
        self._session = session
        self._decks: dict[str, Deck] = {}
        self._last_used: dict[str, float] = {}
        self._destinations: dict[int, Destination | None] = {}  # by slot
        self._carried: dict[int, Carried | None] = {}
        self._outputs: dict[str, MidiOut] = {}  # a port that was left stays, to deliver its note-offs

    def use_port(self, port: str) -> None:
        self.port = port
        if port and port not in self._outputs:
            midi = self._session.service(MidiService)
            self._outputs[port] = self._output(port)
            midi.ports.listen(Listener(lambda direction, name: (direction, name) == ("out", port)))
            midi.ports.refresh()

    def _output(self, port: str) -> MidiOut:
        send = partial(self._session.service(MidiService).send_at_frame, port)
        return MidiOut(send, self._session.engine.rate)

    def hire(self, wanted: Collection[str]) -> None:
        """Loads the instruments that are `wanted`, and lets go of those that have long not been."""
        now = time.monotonic()
        for name in () if self.on_patch or self.port else set(wanted) - {names.PATCH}:
            self._last_used[name] = now
            if name not in self._decks:
                self._decks[name] = self._session.open_deck(instruments.patch_of(name))
        for name in [name for name in self._decks if now - self._last_used[name] > _IDLE_SECONDS]:
            self._dismiss(name)

    def _dismiss(self, name: str) -> None:
        deck = self._decks.pop(name)
        self._destinations.pop(deck.slot, None)
        self._session.close_deck(deck)

    def is_building(self, wanted: Collection[str]) -> bool:
        decks = [] if self.port else [self._deck(name) for name in wanted]
        return any(
            deck
            and not (deck.description and deck.stage.take)
            and deck.status.stage in ("building", "optimising", "waiting")
            for deck in decks
        )

    def lacks_patch(self, wanted: Collection[str]) -> bool:
        """Whether some of `wanted` are for the editor's patch, and it cannot play them."""
        main = self._session.deck
        return any(self._deck(name) is main and not self.destination(name) for name in wanted)

    def deck_changed(self, deck: Deck) -> None:
        """Nothing else shows the errors of an instrument that is not in the editor."""
        name = next((name for name, each in self._decks.items() if each is deck is self._deck(name)), None)
        errors = [str(each) for each in deck.status.diagnostics if each.severity == "error"]
        if name and deck.status.stage == "failed" and errors:
            self._session.notify("error", f"the instrument {name}: {errors[0]}")

    def swapped(self, deck: Deck) -> bool:
        """Returns whether any notes now have to go another way."""
        known = self._destinations.get(deck.slot)
        voicing = voicing_for(deck.description) if deck.description else None
        # A fresh start has lost the held notes. A promotion reports the very record of the build before.
        carried = deck.status.playing.carried if deck.status.playing else None
        has_restarted = carried is not self._carried.get(deck.slot) and bool(carried and carried.from_scratch)
        self._carried[deck.slot] = carried
        is_different = has_restarted or voicing != (known and known.voicing)
        if is_different:
            send, rate = partial(self._send, deck.slot), self._session.engine.rate
            self._destinations[deck.slot] = Destination(voicing, send, rate) if voicing else None
        if deck is self._session.deck:
            # The user may just have made their own copies, to open one of them here.
            for name in [
                name for name, each in self._decks.items() if each.path != instruments.patch_of(name)
            ]:
                self._dismiss(name)
            return True
        return is_different

    def tick(self) -> None:
        for output in self._outputs.values():
            output.hand_over(self._session.engine.frame)

    def forget_queued(self) -> None:
        """After a panic, or on a new engine, whose clock and rate are different."""
        for port, output in self._outputs.items():
            output.abandon(self._session.engine.frame)
            self._outputs[port] = self._output(port)
        self._destinations.clear()
        for deck in (self._session.deck, *self._decks.values()):
            self.swapped(deck)

    # What a player needs of its stage

    def destination(self, instrument: str) -> Destination | None:
        if self.port:
            return self._outputs[self.port].destination
        deck = self._deck(instrument)
        return self._destinations.get(deck.slot) if deck else None

    def cancel(self, group: int, since: int) -> Cut:
        engine = self._session.engine
        since = max([since, *(output.first_open_frame for output in self._outputs.values())])
        for output in self._outputs.values():
            output.cancel(group, since)
        engine.cancel(group, since)
        return Cut(since, max(since, engine.frame + engine.gauge("block_frames")))

    def _deck(self, name: str) -> Deck | None:
        """An instrument that is open in the editor plays there, where its parameters can be moved."""
        main, own = self._session.deck, self._decks.get(name)
        is_main = self.on_patch or name == names.PATCH or (own and main.description and own.path == main.path)
        return main if is_main else own

    def _send(self, slot: int, event: Event, frame: int, group: int) -> bool:
        engine = self._session.engine
        if isinstance(event, bytes):
            return engine.send_midi(slot, event, frame, group)
        try:
            return engine.send(slot, event, frame, group)
        except KeyError:
            return False  # a stop for a note whose endpoint the latest build no longer has
