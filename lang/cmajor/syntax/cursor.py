"""The parser's position in one fragment's tokens."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

from ..limits import MAX_LIST_ITEMS, MAX_NESTING
from ..problems import CompileError, Problem, Stage
from ..source import Fragment, Span
from . import tree
from .lexer import BAD, END, KEYWORDS, NAME, describe_bad_token, tokenise

T = TypeVar("T")


def syntax_error(span: Span, message: str, hint: str = "") -> CompileError:
    return CompileError(span, message, hint, Stage.SYNTAX)


class Cursor:
    def __init__(self, text: str, fragment: Fragment) -> None:
        tokens = tokenise(text)
        self.source_text = text
        self.kinds, self.texts, self.starts = tokens.kinds, tokens.texts, tokens.starts
        self.fragment = fragment
        self.position = 0
        self.kind = self.kinds[0]
        self.depth = 0
        self.problems: list[Problem] = []
        # Where a `<` has already proved to be less-than; without this `a < b < c ...` is exponential.
        self.comparisons: set[int] = set()

    @property
    def text(self) -> str:
        return self.texts[self.position]

    def span(self) -> Span:
        start = self.starts[self.position]
        return Span(self.fragment, start, start + len(self.texts[self.position]))

    def peek(self, ahead: int = 1) -> str:
        position = self.position + ahead
        return self.kinds[position] if position < len(self.kinds) else END

    def move_to(self, position: int) -> None:
        self.position = position
        self.kind = self.kinds[position]

    def skip(self) -> None:
        if self.kind != END:
            self.position += 1
            self.kind = self.kinds[self.position]

    def take(self) -> Span:
        span = self.span()
        self.skip()
        return span

    def accept(self, kind: str) -> bool:
        if self.kind != kind:
            return False
        self.skip()
        return True

    def expect(self, kind: str) -> None:
        if self.kind != kind:
            raise self.unexpected(f"'{kind}'", self._hint_for_missing(kind))
        self.skip()

    def _hint_for_missing(self, kind: str) -> str:
        if kind != ";" or self.position == 0:
            return ""
        gap = self.source_text[self.starts[self.position - 1] : self.starts[self.position]]
        return "the line before this one lacks its ';'" if "\n" in gap or "\r" in gap else ""

    def name(self, what: str = "a name") -> tree.Name:
        if self.kind != NAME:
            raise self.unexpected(what, f"'{self.kind}' is a reserved word" if self.kind in KEYWORDS else "")
        text = self.texts[self.position]
        return tree.Name(self.take(), text)

    def plain_name(self, what: str = "a name") -> tree.Name:
        name = self.name(what)
        if self.kind == "::":
            raise self.error("this name cannot be qualified with '::'")
        return name

    def separated(self, item: Callable[[Cursor], T]) -> list[T]:
        """item {"," item}"""
        items = [item(self)]
        while self.accept(","):
            if len(items) == MAX_LIST_ITEMS:
                raise self.error(f"a list can have at most {MAX_LIST_ITEMS} items")
            items.append(item(self))
        return items

    def bracketed(self, item: Callable[[Cursor], T]) -> tuple[T, ...]:
        """ "(" [item {"," item}] ")" """
        self.expect("(")
        items = [] if self.kind == ")" else self.separated(item)
        if self.kind != ")":
            raise self.unexpected("',' or ')'")
        self.skip()
        return tuple(items)

    def braced(self, item: Callable[[Cursor], list[T]]) -> list[T]:
        """ "{" {item} "}", carrying on after an item that does not parse."""
        self.expect("{")
        items: list[T] = []
        depth = self.depth
        while self.kind != "}" and self.kind != END:
            start = self.position
            try:
                items += item(self)
            except CompileError as error:
                self.problems.append(error.problem)
                self.depth = depth
                self._skip_broken_item(start)
        if self.kind == END and self.problems:
            return items
        self.expect("}")
        return items

    def _skip_broken_item(self, start: int) -> None:
        """Moves past the `;` or `}` that ends the item, or up to the `}` around it."""
        failed_at = self.position
        self.move_to(start)
        braces = brackets = 0
        while self.kind != END and (braces or self.kind != "}"):
            kind = self.kind
            self.skip()
            braces += (kind == "{") - (kind == "}")
            brackets += (kind == "(") - (kind == ")")
            in_for_header = brackets > 0 and self.kinds[start] == "for"
            ends_item = kind == "}" or (kind == ";" and not in_for_header)
            if ends_item and not braces and self.position > failed_at and self.kind != "else":
                return

    def enter(self) -> None:
        self.depth += 1
        if self.depth >= MAX_NESTING:
            raise self.error(f"this code is nested {MAX_NESTING} levels deep, which is the limit")

    def error(self, message: str, hint: str = "") -> CompileError:
        return syntax_error(self.span(), message, hint)

    def unexpected(self, wanted: str, hint: str = "") -> CompileError:
        if self.kind == BAD:
            return self.error(describe_bad_token(self.text))
        found = "the end of the file" if self.kind == END else f"'{self.text[:40]}'"
        return self.error(f"expected {wanted}, but found {found}", hint)
