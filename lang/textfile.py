"""Bytes to text and back, in whatever form an editor saved them.

Decoded text always has `\\n` line ends and no byte-order mark. The form that it came in is kept
beside it, so that a save changes only what was edited.
"""

from __future__ import annotations

import codecs
from dataclasses import dataclass, replace

# Windows' Western code page, the usual guess for a file that is not Unicode.
LEGACY = "cp1252"

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = {
    "utf-32-le": codecs.BOM_UTF32_LE,
    "utf-32-be": codecs.BOM_UTF32_BE,
    "utf-16-le": codecs.BOM_UTF16_LE,
    "utf-16-be": codecs.BOM_UTF16_BE,
    "utf-8": codecs.BOM_UTF8,
}

# Python's cp1252 refuses five unassigned bytes. Mapping those to themselves, as Windows does, lets
# a file in any single-byte code page survive a load and a save.
_LEGACY_CHARACTERS = "".join(bytes([byte]).decode(LEGACY, "ignore") or chr(byte) for byte in range(256))
_LEGACY_BYTES = codecs.charmap_build(_LEGACY_CHARACTERS)


class NotText(ValueError):
    """The bytes are not text in any encoding that we know. The message says why."""


@dataclass(frozen=True, slots=True)
class Form:
    encoding: str = "utf-8"
    has_mark: bool = False
    line_end: str = "\n"

    def able_to_hold(self, text: str) -> Form:
        """This form, or UTF-8 if `text` has outgrown the legacy code page."""
        if self.encoding == LEGACY and not set(text) <= set(_LEGACY_CHARACTERS):
            return replace(self, encoding="utf-8")
        return self


@dataclass(frozen=True, slots=True)
class Text:
    text: str
    form: Form = Form()


def decode(data: bytes) -> Text:
    encoding, has_mark = _encoding_of(data)
    try:
        text = data[len(_MARKS[encoding]) if has_mark else 0 :].decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8" or has_mark:
            raise NotText(f"it looks like {encoding.upper()}, but is damaged at byte {error.start}") from None
        encoding = LEGACY
        text = codecs.charmap_decode(data, "strict", _LEGACY_CHARACTERS)[0]
    if "\0" in text:
        raise NotText("it holds binary data")
    form = Form(encoding, has_mark, _commonest_line_end(text))
    return Text(text.replace("\r\n", "\n").replace("\r", "\n"), form)


def encode(text: str, form: Form) -> bytes:
    """Never drops a character: see `Form.able_to_hold`."""
    form = form.able_to_hold(text)
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\n", form.line_end)
    if form.encoding == LEGACY:
        return codecs.charmap_encode(text, "strict", _LEGACY_BYTES)[0]
    return (_MARKS[form.encoding] if form.has_mark else b"") + text.encode(form.encoding, "replace")


def _encoding_of(data: bytes) -> tuple[str, bool]:
    for encoding, mark in _MARKS.items():
        if data.startswith(mark):
            return encoding, True
    # Unmarked UTF-16: code is mostly ASCII, so the zero bytes crowd onto one side of each pair.
    head = data[:4096]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) * 4 > len(head) and min(even, odd) * 8 < max(even, odd):
        return ("utf-16-le" if odd > even else "utf-16-be"), False
    return "utf-8", False


def _commonest_line_end(text: str) -> str:
    pairs = text.count("\r\n")
    counts = {"\n": text.count("\n") - pairs, "\r\n": pairs, "\r": text.count("\r") - pairs}
    return max(counts, key=counts.__getitem__)
