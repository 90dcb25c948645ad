"""The process that holds a session's socket and starts the session again if it dies.

`launch.start` runs this with the listening socket, the lock, the socket's path and the orders.
Clients that connect during a restart wait in the socket's backlog.
"""

from __future__ import annotations

import os
import signal
import sys
import time
import traceback
from pathlib import Path

# After this many deaths in a row, each within this time of starting, another try would be in vain.
_MAX_EARLY_DEATHS = 5
_EARLY_SECONDS = 10


def main() -> None:
    listener, lock, path, orders = (
        int(sys.argv[1]),
        int(sys.argv[2]),
        Path(sys.argv[3]),
        bytes.fromhex(sys.argv[4]),
    )
    if os.fork():
        os._exit(0)
    os.ftruncate(lock, 0)
    os.write(lock, b"%d" % os.getpgrp())  # for `launch.stop`, should the session stop answering
    signal.signal(signal.SIGHUP, signal.SIG_IGN)
    early_deaths, is_restart = 0, False
    while early_deaths < _MAX_EARLY_DEATHS:
        began = time.monotonic()
        if (child := os.fork()) == 0:
            _be_session(listener, lock, orders, is_restart)
        signal.signal(signal.SIGTERM, lambda number, _, child=child: os.kill(child, number))  # type: ignore[misc]
        code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        if code == 0:
            return
        if code in (-signal.SIGTERM, -signal.SIGALRM):  # it was meant to end, but could not tidy up
            break
        print(f"the session's process ended with code {code}", file=sys.stderr, flush=True)
        early_deaths = early_deaths + 1 if time.monotonic() - began < _EARLY_SECONDS else 0
        is_restart = True
    path.unlink(missing_ok=True)


def _be_session(listener: int, lock: int, orders: bytes, is_restart: bool) -> None:
    code = 1
    try:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        from .compiler import CompilerProcess

        compiler = CompilerProcess()  # first, so that it warms up during the imports below
        from .process import run

        run(listener, lock, orders, compiler, is_restart)
        code = 0
    except BaseException:
        traceback.print_exc()
    finally:
        sys.stderr.flush()
        os._exit(code)  # without waiting for threads, one of which may be stuck in a driver


if __name__ == "__main__":
    main()
