"""Builds and loads `csrc/runtime`, once for each process."""

from __future__ import annotations

import contextlib
import mmap
from functools import cache

from ..build import toolchain
from ..build.library import Interface, Library, Pointer, address_of, interface
from ..failure import Failure

SOURCE = '#include "runtime/runtime.c"\n'
_HEADERS = (
    "program.h",
    *(f"runtime/{name}.h" for name in ("queue", "carry", "instance", "engine", "drivers", "playout")),
)

# A program may have 5 MB of locals.
STACK_BYTES = 16 * 1024 * 1024

_HUGE_PAGE_BYTES = 2 * 1024 * 1024
_LEAST_FOR_HUGE_PAGES = 256 * 1024
# Mapping more than this would hold up a save, and such a state is mostly a buffer that fills slowly.
_MOST_TO_MAP_AT_ONCE = 32 * 1024 * 1024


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
    return declarations().from_buffer(_mapping(size))


def allocate_state(size: int) -> Pointer:
    """As `allocate`, but with its pages in place, so that the audio thread takes no page faults.

    Long delay lines go in huge pages where there are any. In small ones it is left to chance how the
    lines collide in the caches, and a reverb's cost varies by a third from one start to the next.
    """
    ffi, size = declarations(), max(size, 1)
    if size > _MOST_TO_MAP_AT_ONCE:
        return allocate(size)
    is_large = size >= _LEAST_FOR_HUGE_PAGES and hasattr(mmap, "MADV_HUGEPAGE")
    mapping, first = _mapping(size + 2 * _HUGE_PAGE_BYTES if is_large else size), 0
    if is_large:
        first = -address_of(ffi, ffi.from_buffer(mapping)) % _HUGE_PAGE_BYTES
        with contextlib.suppress(OSError):
            mapping.madvise(mmap.MADV_HUGEPAGE)
    state = memoryview(mapping)[first : first + size]
    state[:: mmap.PAGESIZE] = bytes(-(-size // mmap.PAGESIZE))
    return ffi.from_buffer(state)


def _mapping(size: int) -> mmap.mmap:
    try:
        return mmap.mmap(-1, max(size, 1), flags=mmap.MAP_PRIVATE)
    except (OSError, OverflowError):
        raise Failure(f"cannot get {size / 2**20:.0f} MB of memory") from None
