"""A worker on the wall clock, in a session. The session never waits for it."""

from __future__ import annotations

import asyncio
import contextlib
import os
from pathlib import Path
from typing import TYPE_CHECKING

from ...lang.diagnostics import Diagnostic
from ..failure import Failure
from ..patch.bundle import MAX_WATCHED_FILES
from ..session.protocol import Printed
from .turns import Outcome, Turn
from .worker import Worker, stopped

if TYPE_CHECKING:
    from ..session.deck import Deck
    from ..session.session import Session

# A long burst of messages is handled in slices of this length, with the session's own work between.
_SLICE_SECONDS = 0.003
# The least time between turns, so that a worker which answers its own messages cannot take a whole core.
_REST_SECONDS = 0.001


class LiveWorker:
    def __init__(self, session: Session, deck: Deck) -> None:
        """Raises `Failure`."""
        self._session, self._deck = session, deck
        self._has_mail = asyncio.Event()
        self._worker = Worker(deck.host, session.seed, self._has_mail.set)
        self._files: set[Path] = set()
        # It outlives a fault, so that mending a module starts the worker again.
        self._watch = session.watch((), deck.rebuild)
        self._is_closed = False
        session.spawn(self._run())

    def close(self) -> None:
        """Its task is left to end by itself, since a thread may be in the middle of a turn."""
        self._is_closed = True
        self._watch.close()
        self._worker.disconnect()
        self._worker.process.kill()
        self._has_mail.set()

    async def _run(self) -> None:
        try:
            fault = await self._take_turns()
        except Failure as failure:
            fault = self._worker.process.fault(failure.diagnostics[0].message)
        finally:
            self._worker.disconnect()
            self._worker.process.close()
        if fault and not self._is_closed:
            self._deck.builds.add_fault(stopped(fault, "error"))

    async def _take_turns(self) -> Diagnostic | None:
        clock = self._session.loop.time
        began, now = None, 0.0
        while not self._is_closed:
            self._has_mail.clear()
            turn = Turn(now, self._worker.mailbox.take())
            outcome = await asyncio.to_thread(self._worker.process.take_turn, turn)
            # Its clock starts once it has loaded, or its first timers would all be late at once.
            began = began or clock()
            await self._act_on(outcome)
            if outcome.fault:
                return outcome.fault
            await asyncio.sleep(_REST_SECONDS)
            due = None if outcome.next_timer is None else began + outcome.next_timer / 1000
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout_at(due):
                    await self._has_mail.wait()
            now = 1000 * (clock() - began)
        return None

    async def _act_on(self, outcome: Outcome) -> None:
        if self._is_closed:
            return
        new_files = {Path(os.fsdecode(file)) for file in outcome.files} - self._files
        if room_for := sorted(new_files)[: MAX_WATCHED_FILES - len(self._files)]:
            self._files.update(room_for)
            self._watch.update(self._files.difference(self._deck.files))
        if outcome.printed:
            for peer in self._session.server.peers:
                peer.offer(Printed(outcome.printed))
        clock, mailbox = self._session.loop.time, self._worker.mailbox
        pause_at = clock() + _SLICE_SECONDS
        for text in outcome.messages:
            self._deck.host.handle(mailbox, mailbox.read(text))
            if clock() > pause_at:
                await asyncio.sleep(_REST_SECONDS)
                pause_at = clock() + _SLICE_SECONDS
                if self._is_closed:
                    return
