"""The service that chooses what an effect hears: a live input, a looped file or a test signal."""

from __future__ import annotations

import asyncio
from typing import TYPE_CHECKING

from .protocol import InputStatus, SetInput
from .service import Service
from .sound import Sound

if TYPE_CHECKING:
    from .session import Session


class Inputs(Service):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._chosen = SetInput("none")
        self._lock = asyncio.Lock()
        session.handle(SetInput, lambda message, _: self.choose(message))
        session.publish(InputStatus())

    def engine_changed(self) -> None:
        self.session.spawn(self.choose(self._chosen))

    async def choose(self, choice: SetInput) -> None:
        async with self._lock:
            looped = b""
            if choice.kind not in ("none", "live"):
                looped = await asyncio.to_thread(_loop_for, choice, self.session.engine.rate)
            await self.session.service(Sound).want_input(choice.kind == "live")
            self.session.engine.set_source(looped, live=choice.kind == "live")
            self._chosen = choice
            self.session.publish(InputStatus(choice.kind, choice.path if choice.kind == "file" else ""))


def _loop_for(choice: SetInput, rate: int) -> bytes:
    from . import signals

    return signals.from_file(choice.path, rate) if choice.kind == "file" else signals.made(choice.kind, rate)
