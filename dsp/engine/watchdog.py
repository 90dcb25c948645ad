"""Stops a program that does not return, in the audio thread or in any other.

Time is the watched thread's processor time where the system tells it, so that a busy machine gets no
program blamed.
"""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from .engine import Engine
from .instance import Instance

# A block that takes this much longer than it lasts is not going to end.
BLOCK_SECONDS = 0.25
_POLL_SECONDS = 0.05


def _clock_of(thread: int) -> Callable[[], float]:
    if not hasattr(time, "pthread_getcpuclockid"):
        return time.monotonic
    clock = time.pthread_getcpuclockid(thread)
    return lambda: time.clock_gettime(clock)


@contextmanager
def time_limit(instance: Instance, seconds: float, cancel: threading.Event | None = None) -> Iterator[None]:
    """Interrupts `instance` once the calling thread has spent `seconds` in the block, or on `cancel`."""
    clock, finished = _clock_of(threading.get_ident()), threading.Event()
    deadline = clock() + seconds

    def watch() -> None:
        while not finished.wait(_POLL_SECONDS / 5):
            if clock() > deadline or (cancel and cancel.is_set()):
                instance.interrupt()
                return

    watcher = threading.Thread(target=watch, name="time limit", daemon=True)
    watcher.start()
    try:
        yield
    finally:
        finished.set()
        watcher.join()


class Watchdog:
    """Watches a live engine's audio thread. Close it after the driver, which may need it to stop."""

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._closed = threading.Event()
        self._thread = threading.Thread(target=self._watch, name="watchdog", daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._closed.set()
        self._thread.join()

    def _watch(self) -> None:
        engine, block = self._engine, 0
        clock: Callable[[], float] | None = None
        deadline = 0.0
        while not self._closed.wait(_POLL_SECONDS):
            previous, block = block, engine.gauge("block_began")
            try:
                if not block or block != previous:
                    clock = None
                elif clock is None:
                    clock = _clock_of(engine.gauge("thread") % 2**64)
                    deadline = (
                        clock() + BLOCK_SECONDS - _POLL_SECONDS + engine.gauge("block_frames") / engine.rate
                    )
                elif clock() > deadline:
                    engine.interrupt()
                    clock = None  # the next instance in the block gets its own time
            except OSError:  # the thread has ended
                clock = None
