"""A worker on the rendered clock. The render waits for it, so the result never depends on its speed."""

from __future__ import annotations

import sys

from ...lang.diagnostics import Diagnostic
from ..failure import Failure
from ..patch.connection import PatchHost
from .turns import Turn
from .worker import Worker, stopped

# A worker whose every answer asks again goes on after the next block, so that the render ends.
_MAX_EXCHANGES_PER_BLOCK = 64


class OfflineWorker:
    """Its console text goes to standard error, and so does a warning if it is stopped."""

    def __init__(self, host: PatchHost, seed: int) -> None:
        self._host = host
        self._worker: Worker | None = Worker(host, seed)
        self._next_timer: float | None = 0.0  # the first turn loads it

    def run_until(self, seconds: float) -> None:
        end, exchanges = seconds * 1000, 0
        while worker := self._worker:
            if self._next_timer is not None and self._next_timer <= end:
                now = self._next_timer
            elif worker.mailbox and exchanges < _MAX_EXCHANGES_PER_BLOCK:
                now, exchanges = end, exchanges + 1
            else:
                return
            try:
                fault = self._take_turn(worker, now)
            except Failure as failure:
                fault = worker.process.fault(failure.diagnostics[0].message)
            if fault:
                self.close()
                print(stopped(fault, "warning").explained(), file=sys.stderr)

    def close(self) -> None:
        if self._worker:
            self._worker.disconnect()
            self._worker.process.close()
        self._worker = None

    def _take_turn(self, worker: Worker, now: float) -> Diagnostic | None:
        outcome = worker.process.take_turn(Turn(now, worker.mailbox.take()))
        self._next_timer = outcome.next_timer
        sys.stderr.write(outcome.printed)
        for text in outcome.messages:
            self._host.handle(worker.mailbox, worker.mailbox.read(text))
        return outcome.fault
