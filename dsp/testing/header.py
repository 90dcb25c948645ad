"""The `## directive (arguments)` line that opens each case.

The reference runs it as JavaScript. We read the part of that language that test files use: one call
with literal arguments, behind an optional test of the engine's name.
"""

from __future__ import annotations

import re
from dataclasses import dataclass

from ...lang.jsontext import MAX_DEPTH, Json

# Cases meant for the reference's default engine are the ones that apply to us.
ENGINE_NAME = "llvm"

_TOKEN = re.compile(
    r"""\s*(?://.*|/\*.*?\*/|(
        "(?:[^"\\]|\\.)*+" | '(?:[^'\\]|\\.)*+' | `(?:[^`\\]|\\.)*+`
        | 0x[0-9a-fA-F]{1,16} | (?:\d{1,40}\.?\d*|\.\d+)(?:[eE][+-]?\d+)?
        | [A-Za-z_$][\w$]* | [!=]==? | && | \|\| | \S))""",
    re.VERBOSE | re.ASCII,
)
_ESCAPE = re.compile(r"\\(u[0-9a-fA-F]{4}|x[0-9a-fA-F]{2}|.)")
_ESCAPED = {"n": "\n", "r": "\r", "t": "\t", "b": "\b", "f": "\f", "v": "\v", "0": "\0"}
_KEYWORDS = {"true": True, "false": False, "null": None, "undefined": None}


class BadHeader(ValueError):
    pass


@dataclass(frozen=True, slots=True)
class Header:
    directive: str
    arguments: tuple[Json, ...]
    applies: bool = True  # false if its guard names some other engine


def parse_header(text: str) -> Header:
    """`text` follows the `##` and any `disabled`. Raises `BadHeader`."""
    return _Parser([token for token in _TOKEN.findall(text.strip()) if token]).header()


class _Parser:
    def __init__(self, tokens: list[str]) -> None:
        self._tokens = tokens[::-1]

    # header = ["if" "(" condition ")"] name ["(" values ")"] [";"]
    def header(self) -> Header:
        applies = True
        if self._take("if"):
            self._expect("(")
            applies = self._condition()
            self._expect(")")
        name = self._next()
        if not name.isidentifier():
            raise BadHeader(f"expected a directive, but found {name!r}")
        arguments = self._values(")", 0) if self._take("(") else []
        self._take(";")
        if self._tokens:
            raise BadHeader(f"found {self._next()!r} after the directive")
        return Header(name, tuple(arguments), applies)

    # condition = comparison {("&&" | "||") comparison}
    def _condition(self) -> bool:
        alternatives = [self._comparison()]
        while self._tokens[-1:] in (["&&"], ["||"]):
            if self._next() == "&&":
                alternatives[-1] &= self._comparison()
            else:
                alternatives.append(self._comparison())
        return any(alternatives)

    # comparison = "getEngineName" "(" ")" ("==" | "!=") value
    def _comparison(self) -> bool:
        for token in ("getEngineName", "(", ")"):
            self._expect(token)
        operator = self._next()
        if operator[:2] not in ("==", "!="):
            raise BadHeader(f"expected == or !=, but found {operator!r}")
        return bool(self._value(0) == ENGINE_NAME) == operator.startswith("==")

    # values = [value {"," value} [","]]
    def _values(self, closer: str, depth: int) -> list[Json]:
        values: list[Json] = []
        while self._more(closer, is_first=not values):
            values.append(self._value(depth))
        return values

    # value = string {"+" string} | ["-"] number | keyword | "[" values "]" | "{" members "}"
    def _value(self, depth: int) -> Json:
        if depth > MAX_DEPTH:
            raise BadHeader(f"the arguments are nested more than {MAX_DEPTH} deep")
        if self._take("["):
            return self._values("]", depth + 1)
        if self._take("{"):
            return self._members(depth + 1)
        if self._take("-"):
            return -_number(self._next())
        token = self._next()
        if token in _KEYWORDS:
            return _KEYWORDS[token]
        if token[0] not in "\"'`":
            return _number(token)
        text = _string(token)
        while self._take("+"):
            text += _string(self._next())
        return text

    # members = [(name | string) ":" value {"," (name | string) ":" value} [","]]
    def _members(self, depth: int) -> dict[str, Json]:
        members: dict[str, Json] = {}
        while self._more("}", is_first=not members):
            key = self._next()
            self._expect(":")
            members[key if key.isidentifier() else _string(key)] = self._value(depth)
        return members

    def _more(self, closer: str, is_first: bool) -> bool:
        if self._take(closer):
            return False
        if not is_first:
            self._expect(",")
        return not self._take(closer)

    def _take(self, token: str) -> bool:
        return self._tokens[-1:] == [token] and bool(self._next())

    def _expect(self, token: str) -> None:
        if (found := self._next()) != token:
            raise BadHeader(f"expected {token!r}, but found {found!r}")

    def _next(self) -> str:
        if not self._tokens:
            raise BadHeader("the line ends too soon")
        return self._tokens.pop()


def _string(token: str) -> str:
    if len(token) < 2 or token[0] not in "\"'`":
        raise BadHeader(f"expected a complete string, but found {token!r}")
    return _ESCAPE.sub(
        lambda m: chr(int(m[1][1:], 16)) if m[1][1:] else _ESCAPED.get(m[1], m[1]), token[1:-1]
    )


def _number(token: str) -> float:
    try:
        return int(token, 16) if token.startswith("0x") else int(token) if token.isdigit() else float(token)
    except ValueError:
        raise BadHeader(f"only literal arguments can be read, and {token!r} is not one") from None
