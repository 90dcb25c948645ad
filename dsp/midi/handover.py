"""Carries input from the MIDI thread to the session's loop."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from typing import TYPE_CHECKING

from .wire import Timed

if TYPE_CHECKING:
    from ..session.session import Session


class Handover:
    """However many batches arrive while the loop is busy, it is woken once."""

    def __init__(self, session: Session, take: Callable[[str, list[Timed]], None]) -> None:
        self._session, self._take = session, take
        self._batches: deque[tuple[str, list[Timed]]] = deque()
        self._is_woken = False

    def put(self, port: str, messages: list[Timed]) -> None:
        self._batches.append((port, messages))
        if not self._is_woken:
            self._is_woken = True
            self._session.loop.call_soon_threadsafe(self._drain)

    def _drain(self) -> None:
        self._is_woken = False
        for _ in range(len(self._batches)):
            with self._session.guarded():
                self._take(*self._batches.popleft())
