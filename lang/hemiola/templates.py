"""Bytes as a plugin writes them: hex, with placeholders for values and text."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import reduce
from operator import xor
from typing import Literal

from .fields import MAX_SYSEX_BYTES

SYSEX, SYSEX_END = 0xF0, 0xF7

ChecksumKind = Literal["ae01", "robkoo_xor"]

_HEX = re.compile(r"(?:0x)?([0-9A-Fa-f]{1,2})")
_PLACEHOLDER = re.compile(r"\$(?:V|CS|N[0-3]|P(?:0|[1-9][0-9]{0,3}))")
_TEXT = re.compile(r"\{\{([^{}]+):ascii([0-9]{1,5})\}\}")
_TOKEN = re.compile(r"\{\{[^{}]*\}\}|[^\s{]+|\S+")
# A status byte and as many data bytes as it takes. 0xF4, 0xF5, 0xF9 and 0xFD are undefined.
_MESSAGE = re.compile(
    rb"\xf0[\x00-\x7f]*\xf7|[\x80-\xbf\xe0-\xef\xf2][\x00-\x7f]{2}|[\xc0-\xdf\xf1\xf3][\x00-\x7f]"
    rb"|[\xf6\xf8\xfa-\xfc\xfe\xff]"
)


class EncodeError(ValueError):
    """Something cannot be turned into MIDI. Nothing was changed, and nothing is to be sent."""


@dataclass(frozen=True, slots=True)
class TextField:
    """`{{param:asciiN}}`."""

    param: str
    length: int


class Hex:
    """Literal bytes, such as the start of a reply."""

    def __init__(self, text: str) -> None:
        self.data = bytes(map(_byte, _tokens(text)))


class Messages(Hex):
    """Literal bytes that make one or more whole messages."""

    def __init__(self, text: str) -> None:
        super().__init__(text)
        self.messages = split(self.data)


class Template:
    """One SysEx frame with `$` placeholders."""

    def __init__(self, text: str) -> None:
        self.tokens = tuple(t if _PLACEHOLDER.fullmatch(t) else _byte(t, "$V") for t in _tokens(text))
        _require_frame(self.tokens)


class TextTemplate:
    """One SysEx frame with `{{param:asciiN}}` placeholders."""

    def __init__(self, text: str) -> None:
        self.tokens = tuple(
            TextField(field[1], int(field[2]))
            if (field := _TEXT.fullmatch(t))
            else _byte(t, "{{name:ascii8}}")
            for t in _tokens(text)
        )
        _require_frame(self.tokens)
        _require_length(sum(t.length if isinstance(t, TextField) else 1 for t in self.tokens))


def split(data: bytes) -> list[bytes]:
    messages, at = [], 0
    while at < len(data):
        message = _MESSAGE.match(data, at)
        if not message:
            cause = (
                "a SysEx frame must end in F7, with only 00 to 7F inside"
                if data[at] == SYSEX
                else "a message is a status byte and then its data bytes"
            )
            raise ValueError(f"byte {at} ({data[at]:02X}) does not start a whole MIDI message: {cause}")
        messages.append(message[0])
        at = message.end()
    return messages


def is_frame(data: bytes) -> bool:
    return len(data) >= 2 and data[0] == SYSEX and data[-1] == SYSEX_END and data[1:-1].isascii()


def for_port(message: bytes) -> bytes:
    """`message` without the bytes over 7F that `postChecksumBytes` can put inside a SysEx frame."""
    if message[0] != SYSEX or is_frame(message):
        return message
    return bytes((SYSEX, *(byte for byte in message if byte < 0x80), SYSEX_END))


def checksum(kind: ChecksumKind, before: bytes | bytearray) -> int:
    """`before` is the frame from its F0 up to the checksum."""
    return -sum(before) & 0x7F if kind == "ae01" else reduce(xor, before[1:], 0)


def _tokens(text: str) -> list[str]:
    tokens = _TOKEN.findall(text)
    if not tokens:
        raise ValueError("there are no bytes here")
    _require_length(len(tokens))
    return tokens


def _byte(token: str, placeholder: str = "") -> int:
    if digits := _HEX.fullmatch(token):
        return int(digits[1], 16)
    alternative = f" or a known placeholder such as {placeholder}" if placeholder else ""
    raise ValueError(f"'{token[:40]}' is not a hex byte{alternative}")


def _require_length(length: int) -> None:
    if length > MAX_SYSEX_BYTES:
        raise ValueError(f"{length} bytes is over the limit of {MAX_SYSEX_BYTES}")


def _require_frame(tokens: tuple[object, ...]) -> None:
    if tokens[0] != SYSEX or tokens[-1] != SYSEX_END:
        raise ValueError("a SysEx frame must start with F0 and end in F7")
    for token in tokens[1:-1]:
        if isinstance(token, int) and token > 0x7F:
            raise ValueError(f"{token:02X} cannot stand inside a SysEx frame, which holds only 00 to 7F")
