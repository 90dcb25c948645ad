"""The session's service for RMT modules. It does nothing, and imports little, until one is opened."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..failure import Failure
from ..filekinds import Kind
from ..session.service import Service
from .messages import (
    Audition,
    EditModule,
    ModuleSaved,
    PauseModule,
    PlayModule,
    RevertModule,
    SetModulePlayback,
)

if TYPE_CHECKING:
    from ..engine.transport import Transport
    from ..session.deck import Deck
    from ..session.server import Peer
    from ..session.session import Session
    from .conductor import Conductor
    from .keeper import Keeper


@dataclass(frozen=True, slots=True)
class _Open:
    keeper: Keeper
    conductor: Conductor


class Sequencer(Service):
    """One module is open at a time."""

    opens = (Kind.MODULE,)

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._open: _Open | None = None
        session.handle(EditModule, lambda message, peer: self._module.keeper.edit(message, peer))
        session.handle(ModuleSaved, self._saved)
        session.handle(RevertModule, lambda message, _: self._module.keeper.revert())
        session.handle(PlayModule, lambda message, _: self._module.conductor.play(message))
        session.handle(PauseModule, lambda message, _: self._module.conductor.pause(message))
        session.handle(SetModulePlayback, lambda message, _: self._module.conductor.configure(message))
        session.handle(Audition, lambda message, _: self._module.conductor.audition(message))

    @property
    def _module(self) -> _Open:
        if not self._open:
            raise Failure("no RMT module is open")
        return self._open

    def open(self, path: Path) -> None:
        from .conductor import Conductor
        from .keeper import Keeper

        if self._open and self._open.keeper.path == path:
            return self._open.keeper.reread()
        conductor = self._open.conductor if self._open else Conductor(self.session)
        if self._open:
            self._open.keeper.close()
        conductor.clear()
        self._open = _Open(Keeper(self.session, path, conductor.set_piece), conductor)
        self._open.keeper.load()

    def _saved(self, message: ModuleSaved, _: Peer) -> None:
        keeper = self._module.keeper
        is_renamed = keeper.path != Path(message.path)
        keeper.saved(message)
        if is_renamed:
            self.session.open(keeper.path)  # so that this is the file that a restarted session opens

    def remember(self) -> object:
        return self._open and self._open.conductor.remember()

    def recall(self, remembered: Any) -> None:
        if self._open:
            self._open.conductor.recall(remembered)

    def joined(self, peer: Peer) -> None:
        if self._open:
            self._open.keeper.greet(peer)

    def tick(self) -> None:
        if self._open:
            self._open.conductor.tick()

    def swapped(self, deck: Deck, edited: bool) -> None:
        if self._open:
            self._open.conductor.swapped(deck)

    def deck_changed(self, deck: Deck) -> None:
        if self._open:
            self._open.conductor.deck_changed(deck)

    def transport_changed(self, transport: Transport) -> None:
        if self._open:
            self._open.conductor.transport_changed(transport)

    def engine_changed(self) -> None:
        if self._open:
            self._open.conductor.engine_changed()

    def panic(self) -> None:
        if self._open:
            self._open.conductor.panic()

    def close(self) -> None:
        if self._open:
            self._open.keeper.close()
