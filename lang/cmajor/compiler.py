"""The compiler's front door: source text to a checked program, and that to C."""

from __future__ import annotations

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING

from ..diagnostics import Diagnostic
from .check.checker import Checker
from .description import Generated, Tier
from .ir.program import Program
from .limits import PYTHON_RECURSION_LIMIT
from .settings import NO_EXTERNALS, Externals, Settings
from .source import Source

if TYPE_CHECKING:
    from .emit.generator import Generator


@dataclass(frozen=True, slots=True)
class Checked:
    """`program` is None exactly when there is an error among the diagnostics."""

    program: Program | None
    diagnostics: tuple[Diagnostic, ...]


@contextmanager
def _deep_recursion() -> Iterator[None]:
    """Only for the while: decoders written in C rely on the usual limit to refuse deep input."""
    usual = sys.getrecursionlimit()
    sys.setrecursionlimit(max(usual, PYTHON_RECURSION_LIMIT))
    try:
        yield
    finally:
        sys.setrecursionlimit(usual)


class Compiler:
    """Keep one alive between builds: it redoes only the declarations that an edit touches."""

    def __init__(self) -> None:
        self._checker = Checker()
        self._generator: Generator | None = None

    def check(
        self,
        sources: Sequence[Source],
        settings: Settings | None = None,
        externals: Externals = NO_EXTERNALS,
        *,
        interface_only: bool = False,
    ) -> Checked:
        """With `interface_only`, the program has its main processor's endpoints and no code."""
        with _deep_recursion():
            return Checked(*self._checker.check(sources, settings or Settings(), externals, interface_only))

    def generate(self, program: Program, tier: Tier) -> Generated:
        """Call before the next `check`, which may move the program's source positions."""
        if self._generator is None:
            from .emit.generator import Generator

            self._generator = Generator()
        with _deep_recursion():
            return self._generator.generate(program, tier)
