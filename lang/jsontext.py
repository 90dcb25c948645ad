"""JSON as people write it: errors have a line and column, and comments or trailing commas only warn.

Well-formed text goes through the standard library's parser, which is many times faster. Our own
parser runs when that one objects, or when somebody asks where a value stands.
"""

from __future__ import annotations

import contextlib
import json
import math
import re
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from typing import Any, NoReturn, TypeAlias

from .diagnostics import Diagnostic, Location

# Code that walks a document recursively needs a bound. Real files stay under 15.
MAX_DEPTH = 100
# Far beyond any 64-bit value, and well inside what Python converts in linear time.
MAX_DIGITS = 1000

# In the two-byte code pages a letter's second byte may be a backslash's, and so it reads in Windows-1252.
_SPLIT_LETTER = re.compile(r"[^\x00-\x7f]\\")

# None, bool, int, float, str, or a list or dict of these. Readers check the shapes that they need.
Json: TypeAlias = Any
JsonPath: TypeAlias = tuple[str | int, ...]


class JsonError(ValueError):
    def __init__(self, diagnostic: Diagnostic) -> None:
        super().__init__(str(diagnostic))
        self.diagnostic = diagnostic


@dataclass(frozen=True)
class Document:
    file: str
    text: str
    value: Json
    warnings: tuple[Diagnostic, ...] = ()

    def span(self, *path: str | int) -> tuple[int, int]:
        """The offsets of the value at `path`, or of its nearest ancestor that exists."""
        while path not in self._spans:
            path = path[:-1]
        return self._spans[path]

    def locate(self, *path: str | int) -> Location:
        return _locate(self.file, self.text, *self.span(*path))

    @cached_property
    def _spans(self) -> dict[JsonPath, tuple[int, int]]:
        parser = _Parser(self.text, self.file)
        parser.document()
        return parser.spans


def parse(text: str, file: str = "") -> Document:
    """Raises `JsonError`. `text` has `\\n` line ends, as `textfile.decode` gives."""
    # The standard parser recurses in C, so it must not meet deep nesting.
    if _depth(text) <= MAX_DEPTH and not _SURROGATE_ESCAPE.search(text):
        with contextlib.suppress(ValueError):
            return Document(file, text, _STRICT.decode(text))
    parser = _Parser(text, file)
    value = parser.document()
    return Document(file, text, value, tuple(parser.warnings.values()))


def _unique(pairs: list[tuple[str, Json]]) -> dict[str, Json]:
    members = dict(pairs)
    if len(members) != len(pairs):
        raise ValueError("a key is repeated")
    return members


def _finite(text: str) -> float:
    number = float(text)
    if not math.isfinite(number):
        raise ValueError("the number is too large")
    return number


def _integer(text: str) -> int:
    if len(text) > MAX_DIGITS:
        raise ValueError("the number is too long")
    return int(text)


_STRICT = json.JSONDecoder(
    object_pairs_hook=_unique, parse_float=_finite, parse_constant=_finite, parse_int=_integer
)
_NEXT_BRACKET = re.compile(r"""(?:[^][{}"]++|"(?:[^"\\]++|\\.?)*+"?)*+([][{}]?)""", re.DOTALL)
_DEPTH_CHANGE = {"[": 1, "{": 1, "]": -1, "}": -1, "": 0}


def _depth(text: str) -> int:
    return max(accumulate(map(_DEPTH_CHANGE.__getitem__, _NEXT_BRACKET.findall(text))))


def _locate(file: str, text: str, start: int, end: int) -> Location:
    first = text.rfind("\n", 0, start) + 1
    last = text.find("\n", start)
    last = len(text) if last < 0 else last
    line = text.count("\n", 0, start) + 1
    return Location(file, line, start - first + 1, max(1, min(end, last) - start), text[first:last])


_SPACE = re.compile(r"[ \t\r\n]*")
_COMMENT = re.compile(r"//[^\n]*|/\*.*?\*/", re.DOTALL)
_STRING = re.compile(r'"(?:[^"\\\n]++|\\.)*+"')
_NUMBER = re.compile(r"-?(?:0|[1-9][0-9]*)(\.[0-9]+)?([eE][+-]?[0-9]+)?(?![\w.])")
_WORD = re.compile(r"[\w.+-]{1,40}|.", re.DOTALL)
_SURROGATE_ESCAPE = re.compile(r"\\u[dD][89a-fA-F]")
_KEYWORDS = {"true": True, "false": False, "null": None}


class _Parser:
    def __init__(self, text: str, file: str) -> None:
        self._text = text
        self._file = file
        self._at = 0
        self.spans: dict[JsonPath, tuple[int, int]] = {}
        # One of each sort: a file full of comments should not bury its errors.
        self.warnings: dict[str, Diagnostic] = {}

    # document = value
    def document(self) -> Json:
        value = self._value(())
        if self._peek():
            self._warn("trailing text", "the text after the end of the JSON is ignored", self._at)
        return value

    # value = object | array | string | number | "true" | "false" | "null"
    def _value(self, path: JsonPath) -> Json:
        first = self._peek()
        start = self._at
        value: Json
        if first in ("{", "["):
            if len(path) >= MAX_DEPTH:
                self._fail(f"the JSON is nested more than {MAX_DEPTH} deep", start)
            value = self._object(path) if first == "{" else self._array(path)
        elif first == '"':
            value = self._string()
        elif number := _NUMBER.match(self._text, start):
            try:
                value = _finite(number[0]) if number.lastindex else _integer(number[0])
            except ValueError as error:
                self._fail(str(error), start, len(number[0]))
            self._at = number.end()
        elif (word := self._word()) in _KEYWORDS:
            value = _KEYWORDS[word]
            self._at += len(word)
        else:
            self._expected("a value")
        self.spans[path] = (start, self._at)
        return value

    # object = "{" [string ":" value {"," string ":" value}] "}"
    def _object(self, path: JsonPath) -> dict[str, Json]:
        members: dict[str, Json] = {}
        self._at += 1
        while self._more("}", is_first=not members):
            if self._peek() != '"':
                self._expected("a key in double quotes")
            start = self._at
            key = self._string()
            if key in members:
                self._warn("repeated key", f"the key '{key}' is repeated; its last value is used", start)
            if self._peek() != ":":
                self._expected("':'")
            self._at += 1
            members[key] = self._value((*path, key))
        return members

    # array = "[" [value {"," value}] "]"
    def _array(self, path: JsonPath) -> list[Json]:
        items: list[Json] = []
        self._at += 1
        while self._more("]", is_first=not items):
            items.append(self._value((*path, len(items))))
        return items

    def _more(self, closer: str, is_first: bool) -> bool:
        """Steps over the comma before another item, or over the closing bracket."""
        if not is_first and self._peek() != closer:
            if self._peek() != ",":
                self._expected(f"',' or '{closer}'")
            self._at += 1
            if self._peek() == closer:
                message = f"other programs may refuse the trailing comma before this '{closer}'"
                self._warn("trailing comma", message, self._at)
        if self._peek() != closer:
            return True
        self._at += 1
        return False

    def _string(self) -> str:
        match = _STRING.match(self._text, self._at)
        if not match:
            self._fail("this string has no closing quote on its line", self._at)
        try:
            value: str = json.loads(match[0], strict=False)
        except json.JSONDecodeError as error:
            backslash = self._text.rindex("\\", self._at, self._at + error.pos + 1)
            self._fail(
                "this is not a JSON escape", backslash, 2, "write a backslash as \\\\, or use / in paths"
            )
        self._at = match.end()
        # Half a surrogate pair cannot be encoded again, so it must not travel any further.
        return value.encode("utf-16", "surrogatepass").decode("utf-16", "replace")

    def _peek(self) -> str:
        """The next character that is neither space nor comment; empty at the end."""
        while True:
            space = _SPACE.match(self._text, self._at)
            assert space
            self._at = space.end()
            if not self._text.startswith(("//", "/*"), self._at):
                return self._text[self._at : self._at + 1]
            comment = _COMMENT.match(self._text, self._at)
            if not comment:
                self._fail("this comment is never closed", self._at, 2)
            self._warn("comment", "other programs may refuse a comment in JSON", self._at)
            self._at = comment.end()

    def _word(self) -> str:
        match = _WORD.match(self._text, self._at)
        return match[0] if match else ""

    def _expected(self, what: str) -> NoReturn:
        word = self._word()
        found = "the end of the file" if not word else '"\'"' if word == "'" else f"'{word}'"
        hint = 'JSON strings use plain double quotes: "text"' if word and word in "'“”‘’" else ""
        self._fail(f"expected {what}, but found {found}", self._at, len(word), hint)

    def _fail(self, message: str, start: int, length: int = 1, hint: str = "") -> NoReturn:
        location = _locate(self._file, self._text, start, start + length)
        if _SPLIT_LETTER.search(location.line_text):
            hint = f"if this file is in Shift JIS, GBK or Big5, save it as UTF-8{hint and '; if not, '}{hint}"
        raise JsonError(Diagnostic("error", message, location, hint))

    def _warn(self, sort: str, message: str, start: int) -> None:
        if sort not in self.warnings:
            self.warnings[sort] = Diagnostic(
                "warning", message, _locate(self._file, self._text, start, start)
            )
