"""The main module of a script's process. Its standard input is a socket to its owner."""

from __future__ import annotations

import os
import signal
from multiprocessing.connection import Connection

import msgspec

from .sandbox import Sandbox
from .turns import Orders, Turn

# Below the compiler and the session, so that a busy script delays neither a swap nor the sound.
_NICENESS = 5


def serve(pipe: Connection) -> None:
    orders = msgspec.msgpack.decode(pipe.recv_bytes(), type=Orders)
    sandbox = Sandbox(orders)
    while True:
        turn = msgspec.msgpack.decode(pipe.recv_bytes(), type=Turn)
        signal.setitimer(signal.ITIMER_PROF, orders.cpu_seconds)
        outcome = sandbox.take_turn(turn)
        signal.setitimer(signal.ITIMER_PROF, 0)
        pipe.send_bytes(msgspec.msgpack.encode(outcome))


def main() -> None:
    os.nice(_NICENESS)
    # Its default action ends the process, but an ancestor may have ignored or blocked it.
    signal.signal(signal.SIGPROF, signal.SIG_DFL)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, {signal.SIGPROF})
    try:
        serve(Connection(0))
    except (EOFError, ConnectionError):
        return  # the owner has gone


if __name__ == "__main__":
    main()
