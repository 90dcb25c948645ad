"""Carries input from the MIDI thread to the session's loop."""

from __future__ import annotations

import asyncio
from collections import deque
from collections.abc import Callable

from .wire import Timed


class Handover:
    """However many batches arrive while the loop is busy, it is woken once."""

    def __init__(self, loop: asyncio.AbstractEventLoop, take: Callable[[str, list[Timed]], None]) -> None:
        self._loop, self._take = loop, take
        self._batches: deque[tuple[str, list[Timed]]] = deque()
        self._is_woken = False

    def put(self, port: str, messages: list[Timed]) -> None:
        self._batches.append((port, messages))
        if not self._is_woken:
            self._is_woken = True
            self._loop.call_soon_threadsafe(self._drain)

    def _drain(self) -> None:
        self._is_woken = False
        for _ in range(len(self._batches)):
            self._take(*self._batches.popleft())
