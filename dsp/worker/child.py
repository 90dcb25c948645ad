"""The main module of a script's process. Its standard input is a socket to its owner."""

from __future__ import annotations

import os
import resource
import signal
from multiprocessing.connection import Connection

import msgspec

from .sandbox import Sandbox
from .turns import OUT_OF_MEMORY, Orders, Turn

# Below the compiler and the session, so that a busy script delays neither a swap nor the sound.
_NICENESS = 5
# Of CPU time. A script can take only a few megabytes between two looks.
_MEMORY_CHECK_SECONDS = 0.01


def serve(pipe: Connection) -> None:
    orders = msgspec.msgpack.decode(pipe.recv_bytes(), type=Orders)
    sandbox = Sandbox(orders)
    _limit_memory(orders.memory_bytes)
    while True:
        turn = msgspec.msgpack.decode(pipe.recv_bytes(), type=Turn)
        signal.setitimer(signal.ITIMER_PROF, orders.cpu_seconds)
        outcome = sandbox.take_turn(turn)
        signal.setitimer(signal.ITIMER_PROF, 0)
        pipe.send_bytes(msgspec.msgpack.encode(outcome))


def _limit_memory(size: int) -> None:
    """QuickJS lets signal handlers run now and then. No script can catch an exit."""

    def check(*_: object) -> None:
        if _resident_bytes() > size:
            os._exit(OUT_OF_MEMORY)

    signal.signal(signal.SIGVTALRM, check)
    signal.setitimer(signal.ITIMER_VIRTUAL, _MEMORY_CHECK_SECONDS, _MEMORY_CHECK_SECONDS)


def _resident_bytes() -> int:
    try:
        with open("/proc/self/statm", "rb") as file:
            return int(file.read().split()[1]) * resource.getpagesize()
    except OSError:  # macOS, where this is in bytes and is not inherited
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def main() -> None:
    os.nice(_NICENESS)
    # Its default action ends the process, but an ancestor may have ignored or blocked it.
    signal.signal(signal.SIGPROF, signal.SIG_DFL)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, {signal.SIGPROF, signal.SIGVTALRM})
    try:
        serve(Connection(0))
    except (EOFError, ConnectionError):
        return  # the owner has gone


if __name__ == "__main__":
    main()
