"""Any text or bytes as a literal that stays a literal, in each language that we write."""

from __future__ import annotations

import json
import re

_PLAIN = frozenset(b"abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789 !#%&'()+,-.:;=@[]^_{|}~")
# Always three octal digits, so that the next character cannot join the escape.
_IN_C = [chr(byte) if byte in _PLAIN else f"\\{byte:03o}" for byte in range(256)]
_BYTES_PER_LINE = 2048


def c_text(text: str) -> str:
    return c_bytes(text.encode(errors="replace"))


def c_bytes(data: bytes) -> str:
    lines = (data[start : start + _BYTES_PER_LINE] for start in range(0, len(data) or 1, _BYTES_PER_LINE))
    return "\n    ".join(f'"{line.decode("latin-1").translate(_IN_C)}"' for line in lines)


def c_float(value: float) -> str:
    return f"{value!r}f"


def cmake_text(text: str) -> str:
    return '"' + re.sub(r'([\\"$;])', r"\\\1", text) + '"'


def javascript(value: object) -> str:
    """Safe inside a script element too."""
    return json.dumps(value, indent=1).replace("<", "\\u003c")


def plain_words(text: str, fallback: str) -> str:
    """For a name that other tools will paste, unescaped, into paths, command lines and sources."""
    return " ".join(re.findall(r"[A-Za-z0-9]+(?:[.-][A-Za-z0-9]+)*", text))[:64].strip() or fallback
