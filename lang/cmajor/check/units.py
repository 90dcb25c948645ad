"""Units of checking, which outlive a build until something that they used changes.

A unit is one instance of a module or of a generic function. While it is checked it records the other
units that it takes a name from. After an edit, the units made from the changed text are dropped,
and with them all that used them; the rest keep their IR and their warnings.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from ..problems import AlreadyReported, CompileError, Problem, Stage
from ..source import Span

if TYPE_CHECKING:
    from .externals import Answer
    from .scope import Module, Routine


class Unit:
    def __init__(
        self, creator: Unit | None, origin: Span | None, name: Span, forget: Callable[[], object]
    ) -> None:
        # How often each declaration occurs in the chain of units that led to this one.
        self.lineage: Counter[Span] = creator.lineage.copy() if creator else Counter()
        self.lineage[name] += 1
        # The place in the user's code that brought this unit about, for errors inside the library.
        in_library = origin is not None and origin.fragment.source.is_library
        self.origin: Span | None = creator.origin if creator and in_library else origin
        self.uses: dict[Unit, None] = {}
        self.users: set[Unit] = set()
        self.problems: list[Problem] = []
        self.has_failed = False
        self.is_dropped = False
        self.module: Module | None = None
        self.routines: list[Routine] = []
        self.external_answers: list[Answer] = []
        self._forget = forget

    def use(self, other: Unit) -> None:
        if other not in self.uses and other is not self:
            self.uses[other] = None
            other.users.add(self)

    def report(self, problem: Problem) -> None:
        self.problems.append(problem)
        self.has_failed |= problem.severity == "error"

    def error(self, span: Span | None, message: str, hint: str = "", stage: Stage = Stage.TYPES) -> None:
        self.report(Problem(span, message, hint, stage))

    def warn(self, span: Span, message: str, hint: str = "") -> None:
        if not span.fragment.source.is_library:
            self.report(Problem(span, message, hint, severity="warning"))

    @contextmanager
    def recovering(self) -> Iterator[None]:
        """An error inside is recorded, and checking goes on after the block."""
        try:
            yield
        except CompileError as error:
            self.report(error.problem)
        except AlreadyReported:
            self.has_failed = True

    def drop(self) -> None:
        doomed = [self]
        while doomed:
            unit = doomed.pop()
            if not unit.is_dropped:
                unit.is_dropped = True
                unit._forget()
                doomed += unit.users
                for used in unit.uses:
                    used.users.discard(unit)

    def reachable(self) -> list[Unit]:
        """This unit and all that it uses, directly or not, nearest first."""
        found = [self]
        seen = {self}
        for unit in found:
            fresh = [used for used in unit.uses if used not in seen]
            seen.update(fresh)
            found += fresh
        return found
