"""The exception for a job that cannot be done for a reason that the user can act on."""

from __future__ import annotations

from ..lang.diagnostics import Diagnostic


class Failure(Exception):
    """The command line prints the diagnostics and exits with 1. A bare string is one error."""

    def __init__(self, *problems: Diagnostic | str) -> None:
        super().__init__(*problems)
        self.diagnostics = tuple(Diagnostic("error", p) if isinstance(p, str) else p for p in problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.diagnostics))
