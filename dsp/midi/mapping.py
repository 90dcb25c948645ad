"""The patch's MIDI map as a session service: learned controllers, and links to devices' parameters."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from ..failure import Failure
from ..session.service import Service
from . import stored
from .learn import Controllers, Knob
from .protocol import Learn, MidiMap, ParameterLink, SetLink, Target, Unlearn
from .service import MidiService
from .wire import Timed

if TYPE_CHECKING:
    from ..session.deck import Deck
    from ..session.server import Peer
    from ..session.session import Session


class MapService(Service):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.device_knob: Callable[[Target], Knob | None] = lambda target: None
        self._controllers = Controllers(self._knob)
        self._links: tuple[ParameterLink, ...] = ()
        self._patch: Path | None = None
        self._unread: deque[bytes] = deque()
        self._published = MidiMap()
        # The patch's last values. Merely loading a patch must not write to a linked device.
        self._seen: dict[str, float] = {}
        self._carrying: set[ParameterLink] = set()
        session.handle(Learn, self._learn)
        session.handle(Unlearn, self._unlearn)
        session.handle(SetLink, self._link)

    def start(self) -> None:
        self.session.service(MidiService).divert = self._divert

    def deck_changed(self, deck: Deck) -> None:
        if deck is self.session.deck and deck.path != self._patch:
            self._load(deck.path)

    def tick(self) -> None:
        if self._unread:
            before = self._controllers.learned
            self._controllers.take([self._unread.popleft() for _ in range(len(self._unread))])
            self._publish()
            if self._controllers.learned != before:
                self._save()

    def swapped(self, deck: Deck, edited: bool) -> None:
        if deck is self.session.deck:
            self._seen = {name: deck.value(name) for name in deck.parameters}

    def parameter_changed(self, endpoint: str, value: float) -> None:
        if self._seen.get(endpoint, value) == value:
            return
        self._seen[endpoint] = value
        for link in self._links:
            if link.endpoint == endpoint and link.flow != "to_patch":
                self._carry(link, Target(endpoint), link.target)

    def device_changed(self, target: Target) -> None:
        for link in self._links:
            if link.target == target and link.flow != "to_device":
                self._carry(link, target, Target(link.endpoint))

    def _carry(self, link: ParameterLink, start: Target, end: Target) -> None:
        """A change crosses each link once at most, so it neither echoes nor goes round."""
        source, knob = self._knob(start), self._knob(end)
        if link in self._carrying or source is None or knob is None:
            return
        self._carrying.add(link)
        try:
            if knob.snap(source.position) != knob.position:
                knob.move(source.position)
        finally:
            self._carrying.remove(link)

    def _knob(self, target: Target) -> Knob | None:
        if target.device:
            return self.device_knob(target)
        parameter = self.session.deck.parameters.get(target.parameter)
        if parameter is None:
            return None
        return Knob(
            parameter.position(self.session.deck.value(parameter.id)),
            lambda position: parameter.position(parameter.snap(parameter.value_at(position))),
            lambda position: self.session.set_parameter(parameter.id, parameter.value_at(position)),
        )

    def _divert(self, messages: list[Timed]) -> list[Timed]:
        """On the MIDI thread."""
        rest = []
        for message in messages:
            if self._controllers.wants(message.data):
                self._unread.append(message.data)
            else:
                rest.append(message)
        return rest

    def _learn(self, message: Learn, _: Peer) -> None:
        if message.target and self._knob(message.target) is None:
            raise Failure(f"there is no parameter '{message.target.parameter}' for a controller to move")
        self._controllers.learning = message.target
        self._publish()

    def _unlearn(self, message: Unlearn, _: Peer) -> None:
        self._controllers.forget(message.target)
        self._publish()
        self._save()

    def _link(self, message: SetLink, _: Peer) -> None:
        links = tuple(link for link in self._links if link.target != message.target)
        if message.endpoint:
            for end in (message.target, Target(message.endpoint)):
                if self._knob(end) is None:
                    raise Failure(f"there is no parameter '{end.parameter}' to link")
            links += (ParameterLink(message.target, message.endpoint, message.flow),)
        self._links = links
        self._publish()
        self._save()

    def _load(self, patch: Path | None) -> None:
        self._patch, self._controllers.learning, self._seen = patch, None, {}
        saved = stored.MapFile()
        try:
            if patch:
                saved = stored.load(stored.map_file(patch), stored.MapFile)
        finally:
            self._controllers.replace(saved.controllers)
            self._links = saved.links
            self._publish()

    def _save(self) -> None:
        if self._patch:
            stored.save(stored.map_file(self._patch), stored.MapFile(self._controllers.learned, self._links))

    def _publish(self) -> None:
        controllers = self._controllers
        state = MidiMap(
            controllers.learned, self._links, controllers.learning, tuple(controllers.waiting.items())
        )
        if state != self._published:
            self._published = state
            self.session.publish(state)
