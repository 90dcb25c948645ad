"""The session's hold on the open module: edits from clients, saves from outside, and who hears of them."""

from __future__ import annotations

import json
import random
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from ...lang.rmt.evaluation import Evaluation
from ...lang.rmt.format import module_json
from ...lang.rmt.problems import ModuleError
from ..failure import Failure
from . import changes, drafts
from .document import Document
from .messages import EditModule, ModuleContent, ModuleSaved, ModuleStatus

if TYPE_CHECKING:
    from asyncio import TimerHandle

    from ..session.server import Peer
    from ..session.session import Session

# The most work that a crash can lose. Writing a draft for every key would be slow for large modules.
_DRAFT_SECONDS = 1.0


class Keeper:
    def __init__(self, session: Session, path: Path, changed: Callable[[Evaluation], None]) -> None:
        self._session = session
        self._changed = changed
        self._document = Document(path)
        self._revision = 0
        self._status: ModuleStatus | None = None
        self._draft_timer: TimerHandle | None = None
        self._watch = session.watch([path], self.reread)

    @property
    def path(self) -> Path:
        return self._document.path

    def load(self) -> None:
        self._document.read()
        if self._document.recover():
            self._session.notify("warning", f"{self.path.name} has unsaved edits from before; they are back")
        self._replaced("open")

    def close(self) -> None:
        self._watch.close()
        self._secure()

    def greet(self, peer: Peer) -> None:
        if content := self._content("an edit made elsewhere"):
            peer.send(content)

    def reread(self) -> None:
        if self._document.read():
            self._replaced("the file's change")
        self._publish_status()

    def edit(self, message: EditModule, peer: Peer) -> None:
        piece = self._document.piece
        try:
            if not piece or message.before != self._revision:
                raise ModuleError("it crossed with another change")
            self._document.edit(changes.applied(piece.module, message.change))
        except ModuleError as error:
            self.greet(peer)
            raise Failure(f"an edit of the module was not made: {error}") from None
        self._revise(message.after)
        for other in list(self._session.server.peers):
            if other is not peer:
                self.greet(other)
        self._publish_status()
        self._draft_timer = self._draft_timer or self._session.loop.call_later(_DRAFT_SECONDS, self._secure)

    def saved(self, message: ModuleSaved) -> None:
        old, self._document.path = self.path, Path(message.path)
        self._watch.update([self.path])
        if self._document.read(again=True):
            self._replaced("the file's change")
        if old != self.path:
            drafts.drop(old)
        self._publish_status()
        self._secure()

    def revert(self) -> None:
        if self._document.read(discarding_edits=True) or self._document.discard_edits():
            self._replaced("revert")
        self._publish_status()
        self._secure()

    def _revise(self, revision: int) -> None:
        self._revision = revision
        if self._document.piece:
            self._changed(self._document.piece)

    def _replaced(self, cause: str) -> None:
        self._revise(random.getrandbits(63))
        self._publish_status()
        if content := self._content(cause):
            self._session.publish(content)

    def _content(self, cause: str) -> ModuleContent | None:
        piece = self._document.piece
        if not piece:
            return None
        return ModuleContent(
            self._document.opening, self._revision, json.dumps(module_json(piece.module)), cause
        )

    def _publish_status(self) -> None:
        document = self._document
        status = ModuleStatus(
            str(self.path), bool(document.piece), document.diagnostics, document.unsaved, document.hazard
        )
        if status != self._status:
            self._status = status
            self._session.publish(status)

    def _secure(self) -> None:
        if self._draft_timer:
            self._draft_timer.cancel()
        self._draft_timer = None
        try:
            self._document.secure()
        except Failure as failure:
            self._session.notify("warning", f"unsaved edits would not survive a crash: {failure}")
