"""The service that keeps what clients share, notes the session down as it goes, and ends an idle one."""

from __future__ import annotations

import os
import time
from functools import partial
from typing import TYPE_CHECKING

from ..failure import Failure
from . import memory
from .inputs import Inputs
from .memory import Memory
from .monitor import Monitor
from .protocol import InputStatus, OutliveClients, SetInput, Shared, TransportStatus
from .server import Peer
from .service import Service

if TYPE_CHECKING:
    from .session import Session

MAX_SHARED_KEYS = 1024
# As much as a crash can lose.
_NOTE_SECONDS = 0.2
# For the client that started the session to connect, if the session ends with its clients.
_FIRST_CLIENT_SECONDS = 10


class Lifetime(Service):
    def __init__(self, session: Session, idle_seconds: float, ends_with_clients: bool) -> None:
        super().__init__(session)
        self._idle_seconds, self._ends_with_clients = idle_seconds, ends_with_clients
        self._attended_at = self._noted_at = time.monotonic()
        self._noted: Memory | None = None
        session.handle(Shared, self._share)
        session.handle(OutliveClients, self._outlive_clients)

    def take_up(self, recalled: Memory, is_restart: bool) -> None:
        session, transport = self.session, recalled.transport
        session.set_options(recalled.options)
        session.set_transport(
            playing=transport.playing,
            bpm=transport.bpm,
            numerator=transport.numerator,
            denominator=transport.denominator,
        )
        session.spawn(session.service(Inputs).choose(SetInput(recalled.input.kind, recalled.input.path)))
        for shared in recalled.shared:
            session.publish(shared)
        self._noted = recalled
        if is_restart:
            self._ends_with_clients = recalled.ends_with_clients
            session.tell(partial(_remind, recalled.services))

    def save_and_end(self, reason: str) -> None:
        with self.session.guarded():
            memory.lay_to_rest(self.session.name, self._memory())
        self.session.end(reason)

    def start(self) -> None:
        self._attended_at = self._noted_at = time.monotonic()

    def tick(self) -> None:
        session, now = self.session, time.monotonic()
        if now - self._noted_at < _NOTE_SECONDS:
            return
        self._noted_at = now
        if (current := self._memory()) != self._noted:
            self._noted = current
            memory.note(session.name, current)
        if session.server.peers:
            self._attended_at = now
        elif self._ends_with_clients and now - self._attended_at > _FIRST_CLIENT_SECONDS:
            session.end("no client came")
        elif now - max(self._attended_at, session.service(Monitor).sounded_at) > self._idle_seconds:
            self.save_and_end("it was idle")

    def left(self, peer: Peer) -> None:
        if self._ends_with_clients and not self.session.server.peers:
            self.session.end("its last client left")

    def close(self) -> None:
        memory.forget(self.session.name)

    def _outlive_clients(self, *_: object) -> None:
        self._ends_with_clients = False

    def _share(self, message: Shared, peer: Peer) -> None:
        server = self.session.server
        keys = {each.key for each in server.states(Shared)}
        if message.value is not None and message.key not in keys and len(keys) >= MAX_SHARED_KEYS:
            raise Failure(f"a session keeps at most {MAX_SHARED_KEYS} shared values")
        server.publish(message, but=peer)
        if message.value is None:
            server.retract(message)

    def _memory(self) -> Memory:
        session, deck = self.session, self.session.deck
        take = deck.stage.take
        if take and take.revision.path == deck.path:
            texts = {os.fsencode(path): text for path, text in take.revision.texts.items()}
        else:  # as just after a restart, when a second crash must not lose them
            texts = (
                self._noted.texts if self._noted and self._noted.patch == os.fsencode(deck.path or "") else {}
            )
        services: dict[str, object] = {}
        session.tell(lambda service: services.update({type(service).__name__: service.remember()}))
        return Memory(
            patch=os.fsencode(deck.path or ""),
            texts=texts,
            others=[os.fsencode(path) for path in session.other_paths],
            patch_state=deck.full_state(),
            audio=session.opened.status.settings,
            input=next(session.server.states(InputStatus), InputStatus()),
            options=session.options,
            transport=next(session.server.states(TransportStatus)),
            ends_with_clients=self._ends_with_clients,
            shared=list(session.server.states(Shared)),
            services=services,
        )


def _remind(remembered: dict[str, object], service: Service) -> None:
    if (its_own := remembered.get(type(service).__name__)) is not None:
        service.recall(its_own)
