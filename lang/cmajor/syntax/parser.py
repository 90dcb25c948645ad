"""Parses a file, reusing every declaration whose text is the same as last time.

A quick scan for braces and semicolons cuts each namespace and processor into declarations without
tokenising them. Each one is then a fragment: looked up by its text, and parsed only if it is new.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Generic, TypeVar, get_args

from ..limits import MAX_NESTING, MAX_SOURCE_LENGTH
from ..problems import CompileError, Problem, Stage
from ..source import Fragment, Source, Span
from . import declarations, lexer, tree
from .cursor import Cursor
from .declarations import Place

T = TypeVar("T")
Rule = Callable[[Cursor], list[T]]

_MEMBER_RULES: dict[Place, Rule[tree.Member]] = {
    place: partial(declarations.members, place=place) for place in get_args(Place)
}

_TRIVIA = re.compile(lexer.TRIVIA, re.ASCII)
_OPENER = re.compile(r"(?:namespace|processor)\b")
_IMPORT = re.compile(r"import\b")
_SKIPPED = rf"//[^\r\n]*+|/\*(?s:.*?)\*/|/(?!\*)|{lexer.STRING_LITERAL}"
_NEXT_DELIMITER = re.compile(rf"""(?:[^{{}};/"']++|{_SKIPPED})*+([{{}};])""")
_NEXT_BRACE = re.compile(rf"""(?:[^{{}}/"']++|{_SKIPPED})*+([{{}}])""")


@dataclass(frozen=True, slots=True)
class ParsedFile:
    """After a syntax error, `members` still holds everything around it."""

    members: tuple[tree.Member, ...]
    problems: tuple[Problem, ...]


@dataclass(frozen=True, slots=True)
class _Piece(Generic[T]):
    fragment: Fragment
    items: list[T]
    problems: list[Problem]


class _Pieces(Generic[T]):
    """What the last parse made from each text. A piece is used once, as it has one position."""

    def __init__(self) -> None:
        self._old: dict[tuple[str, Rule[T]], list[_Piece[T]]] = {}
        self._new: dict[tuple[str, Rule[T]], list[_Piece[T]]] = {}

    def begin(self) -> None:
        self._old, self._new = self._new, {}

    def get(self, source: Source, start: int, end: int, rule: Rule[T]) -> _Piece[T]:
        key = (source.text[start:end], rule)
        if spare := self._old.get(key):
            piece = spare.pop(0)
            piece.fragment.source, piece.fragment.offset = source, start
        else:
            cursor = Cursor(key[0], Fragment(source, start))
            piece = _Piece(cursor.fragment, [], cursor.problems)
            try:
                while cursor.kind != lexer.END:
                    piece.items.extend(rule(cursor))
            except CompileError as error:
                piece.problems.append(error.problem)
        self._new.setdefault(key, []).append(piece)
        return piece


class FileParser:
    """Parses successive versions of one file."""

    def __init__(self) -> None:
        self._members: _Pieces[tree.Member] = _Pieces()
        self._headers: _Pieces[tree.Header] = _Pieces()
        self._source = Source("", "")
        self._result = ParsedFile((), ())
        self._problems: list[Problem] = []

    def parse(self, source: Source) -> ParsedFile:
        if source == self._source:
            return self._result
        self._source, self._problems = source, []
        self._members.begin()
        self._headers.begin()
        members: list[tree.Member] = []
        if len(source.text) > MAX_SOURCE_LENGTH:
            self._report(0, f"a source file can have at most {MAX_SOURCE_LENGTH} characters")
        else:
            self._read_members(0, "file", 0, members)
        self._result = ParsedFile(tuple(members), tuple(self._problems))
        return self._result

    def _read_members(self, position: int, place: Place, depth: int, members: list[tree.Member]) -> int:
        """Reads up to the end of the file, or past the `}` that closes the module."""
        text = self._source.text
        while True:
            start = _skip_trivia(text, position)
            if start == len(text):
                if place != "file" and not self._problems:
                    self._report(start, f"the file ends before the '}}' that closes this {place}")
                return start
            if text[start] == "}" and place != "file":
                return start + 1
            delimiter = _NEXT_DELIMITER.match(text, start)
            if delimiter and delimiter[1] == "{" and place != "processor" and _OPENER.match(text, start):
                position = self._read_module(start, delimiter.end(), depth, members)
            else:
                position = self._read_declaration(start, delimiter, place, members)

    def _read_module(self, start: int, body: int, depth: int, members: list[tree.Member]) -> int:
        piece = self._headers.get(self._source, start, body, declarations.module_headers)
        self._problems += piece.problems
        depth += max(1, len(piece.items))
        if depth >= MAX_NESTING:
            self._report(start, f"namespaces can be nested at most {MAX_NESTING} deep")
            return len(self._source.text)
        inner: list[tree.Member] = []
        place: Place = "namespace" if self._source.text.startswith("namespace", start) else "processor"
        end = self._read_members(body, place, depth, inner)
        members += declarations.nest(piece.items, inner) if piece.items else ()
        return end

    def _read_declaration(
        self, start: int, delimiter: re.Match[str] | None, place: Place, members: list[tree.Member]
    ) -> int:
        text = self._source.text
        end = delimiter.end() if delimiter else len(text)
        if delimiter and delimiter[1] == "{":
            end = _matching_brace(text, end)
        rule = _MEMBER_RULES[place]
        if place == "namespace" and not members and _IMPORT.match(text, start):
            rule = declarations.opening_import
            end = _skip_trivia(text, end) if text[end - 1] == ";" else end
        piece = self._members.get(self._source, start, end, rule)
        if piece.items and members and declarations.is_late_endpoint(members[-1], piece.items[0]):
            self._report(start, "endpoints must come first in a processor")
        members += piece.items
        self._problems += piece.problems
        # An unfinished declaration ran into its module's `}`, which still has to close that.
        return end - 1 if place != "file" and delimiter and delimiter[1] == "}" else end

    def _report(self, position: int, message: str) -> None:
        span = Span(Fragment(self._source, position), 0, 1)
        self._problems.append(Problem(span, message, stage=Stage.SYNTAX))


def _skip_trivia(text: str, position: int) -> int:
    trivia = _TRIVIA.match(text, position)
    return trivia.end() if trivia else position


def _matching_brace(text: str, position: int) -> int:
    depth = 1
    while depth and (brace := _NEXT_BRACE.match(text, position)):
        depth += 1 if brace[1] == "{" else -1
        position = brace.end()
    return len(text) if depth else position


def parse(source: Source) -> ParsedFile:
    return FileParser().parse(source)
