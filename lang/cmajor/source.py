"""Source files and positions in them.

A span is measured from the start of its fragment, the text of one declaration, and not from the
start of the file. An edit higher up then only moves the fragment, and the syntax tree and IR made
from it stay valid for the next build.
"""

from __future__ import annotations

import re
from bisect import bisect_right
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from ..diagnostics import Location

_LINE_END = re.compile(r"\r\n?|\n")


@dataclass(frozen=True)
class Source:
    name: str
    text: str
    is_library: bool = False

    @cached_property
    def _line_starts(self) -> list[int]:
        return [0, *(match.end() for match in _LINE_END.finditer(self.text))]

    def locate(self, start: int, end: int) -> Location:
        starts = self._line_starts
        line = bisect_right(starts, start)
        first = starts[line - 1]
        last = starts[line] if line < len(starts) else len(self.text)
        text = self.text[first:last].rstrip("\r\n")
        length = max(1, min(end, first + len(text)) - start)
        return Location(self.name, line, start - first + 1, length, text)


@dataclass(eq=False, slots=True)
class Fragment:
    """Where one declaration's text stands in the latest version of its file."""

    source: Source
    offset: int


class Span(NamedTuple):
    fragment: Fragment
    start: int
    end: int

    def locate(self) -> Location:
        """The position now. Ask again after each build: the fragment may have moved."""
        offset = self.fragment.offset
        return self.fragment.source.locate(offset + self.start, offset + self.end)
