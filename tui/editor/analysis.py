"""The process that checks and completes text as it is typed, so that a key press never waits for either.

It reads pickled `(function, arguments)` pairs from standard input, and writes back a list of the
result, or an empty one after a fault.
"""

from __future__ import annotations

import os
import pickle
import sys
import traceback
from collections.abc import Callable
from functools import cache
from importlib import resources
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from ...lang.cmajor.source import Source
from ...lang.diagnostics import Diagnostic

if TYPE_CHECKING:
    from ...dsp.patch.compiling import PatchCompiler

T = TypeVar("T")

LENGTH_BYTES = 4
_NICENESS = 10  # below the screen, and below the build that someone is waiting to hear


def library_folder() -> Path:
    return Path(str(resources.files("cmaj.lang.cmajor.std")))


@cache
def library() -> list[Source]:
    paths = sorted(library_folder().rglob("*.cmajor"))
    return [Source(str(path), path.read_text("utf-8"), is_library=True) for path in paths]


@cache
def _compiler() -> PatchCompiler:
    from ...dsp.patch.compiling import PatchCompiler

    return PatchCompiler()


def check(patch: Path, unsaved: dict[Path, str], rate: int = 48000) -> tuple[Diagnostic, ...]:
    from ...lang.cmajor.settings import Settings

    return _compiler().check(patch, Settings(frequency=rate), unsaved).diagnostics


def with_library(query: Callable[..., T], sources: list[Source], *arguments: object) -> T:
    """Runs one of `lang.cmajor.assist`'s queries with `std` among its sources."""
    return query([*sources, *library()], *arguments)


def serve() -> None:
    os.nice(_NICENESS)
    requests, answers = sys.stdin.buffer, sys.stdout.buffer
    sys.stdout = sys.stderr
    while header := requests.read(LENGTH_BYTES):
        function, arguments = pickle.loads(requests.read(int.from_bytes(header)))
        try:
            answer = pickle.dumps([function(*arguments)])
        except Exception:
            traceback.print_exc()
            answer = pickle.dumps([])
        answers.write(len(answer).to_bytes(LENGTH_BYTES) + answer)
        answers.flush()
