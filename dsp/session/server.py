"""The session's end of the socket. No client, however slow or rude, can hold up the others."""

from __future__ import annotations

import asyncio
import contextlib
import itertools
import os
import socket
import struct
import sys
from collections.abc import Callable, Iterator
from typing import TypeVar

from .messages import MAX_BYTES, VERSION, Malformed, Message, Reader, State, encode
from .protocol import Ended, UpToDate, Welcome

S = TypeVar("S", bound=State)

MAX_CLIENTS = 64
# A client that has left this much unread is not coming back for it.
_MAX_BACKLOG_BYTES = 2 * MAX_BYTES
_FAREWELL_SECONDS = 1.0
_READ_BYTES = 256 * 1024


class Peer(asyncio.Protocol):
    """One client."""

    def __init__(self, server: Server) -> None:
        self._server = server
        self._reader = Reader()
        self._transport: asyncio.Transport | None = None
        self._is_behind = False
        self._backlog: dict[object, bytes] = {}
        self._backlog_bytes = 0
        self._serials = itertools.count()

    def send(self, message: Message) -> None:
        self.write(message, encode(message))

    def offer(self, message: Message) -> None:
        """For what is worthless late, such as audio: a client that is behind does not get it."""
        if not self._is_behind:
            self.send(message)

    def write(self, message: Message, encoded: bytes) -> None:
        if self._transport is None or self._transport.is_closing():
            return
        if not self._is_behind:
            self._transport.write(encoded)
            return
        key = message.topic() if isinstance(message, State) else next(self._serials)
        self._backlog_bytes += len(encoded) - len(self._backlog.get(key, b""))
        self._backlog[key] = encoded
        if self._backlog_bytes > _MAX_BACKLOG_BYTES:
            self.drop("it has stopped reading")

    def drop(self, reason: str) -> None:
        print(f"dropped a client: {reason}", file=sys.stderr)
        if self._transport:
            self._transport.abort()

    def dismiss(self, reason: str, is_lost: bool = True) -> None:
        """Unlike `drop`, this tells the client not to connect again."""
        if self._transport:
            self._transport.write(encode(Ended(reason, is_lost)))
            self._transport.close()

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        assert isinstance(transport, asyncio.Transport)
        self._transport = transport
        if not _is_our_user(transport.get_extra_info("socket")):
            self.drop("it belongs to another user")
        elif len(self._server.peers) >= MAX_CLIENTS:
            self.dismiss(f"it already has {MAX_CLIENTS} clients")
        else:
            self._server.admit(self)

    def connection_lost(self, error: Exception | None) -> None:
        transport, self._transport = self._transport, None
        if error and transport:
            # A failed write ends the reading too, but a client's last words, such as unsaved text, count.
            with contextlib.suppress(OSError):
                while data := os.read(transport.get_extra_info("socket").fileno(), _READ_BYTES):
                    self.data_received(data)
        self._server.forget(self)

    def data_received(self, data: bytes) -> None:
        try:
            for message in self._reader.feed(data):
                self._server.received(message, self)
        except Malformed as error:
            self.dismiss(f"it could not understand this client: {error}")

    def pause_writing(self) -> None:
        self._is_behind = True

    def resume_writing(self) -> None:
        self._is_behind = False
        while self._backlog and self._transport and not self._is_behind:
            encoded = self._backlog.pop(next(iter(self._backlog)))
            self._backlog_bytes -= len(encoded)
            self._transport.write(encoded)


def _is_our_user(connection: socket.socket) -> bool:
    """A second line of defence, behind the folder's permissions, where the system offers it."""
    if not hasattr(socket, "SO_PEERCRED"):
        return True
    credentials = connection.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, struct.calcsize("3I"))
    return bool(struct.unpack("3I", credentials)[1] == os.getuid())


class Server:
    def __init__(
        self,
        name: str,
        received: Callable[[Message, Peer], None],
        joined: Callable[[Peer], None],
        left: Callable[[Peer], None],
    ) -> None:
        self.peers: list[Peer] = []
        self.received = received
        self._name, self._joined, self._left = name, joined, left
        self._states: dict[tuple[str, ...], State] = {}
        self._listening: asyncio.Server | None = None

    async def listen(self, listener: socket.socket) -> None:
        self._listening = await asyncio.get_running_loop().create_unix_server(
            lambda: Peer(self), sock=listener
        )

    async def close(self, reason: str) -> None:
        if self._listening:
            self._listening.close()
        for peer in self.peers:
            peer.dismiss(reason, is_lost=False)
        loop = asyncio.get_running_loop()
        deadline = loop.time() + _FAREWELL_SECONDS
        while self.peers and loop.time() < deadline:
            await asyncio.sleep(0.005)

    def publish(self, message: Message, but: Peer | None = None) -> None:
        """A `State` that already holds is not sent again."""
        if isinstance(message, State):
            if self._states.get(message.topic()) == message:
                return
            self._states[message.topic()] = message
        if self.peers:
            encoded = encode(message)
            for peer in self.peers:
                if peer is not but:
                    peer.write(message, encoded)

    def retract(self, state: State) -> None:
        self._states.pop(state.topic(), None)

    def states(self, kind: type[S]) -> Iterator[S]:
        return (state for state in list(self._states.values()) if isinstance(state, kind))

    def admit(self, peer: Peer) -> None:
        peer.send(Welcome(VERSION, self._name, os.getpid(), len(self.peers)))
        self.peers.append(peer)
        for state in self._states.values():
            peer.send(state)
        self._joined(peer)
        peer.send(UpToDate())

    def forget(self, peer: Peer) -> None:
        if peer in self.peers:
            self.peers.remove(peer)
            self._left(peer)
