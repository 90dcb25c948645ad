"""Serves the main deck's view, from the first time that a client asks for it."""

from __future__ import annotations

import asyncio
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from ..failure import Failure
from ..patch.bundle import MAX_WATCHED_FILES
from ..session.bridge import Bridge
from ..session.service import Service
from .messages import ServeView, ViewAddress

if TYPE_CHECKING:
    from ..patch.connection import Message
    from ..patch.listeners import Client
    from ..session.deck import Deck
    from ..session.server import Peer
    from ..session.session import Session
    from .server import ViewServer

# A page runs a stranger's code, and these two would let it open other files.
_REFUSED_MESSAGES = ("load_patch", "unload")
# A bundler writes many files in a row, and a page asks for many in a row.
_SETTLE_SECONDS = 0.1


class Views(Service):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._server: ViewServer | None = None
        self._starting = asyncio.Lock()
        self._watch = session.watch((), self._file_changed)
        self._files: set[Path] = set()
        self._patch: Path | None = None
        self._rewatch: asyncio.TimerHandle | None = None
        self._reload: asyncio.TimerHandle | None = None
        session.handle(ServeView, self._serve)

    def deck_changed(self, deck: Deck) -> None:
        if self._server is None or deck is not self.session.deck:
            return
        if deck.path != self._patch:
            self._patch = deck.path
            self._files.clear()
            self._watch.update(())
        self._server.describe_view()

    def close(self) -> None:
        if self._server:
            self._server.close()

    async def _serve(self, request: ServeView, peer: Peer) -> None:
        from .server import Owner, ViewServer

        async with self._starting:
            if self._server is None:
                leave = self.session.service(Bridge).disconnect
                self._server = ViewServer(Owner(self.session.deck.host, self._handle, leave, self._file_used))
                self._patch = self.session.deck.path
            try:
                if not self._server.port or request.port not in (0, self._server.port):
                    await self._server.listen(request.port)
                peer.send(ViewAddress(self._server.url, self._server.port))
            except Failure as failure:
                peer.send(ViewAddress(problem=failure.diagnostics[0].message))

    def _handle(self, page: Client, message: Message) -> None:
        if message.get("type") not in _REFUSED_MESSAGES:
            with self.session.guarded():
                self.session.service(Bridge).handle(page, dict(message))

    def _file_used(self, path: Path) -> None:
        if path not in self._files and len(self._files) < MAX_WATCHED_FILES:
            self._files.add(path)
            self._rewatch = self._put_off(self._rewatch, lambda: self._watch.update(self._files))

    def _file_changed(self) -> None:
        if self._server:
            self._reload = self._put_off(self._reload, self._server.reload_pages)

    def _put_off(self, pending: asyncio.TimerHandle | None, call: Callable[[], None]) -> asyncio.TimerHandle:
        if pending:
            pending.cancel()
        return self.session.loop.call_later(_SETTLE_SECONDS, call)
