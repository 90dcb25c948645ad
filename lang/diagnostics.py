"""Problems found in a file, and how they are shown."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

Severity = Literal["error", "warning", "note"]


@dataclass(frozen=True, slots=True)
class Location:
    """A stretch of one line. Lines and columns count from 1, in code points."""

    file: str
    line: int
    column: int
    length: int = 1
    line_text: str = ""

    def __str__(self) -> str:
        return f"{self.file}:{self.line}:{self.column}".removeprefix(":")


@dataclass(frozen=True, slots=True)
class Diagnostic:
    severity: Severity
    message: str
    location: Location | None = None
    hint: str = ""

    def __str__(self) -> str:
        where = f"{self.location}: " if self.location else ""
        return printable(f"{where}{self.severity}: {self.message}")

    def explained(self) -> str:
        """The one-line form, then the source line with its span underlined, then the hint."""
        lines = [str(self)]
        if self.location and self.location.line_text.strip():
            lines += _excerpt(self.location)
        if self.hint:
            lines.append(f"    hint: {printable(self.hint)}")
        return "\n".join(lines)


# A generated table can fill one line with megabytes; show only the part around the span.
_EXCERPT_WIDTH = 160


def _excerpt(location: Location) -> list[str]:
    start = location.column - 1
    first = max(0, start - _EXCERPT_WIDTH // 2) if start > _EXCERPT_WIDTH else 0
    text = location.line_text[first : first + 2 * _EXCERPT_WIDTH].replace("\t", " ")
    length = max(1, min(location.length, len(text) - (start - first)))
    return [f"    {printable(text)}", "    " + " " * (start - first) + "^" + "~" * (length - 1)]


_CONTROLS = dict.fromkeys([*range(0x20), *range(0x7F, 0xA0), *range(0xD800, 0xE000)], "\ufffd")
_CONTROLS[ord("\t")] = _CONTROLS[ord("\n")] = " "


def printable(text: str) -> str:
    """`text` on one line, with nothing in it that a terminal would act on."""
    return text.translate(_CONTROLS)
