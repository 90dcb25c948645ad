"""Reads names and types out of a declaration's head: its tokens up to the `;` or `{`."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from ..syntax.lexer import NAME, NUMBER, Tokens

TYPE_KEYWORDS = frozenset(
    {"bool", "complex", "complex32", "complex64", "float", "float32", "float64", "int", "int32", "int64"}
    | {"string", "void"}
)
_PREFIXES = frozenset(
    {"const", "external", "let", "var", "using", "node", "input", "output", "event", "namespace", "processor"}
)
_ENDPOINT_KINDS = ("stream", "value")  # names elsewhere, so the lexer does not know them
_IN_A_TYPE = (
    TYPE_KEYWORDS | _PREFIXES | {NAME, NUMBER, "::", ".", "<", ">", "&", "(", "[", "*", "+", "-", "/"}
)
_ENDS_A_TYPE = TYPE_KEYWORDS | _PREFIXES | {NAME, ">", "&", ")", "]", "*"}
_DEPTH = {"(": 1, "[": 1, "[[": 2, ")": -1, "]": -1}
_LONGEST_SIGNATURE = 200


@dataclass(frozen=True, slots=True)
class Declarator:
    name: str
    offset: int
    end: int  # before any annotation or value
    text: str
    type_name: tuple[str, ...]
    value_name: tuple[str, ...]
    hoists: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class Head:
    source: str
    tokens: Tokens
    first: int
    stop: int

    @property
    def keyword(self) -> str:
        return self.tokens.kinds[self.first]

    @property
    def offset(self) -> int:
        return self.tokens.starts[self.first]

    def part(self, first: int, stop: int) -> Head:
        return Head(self.source, self.tokens, first, stop)

    def text(self) -> str:
        """On one line, without its annotation."""
        end = self._end_of(self.find("[[") - 1)
        return " ".join(self.source[self.offset : min(end, self.offset + 4 * _LONGEST_SIGNATURE)].split())[
            :_LONGEST_SIGNATURE
        ]

    def outermost(self) -> Iterator[int]:
        """The tokens outside brackets, and the opening brackets themselves. A stray closer ends it."""
        depth = 0
        for at in range(self.first, self.stop):
            if depth == 0:
                yield at
            depth += _DEPTH.get(self.tokens.kinds[at], 0)
            if depth < 0:
                return

    def find(self, *kinds: str) -> int:
        return next((at for at in self.outermost() if self.tokens.kinds[at] in kinds), self.stop)

    def split(self) -> list[Head]:
        stop = self.find(")")
        commas = [at for at in self.outermost() if self.tokens.kinds[at] == ","]
        bounds = zip([self.first - 1, *commas], [*commas, stop], strict=True)
        return [self.part(before + 1, after) for before, after in bounds if after > before + 1]

    def parameters(self, after: int | None = None) -> list[Head]:
        bracket = self.part(after or self.first, self.stop).find("(", "[[")
        return self.part(bracket + 1, self.stop).split() if self.tokens.kinds[bracket] == "(" else []

    def function_name(self) -> int | None:
        """The name before the last bracket, or before the `<T>` in front of that."""
        kinds = self.tokens.kinds
        brackets = [at for at in self.part(self.first, self.find("=")).outermost() if kinds[at] == "("]
        at = brackets[-1] - 1 if brackets else self.first
        if kinds[at] == ">":
            at = next((before for before in range(at, self.first, -1) if kinds[before] == "<"), at) - 1
        return at if at > self.first and kinds[at] == NAME else None

    def qualified_name(self, first: int, stop: int) -> tuple[str, ...]:
        """The `a::b (x)::c` that the tokens begin with, after any keywords, as its names."""
        kinds, texts, names = self.tokens.kinds, self.tokens.texts, list[str]()
        for at in self.part(first, stop).outermost():
            if kinds[at] == NAME and not names and texts[at] in _ENDPOINT_KINDS:
                continue
            if kinds[at] == NAME and (not names or kinds[at - 1] in ("::", ".")):
                names.append(texts[at])
            elif kinds[at] not in ("::", ".", "(", "[") and (names or kinds[at] not in _PREFIXES):
                break
        return tuple(names)

    def declarators(self, *, needs_type: bool) -> list[Declarator]:
        kinds, texts = self.tokens.kinds, self.tokens.texts
        if self.keyword in ("input", "output") and self.find(".") == self.first + 2 < self.stop:
            return [self._hoist(part) for part in self.part(self.first + 1, self.stop).split()]
        found: list[Declarator] = []
        for part in self.split():
            cut = part.find("=", "[[", ")")
            outer = list(self.part(part.first, cut).outermost())
            at = next((at for at in reversed(outer) if kinds[at] != "["), None)
            if at is None or kinds[at] != NAME or any(kinds[each] not in _IN_A_TYPE for each in outer):
                break
            if not found and needs_type and (at == part.first or kinds[at - 1] not in _ENDS_A_TYPE):
                break
            type_name = found[0].type_name if found else self.qualified_name(part.first, at)
            value_name = self.qualified_name(cut + 1, part.stop) if kinds[cut] == "=" else ()
            text = part.text() if not found else self.part(self.first, part.stop).text()
            found.append(
                Declarator(
                    texts[at], self.tokens.starts[at], self._end_of(cut - 1), text, type_name, value_name
                )
            )
        return found

    def _hoist(self, part: Head) -> Declarator:
        """`node.endpoint`, `node.endpoint newName` or `node.*`."""
        last = max(part.first, part.find("[[") - 1)
        words = self.source[part.offset : self._end_of(last)].split() or [""]
        path = tuple(words[0].split("."))
        name, text = words[-1] if len(words) > 1 else path[-1], f"{self.keyword} {part.text()}"
        return Declarator(name, self.tokens.starts[last], self._end_of(last), text, (), (), path)

    def _end_of(self, at: int) -> int:
        return self.tokens.starts[at] + len(self.tokens.texts[at])
