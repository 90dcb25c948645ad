"""What can be wrong with a module."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from ..diagnostics import Severity
from . import limits
from .module import name_of


@dataclass(frozen=True, slots=True)
class Problem:
    message: str
    id: int | None = None
    key: str | None = None  # a property, or another key of the entry
    column: int | None = None  # within that property's expression, counting from 1
    severity: Severity = "error"
    path: tuple[str | int, ...] = ()  # where it is in the JSON, if `id` does not say

    def __str__(self) -> str:
        place = [
            name_of(self.id) if self.id is not None else None,
            self.key,
            f"column {self.column}" if self.column else None,
        ]
        return f"{', '.join(filter(None, place))}: {self.message}".removeprefix(": ")


class ModuleError(Exception):
    """A module that cannot be read or evaluated, or an edit that cannot be made."""

    def __init__(self, problems: Iterable[Problem] | str) -> None:
        found = [Problem(problems)] if isinstance(problems, str) else list(problems)
        self.problems = tuple(found[: limits.MAX_PROBLEMS])
        super().__init__("\n".join(map(str, self.problems)))
