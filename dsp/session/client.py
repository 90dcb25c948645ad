"""One connection to a session, for a thread or for asyncio."""

from __future__ import annotations

import contextlib
import select
import socket
import threading
import time
from collections import deque
from collections.abc import AsyncIterator, Callable
from pathlib import Path
from typing import Self, TypeVar

from ..failure import Failure
from .messages import VERSION, Malformed, Message, Reader, encode
from .protocol import Ended, Welcome

M = TypeVar("M", bound=Message)

_READ_BYTES = 256 * 1024


class Client:
    """Any thread may `send`; one at a time may receive.

    When a session's process dies and is started again, the client connects to the new one by itself,
    and a second `Welcome` arrives with every `State`. The last message is always `Ended`.
    """

    def __init__(self, path: Path) -> None:
        """Raises `OSError` when no session listens at `path`."""
        self._path = path
        self._sending = threading.RLock()  # a signal handler may send too
        self._inbox: deque[Message] = deque()
        self._ended = False
        self._connect()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Detaches, and wakes a thread that waits in `receive`. The session plays on."""
        self._end("detached", is_lost=False)
        with contextlib.suppress(OSError):
            self._socket.shutdown(socket.SHUT_RDWR)
        self._socket.close()

    def send(self, message: Message) -> None:
        """A message sent while the session is away is lost; the receiving side reports the absence."""
        with self._sending, contextlib.suppress(OSError):
            self._socket.sendall(encode(message))

    def receive(self, timeout: float | None = None) -> Message | None:
        """The next message, or None after `timeout` seconds."""
        deadline = None if timeout is None else time.monotonic() + timeout
        while not self._inbox:
            if self._ended:
                return Ended()
            remaining = None if deadline is None else max(0.0, deadline - time.monotonic())
            with contextlib.suppress(OSError, ValueError):  # closed by another thread
                if not select.select([self._socket], [], [], remaining)[0]:
                    return None
                self._read()
        return self._inbox.popleft()

    def wait_for(self, kind: type[M], test: Callable[[M], object] | None = None, timeout: float = 60) -> M:
        """Discards messages up to the first `kind` that passes `test`. Raises `Failure` without one."""
        deadline = time.monotonic() + timeout
        while (left := deadline - time.monotonic()) > 0 and (message := self.receive(left)) is not None:
            if isinstance(message, kind) and (test is None or test(message)):
                return message
            if isinstance(message, Ended):
                raise Failure(f"the session has ended: {message.reason}".removesuffix(": "))
        raise Failure(f"the session sent no {kind.__name__} within {timeout:g} s")

    async def messages(self) -> AsyncIterator[Message]:
        """Every message, up to and including `Ended`."""
        import asyncio

        loop = asyncio.get_running_loop()
        readable = asyncio.Event()
        while True:
            while (message := self.receive(0)) is not None:
                yield message
                if isinstance(message, Ended):
                    return
                if not self._inbox:
                    break  # lets other tasks run, however fast messages come
            if self._ended:
                continue
            readable.clear()
            descriptor = self._socket.fileno()
            loop.add_reader(descriptor, readable.set)
            try:
                await readable.wait()
            finally:
                loop.remove_reader(descriptor)

    def _connect(self) -> None:
        connection = socket.socket(socket.AF_UNIX)
        try:
            connection.connect(str(self._path))
        except OSError:
            connection.close()
            raise
        self._socket, self._reader = connection, Reader()

    def _read(self) -> None:
        try:
            data = self._socket.recv(_READ_BYTES)
        except ConnectionError:
            data = b""
        if not data:
            self._reconnect()
            return
        try:
            for message in self._reader.feed(data):
                if isinstance(message, Welcome) and message.version != VERSION:
                    raise Malformed("it is of another version of cmaj-tui")
                self._inbox.append(message)
                self._ended |= isinstance(message, Ended)
        except Malformed as error:
            self._end(f"cannot understand the session: {error}")

    def _reconnect(self) -> None:
        # The keeper holds the listening socket across a restart, so one attempt is enough.
        with self._sending:
            self._socket.close()
            try:
                if not self._ended:
                    self._connect()
            except OSError:
                self._end("its process has gone")

    def _end(self, reason: str, is_lost: bool = True) -> None:
        if not self._ended:
            self._ended = True
            self._inbox.append(Ended(reason, is_lost))
