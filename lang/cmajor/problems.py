"""Errors and warnings while they still point at spans, before they become diagnostics."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import IntEnum
from itertools import count

from ..diagnostics import Diagnostic, Severity
from .source import Span


class Stage(IntEnum):
    """Problems are listed in this order, since an earlier kind often causes a later one."""

    SYNTAX = 0
    DUPLICATES = 1
    INTERFACE = 2
    NAMES = 3
    INSTANCES = 4
    TYPES = 5
    STRUCTURE = 6
    USAGE = 7
    MAIN = 8


@dataclass(frozen=True, slots=True)
class Problem:
    span: Span | None
    message: str
    hint: str = ""
    stage: Stage = Stage.TYPES
    severity: Severity = "error"
    notes: tuple[Problem, ...] = ()
    number: int = field(default_factory=count().__next__)  # within a stage, the first found comes first

    def diagnostics(self) -> list[Diagnostic]:
        location = self.span.locate() if self.span else None
        own = Diagnostic(self.severity, self.message, location, self.hint)
        return [own, *(diagnostic for note in self.notes for diagnostic in note.diagnostics())]


def note(span: Span | None, message: str) -> Problem:
    return Problem(span, message, severity="note")


class CompileError(Exception):
    """Abandons the statement or declaration at hand; the one after it is still compiled."""

    def __init__(
        self,
        span: Span | None,
        message: str,
        hint: str = "",
        stage: Stage = Stage.TYPES,
        notes: tuple[Problem, ...] = (),
    ) -> None:
        super().__init__(message)
        self.problem = Problem(span, message, hint, stage, "error", notes)


class AlreadyReported(Exception):
    """Abandons work that needs something whose own error is already on the list."""
