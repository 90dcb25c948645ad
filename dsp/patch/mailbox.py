"""A client of the `PatchHost` that runs elsewhere and speaks JSON text: a worker, or a page."""

from __future__ import annotations

import json
import re
from collections.abc import Callable

import msgspec

from ...lang.jsontext import Json
from ..failure import Failure
from .connection import Message

# What may wait for a client, and what it may leave in stored state. A bank of presets is far smaller.
MAX_BYTES = 64 * 1024 * 1024
# Well inside what every encoder that a stored value passes through can follow.
MAX_DEPTH = 64

_STRING = re.compile(rb'"(?:[^"\\]++|\\.)*+"?', re.DOTALL)
_AS_SQUARE = bytes.maketrans(b"{}", b"[]")
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))


class Mailbox:
    def __init__(self, wake: Callable[[], None] = lambda: None) -> None:
        """`wake` is called when there is something new to `take`."""
        self._wake = wake
        self._waiting: list[bytes] = []
        self._waiting_bytes = 0
        self._stored_bytes: dict[str, int] = {}
        self._stored_total = 0

    def __bool__(self) -> bool:
        return bool(self._waiting)

    def deliver(self, message: dict[str, Json]) -> None:
        if self._waiting_bytes <= MAX_BYTES:
            self._waiting.append(to_text(message))
            self._waiting_bytes += len(self._waiting[-1])
        self._wake()

    def take(self) -> list[bytes]:
        """Raises `Failure` once messages have been lost."""
        if self._waiting_bytes > MAX_BYTES:
            raise Failure(f"more than {MAX_BYTES // 2**20} MB of messages were waiting for it")
        taken, self._waiting, self._waiting_bytes = self._waiting, [], 0
        return taken

    def read(self, text: bytes | str) -> Message:
        """A malformed message comes back empty. Raises `Failure` if the client stores too much."""
        message = from_text(text)
        if message.get("type") == "send_state_value" and isinstance(key := message.get("key"), str):
            self._stored_total -= self._stored_bytes.pop(key, 0)
            if message.get("value") is not None:
                self._stored_bytes[key] = len(text)
                self._stored_total += len(text)
            if self._stored_total > MAX_BYTES:
                raise Failure(f"it stored more than {MAX_BYTES // 2**20} MB of state")
        return message


def to_text(message: Json) -> bytes:
    """NaN and infinity become null."""
    try:
        return msgspec.json.encode(message)
    except UnicodeEncodeError:  # a file name that is not UTF-8
        mended = json.dumps(message, ensure_ascii=False).encode(errors="replace")
        return msgspec.json.encode(json.loads(mended))


def from_text(text: bytes | str) -> Message:
    data = text.encode(errors="replace") if isinstance(text, str) else text
    if not _is_shallow(data):
        return {}
    try:
        message: Message = _storable(msgspec.json.decode(data, type=dict[str, Json]))
    except (msgspec.DecodeError, UnicodeError, OverflowError):
        return {}
    return message


def _is_shallow(data: bytes) -> bool:
    """Checked on the text, since the code that later walks a message is recursive."""
    brackets = _STRING.sub(b"", data).translate(_AS_SQUARE, _NOT_BRACKETS)
    for _ in range(MAX_DEPTH):
        brackets = brackets.replace(b"[]", b"")  # the innermost level
    return not brackets


def _storable(value: Json) -> Json:
    """JavaScript writes 1e20 as an integer, which would be too long for the session's own formats."""
    if isinstance(value, list):
        return [item if isinstance(item, float) else _storable(item) for item in value]
    if isinstance(value, dict):
        return {key: _storable(item) for key, item in value.items()}
    return float(value) if isinstance(value, int) and abs(value) >= 2**63 else value
