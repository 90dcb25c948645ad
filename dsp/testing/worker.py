"""The process that runs cases, so that a crash or an endless loop costs only one of them.

It keeps one compiler warm. For each case it sends any number of strings, which say what it is
doing, and then a `Result`.
"""

from __future__ import annotations

import faulthandler
import os
import signal
import sys
import threading
import time
import traceback
from multiprocessing.connection import Connection

from ...lang.cmajor.compiler import Compiler
from .directives import run_case
from .plan import Result

# A case may ask for any stack, and unoptimised code needs several times what the checker counts.
_STACK_BYTES = 256 * 1024 * 1024
_TRACEBACK_FRAMES = 6
_ORPHAN_POLL_SECONDS = 1.0


def _serve(connection: Connection) -> None:
    compiler = Compiler()
    try:
        while True:
            case, plan = connection.recv()
            try:
                result = run_case(case, plan, compiler, connection.send)
            except Exception:
                cause = traceback.format_exc(limit=-_TRACEBACK_FRAMES).rstrip()
                result = Result(case, "failed", f"internal error: {cause.splitlines()[-1]}\n{cause}")
                compiler = Compiler()
            connection.send(result)
    except (EOFError, OSError):
        pass


def _main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent hears it too, and ends us
    if "ASAN_OPTIONS" not in os.environ:  # the sanitizer's own report says more
        faulthandler.enable(all_threads=False)
    threading.stack_size(_STACK_BYTES)
    parent = os.getppid()
    thread = threading.Thread(target=_serve, args=(Connection(int(sys.argv[1])),), daemon=True)
    thread.start()
    # If the parent is killed during an endless case, nothing else would stop it.
    while thread.is_alive() and os.getppid() == parent:
        time.sleep(_ORPHAN_POLL_SECONDS)
    os._exit(0)


if __name__ == "__main__":
    _main()
