"""The service that lets clients speak Cmajor's patch connection to the main deck."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from ...lang.jsontext import Json
from ..patch.listeners import Client
from .monitor import Monitor
from .protocol import PatchMessage
from .server import Peer
from .service import Service

if TYPE_CHECKING:
    from .session import Session


@dataclass(eq=False, slots=True)
class _PeerClient:
    peer: Peer

    def deliver(self, message: dict[str, Json]) -> None:
        self.peer.send(PatchMessage(message))


@dataclass(slots=True)
class _LoadReports:
    interval: int
    due: int


class Bridge(Service):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._clients: dict[Peer, _PeerClient] = {}
        self._load_reports: dict[Client, _LoadReports] = {}
        session.handle(PatchMessage, self._receive)

    def handle(self, client: Client, message: dict[str, Json]) -> None:
        """Any message of the patch connection, those that `PatchHost` leaves to its owner included."""
        session = self.session
        if session.deck.host.handle(client, message):
            return
        kind, file, frames = message.get("type"), message.get("file"), message.get("framesPerCallback")
        if kind == "load_patch" and isinstance(file, str):
            session.open(Path(file))
        elif kind == "unload":
            session.close_deck(session.deck)
        elif kind == "set_cpu_info_rate":
            self._load_reports.pop(client, None)
            if isinstance(frames, int | float) and 0 < frames < 2**31:
                self._load_reports[client] = _LoadReports(int(frames), 0)

    def disconnect(self, client: Client) -> None:
        self.session.deck.host.disconnect(client)
        self._load_reports.pop(client, None)

    def left(self, peer: Peer) -> None:
        if client := self._clients.pop(peer, None):
            self.disconnect(client)

    def tick(self) -> None:
        for client, reports in self._load_reports.items():
            if (frame := self.session.engine.frame) >= reports.due:
                reports.due = frame + reports.interval
                client.deliver({"type": "cpu_info", "message": {"level": self.session.service(Monitor).load}})

    def engine_changed(self) -> None:
        for reports in self._load_reports.values():
            reports.due = 0

    def _receive(self, message: PatchMessage, peer: Peer) -> None:
        if peer not in self._clients:
            self._clients[peer] = _PeerClient(peer)
            self.session.deck.host.connect(self._clients[peer])
        self.handle(self._clients[peer], message.body)
