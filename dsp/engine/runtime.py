"""Builds and loads `csrc/runtime`, once for each process."""

from __future__ import annotations

import contextlib
import mmap
from functools import cache

from ..build import toolchain
from ..build.library import Interface, Library, Pointer, interface
from ..failure import Failure

SOURCE = '#include "runtime/runtime.c"\n'
_HEADERS = (
    "program.h",
    *(f"runtime/{name}.h" for name in ("queue", "carry", "instance", "engine", "drivers", "playout")),
)

# A program may have 5 MB of locals.
STACK_BYTES = 16 * 1024 * 1024


def declarations() -> Interface:
    return interface(*_HEADERS)


class _Choice:
    is_hurried = False


def hurry() -> None:
    """Takes TinyCC's build unless a better one is cached, since gcc needs seconds for it."""
    _Choice.is_hurried = True


def improve() -> None:
    """Leaves the better build in the cache, for the next process."""
    with contextlib.suppress(Failure):
        toolchain.best().build(SOURCE, in_background=True)


@cache
def library() -> Library:
    best = toolchain.best()
    path = best.cached(SOURCE) or (toolchain.quick() if _Choice.is_hurried else best).build(SOURCE)
    return Library(declarations(), path)


def allocate(size: int) -> Pointer:
    """Zeroed, page-aligned memory that goes back to the system when the last reference does."""
    try:
        return declarations().from_buffer(mmap.mmap(-1, max(size, 1), flags=mmap.MAP_PRIVATE))
    except (OSError, OverflowError):
        raise Failure(f"cannot get {size / 2**20:.0f} MB of memory") from None
