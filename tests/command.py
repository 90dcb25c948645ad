"""Runs `cmaj-tui` in this process, as its entry point does."""

import contextlib
import io
from typing import NamedTuple

from cmaj.tui.cli.main import main


class Outcome(NamedTuple):
    code: int
    out: str
    err: str


def cmaj_tui(*words):
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            code = main(list(map(str, words)))
        except SystemExit as exit_:
            code = exit_.code
    return Outcome(code, out.getvalue(), err.getvalue())
