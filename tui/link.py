"""The screen's end of the session: sends requests, and hands each message to those who subscribed."""

from __future__ import annotations

import contextlib
from collections.abc import AsyncIterator, Callable
from functools import partial
from typing import Any, Protocol, TypeVar

from textual.widget import Widget

from ..dsp.failure import Failure
from ..dsp.session.messages import Message, State
from ..dsp.session.protocol import CatchUp, UpToDate, Welcome

M = TypeVar("M", bound=Message)
S = TypeVar("S", bound=State)

_FINISH_SECONDS = 10.0


class Connection(Protocol):
    def send(self, message: Message) -> None: ...
    def messages(self) -> AsyncIterator[Message]: ...
    def wait_for(self, kind: type[M], *, timeout: float) -> M: ...


class Link:
    def __init__(self, connection: Connection, guarded: Callable[[Callable[[], object]], object]) -> None:
        self.name = ""
        self._connection = connection
        self._guarded = guarded
        self._states: dict[tuple[str, ...], State] = {}
        self._subscribers: dict[type[Message], list[tuple[Callable[[Any], object], Widget | None]]] = {}

    def send(self, message: Message) -> None:
        self._connection.send(message)

    def subscribe(self, kind: type[M], receive: Callable[[M], object], owner: Widget | None = None) -> None:
        """`receive` gets each such `State` that holds now, then every new message while `owner` lives."""
        self._subscribers.setdefault(kind, []).append((receive, owner))
        for state in list(self._states.values()):
            if isinstance(state, kind):
                receive(state)

    def latest(self, default: S) -> S:
        """The state that holds on the topic of `default`, such as `latest(TransportStatus())`."""
        state = self._states.get(default.topic(), default)
        return state if isinstance(state, type(default)) else default

    def all(self, kind: type[S]) -> list[S]:
        return [state for state in self._states.values() if isinstance(state, kind)]

    def finish(self) -> None:
        """Waits until the session has read all that was sent. It may not, once the connection has closed."""
        self.send(CatchUp())
        with contextlib.suppress(Failure):
            self._connection.wait_for(UpToDate, timeout=_FINISH_SECONDS)

    async def listen(self) -> None:
        async for message in self._connection.messages():
            self.deliver(message)

    def deliver(self, message: Message) -> None:
        if isinstance(message, Welcome):
            self.name = message.name
            self._states.clear()
        elif isinstance(message, State):
            self._states[message.topic()] = message
        subscribers = self._subscribers.get(type(message), [])
        subscribers[:] = [
            (receive, owner) for receive, owner in subscribers if owner is None or owner.is_attached
        ]
        for receive, _ in list(subscribers):
            self._guarded(partial(receive, message))
