"""How commands talk to the terminal: diagnostics, progress and complaints about usage."""

from __future__ import annotations

import argparse
import sys
import time
from collections.abc import Callable, Iterable
from typing import NoReturn

from ...lang.diagnostics import Diagnostic, printable


class UsageError(Exception):
    """The arguments make no sense together. Exits with 2, after the usage line."""


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        """Its complaints quote arguments, which a wildcard may have made from anybody's file names."""
        super().error(printable(message))


def report(diagnostics: Iterable[Diagnostic]) -> None:
    for diagnostic in diagnostics:
        print(diagnostic.explained(), file=sys.stderr)


def whole_number(least: int, most: int) -> Callable[[str], int]:
    """An argparse `type`."""

    def parse(text: str) -> int:
        try:
            number = float(text)
        except ValueError:
            number = float("nan")
        if not (number.is_integer() and least <= number <= most):
            raise argparse.ArgumentTypeError(f"expected a whole number from {least} to {most}, not {text!r}")
        return int(number)

    return parse


class Progress:
    """A line on standard error that rewrites itself. Quick jobs and redirected runs show nothing."""

    _QUIET_SECONDS = 0.5
    _REDRAW_SECONDS = 0.1

    def __init__(self) -> None:
        self._due = time.monotonic() + self._QUIET_SECONDS
        self._is_shown = False

    def show(self, what: str, done: int, total: int) -> None:
        if time.monotonic() < self._due or not sys.stderr.isatty():
            return
        self._due = time.monotonic() + self._REDRAW_SECONDS
        self._is_shown = True
        print(
            f"\r{printable(what)} {100 * done // max(total, 1)}%\x1b[K", end="", file=sys.stderr, flush=True
        )

    def clear(self) -> None:
        if self._is_shown:
            self._is_shown = False
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)

    def __enter__(self) -> Progress:
        return self

    def __exit__(self, *_: object) -> None:
        self.clear()
