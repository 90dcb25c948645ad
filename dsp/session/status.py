"""The service that tells clients about the main deck's patch and builds, and takes requests about them."""

from __future__ import annotations

from typing import TYPE_CHECKING

from msgspec.structs import replace

from ...lang.jsontext import Json
from ..build import toolchain
from ..failure import Failure
from ..patch.endpoints import Purpose, with_purpose
from .deck import Deck
from .protocol import (
    Build,
    GeneratedC,
    GetGeneratedC,
    GetSources,
    GoBack,
    History,
    Missing,
    ParameterValue,
    PatchStatus,
    Rebuild,
    Restart,
    Sources,
)
from .server import Peer
from .service import Service

if TYPE_CHECKING:
    from .session import Session

_NO_OPTIMISER = "there is no gcc or clang, so patches run several times slower; `cmaj-tui doctor` says more"


class Status(Service):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._deck = deck = session.deck
        self._described: object = None
        session.handle(Rebuild, lambda message, _: deck.rebuild(message.only_if_changed))
        session.handle(Restart, lambda *_: deck.restart() if deck.stage.take else deck.rebuild())
        session.handle(GoBack, lambda message, _: deck.go_back(message.number))
        session.handle(GetSources, self._send_sources)
        session.handle(GetGeneratedC, self._send_generated_c)
        deck.host.connect(self)
        session.publish(Missing("compiler", "" if toolchain.optimising() else _NO_OPTIMISER))

    def deliver(self, message: dict[str, Json]) -> None:
        """As a client of the patch connection, it hears of every parameter change, whoever made it."""
        body = message["message"]
        if message["type"] == "param_value" and body["endpointID"] in self._deck.parameters:
            change = ParameterValue(body["endpointID"], body["value"])
            self._describe_patch()
            self.session.publish(change)
            self.session.loop.call_soon(
                self.session.tell, lambda s: s.parameter_changed(change.id, change.value)
            )

    def deck_changed(self, deck: Deck) -> None:
        if deck is self._deck:
            self._describe_patch()
            self.session.publish(
                History(tuple(_without_kept(r.build) for r in deck.builds.past.revisions if r.build))
            )
            self.session.publish(deck.status)

    def _describe_patch(self) -> None:
        deck = self._deck
        description, manifest = deck.description, deck.latest_manifest
        if (facts := (deck.path, deck.files, manifest, description)) == self._described:
            return
        self._described = facts
        self.session.publish(
            PatchStatus(
                path=str(deck.path or ""),
                name=manifest.name if manifest else deck.path.stem if deck.path else "",
                files=tuple(str(path) for path in deck.files if not path.is_dir()),
                sources=tuple(map(str, manifest.sources)) if manifest else (),
                parameters=tuple(deck.parameters.values()),
                nodes=description.nodes if description else (),
                takes_midi=bool(description and with_purpose(description, Purpose.MIDI_IN)),
                takes_audio=bool(description and with_purpose(description, Purpose.AUDIO_IN)),
            )
        )
        for state in self.session.server.states(ParameterValue):
            if state.id not in deck.parameters:
                self.session.retract(state)
        for name, value in deck.host.values().items():
            self.session.publish(ParameterValue(name, value))

    def _send_sources(self, message: GetSources, peer: Peer) -> None:
        if (revision := self._deck.builds.past.find(message.number)) is None:
            raise Failure(f"build {message.number} is not in the history")
        peer.send(Sources(message.number, tuple((str(path), text) for path, text in revision.texts.items())))

    def _send_generated_c(self, _: GetGeneratedC, peer: Peer) -> None:
        take = self._deck.stage.take
        peer.send(
            GeneratedC(take.revision.number, take.tier, take.generated.c_source)
            if take
            else GeneratedC(0, "quick", "")
        )


def _without_kept(build: Build) -> Build:
    """Fifty lists of every variable in a large patch would make a large message for each save."""
    return replace(build, carried=replace(build.carried, kept=()))
