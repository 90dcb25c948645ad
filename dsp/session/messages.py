"""What a message is, and how it crosses a socket.

A frame is a 4-byte big-endian length, then MessagePack of `[class name, fields]`. Defining a
subclass of `Message` is all that it takes to add one, in any module.
"""

from __future__ import annotations

from collections.abc import Iterator

import msgspec

# Raised when the meaning of a message changes, so that a client refuses an older session.
VERSION = 1

# Room for the largest source file that we read, or the C made from it.
MAX_BYTES = 48 * 1024 * 1024
_HEADER_BYTES = 4

_classes: dict[str, type[Message]] = {}


class Message(msgspec.Struct, frozen=True):
    """A request, an answer or an event."""

    def __init_subclass__(cls) -> None:
        known = _classes.setdefault(cls.__name__, cls)
        if known.__module__ != cls.__module__:
            raise TypeError(f"{known.__module__} already has a message named {cls.__name__}")


class State(Message, frozen=True):
    """A fact that holds until the next one with the same `topic` replaces it.

    The session gives each new client all that hold, and a slow client only the latest of each.
    """

    def topic(self) -> tuple[str, ...]:
        return (type(self).__name__,)


class Unknown(Message, frozen=True):
    """Stands for a message whose class this process has not imported."""

    name: str


class Malformed(Exception):
    """The peer does not speak the protocol."""


_envelope = msgspec.msgpack.Decoder(tuple[str, msgspec.Raw])


def encode(message: Message) -> bytes:
    # A file name that is not valid UTF-8 holds surrogates, which MessagePack refuses.
    try:
        body = msgspec.msgpack.encode((type(message).__name__, message))
    except UnicodeEncodeError:
        body = msgspec.msgpack.encode(
            (type(message).__name__, _mended(msgspec.to_builtins(message, builtin_types=(bytes,))))
        )
    return len(body).to_bytes(_HEADER_BYTES) + body


def _mended(value: object) -> object:
    if isinstance(value, str):
        return value.encode("utf-8", "replace").decode()
    if isinstance(value, dict):
        return {_mended(key): _mended(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_mended(item) for item in value]
    return value


class Reader:
    """Turns bytes, however they were divided, back into messages."""

    def __init__(self) -> None:
        self._pending = bytearray()

    def feed(self, data: bytes) -> Iterator[Message]:
        """Raises `Malformed`, after which the connection is of no more use."""
        self._pending += data
        while len(self._pending) >= _HEADER_BYTES:
            size = int.from_bytes(self._pending[:_HEADER_BYTES])
            if size > MAX_BYTES:
                raise Malformed(f"a message of {size} bytes is over the limit of {MAX_BYTES}")
            end = _HEADER_BYTES + size
            if len(self._pending) < end:
                return
            body = bytes(self._pending[_HEADER_BYTES:end])
            del self._pending[:end]
            yield _decode(body)


def _decode(body: bytes) -> Message:
    try:
        name, fields = _envelope.decode(body)
        if name not in _classes:
            return Unknown(name)
        return msgspec.msgpack.decode(fields, type=_classes[name])
    except (msgspec.MsgspecError, ValueError, TypeError, RecursionError) as error:
        raise Malformed(str(error)) from None
