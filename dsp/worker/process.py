"""The owner's end of a script's process.

QuickJS holds the interpreter lock while it runs, and some of its loops cannot be interrupted. So a
script gets a process, which the kernel ends when a turn has used up its CPU time.
"""

from __future__ import annotations

import os
import signal
import socket
import subprocess
import sys
from multiprocessing.connection import Connection

import msgspec

from ...lang.diagnostics import Diagnostic, Location
from ..failure import Failure
from ..files import cause
from .turns import OUT_OF_MEMORY, Orders, Outcome, Turn


class ScriptProcess:
    def __init__(self, orders: Orders) -> None:
        """Returns before the script has loaded, which it does in the first turn. Raises `Failure`."""
        self._script = os.fsdecode(orders.script)
        self._orders = orders
        self._has_orders = False
        ours, theirs = socket.socketpair()
        with ours, theirs:
            try:
                self._process = subprocess.Popen(
                    [sys.executable, "-P", "-m", f"{__package__}.child"],
                    stdin=theirs.fileno(),
                    stdout=subprocess.DEVNULL,
                    env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},  # idle threads would use its CPU time
                    start_new_session=True,  # Ctrl+C is for its owner
                )
            except OSError as error:
                raise Failure(f"cannot start a process for {self._script}: {cause(error)}") from None
            self._pipe = Connection(ours.detach())

    def take_turn(self, turn: Turn) -> Outcome:
        """Blocks until the script has nothing more to do, or is stopped."""
        try:
            if not self._has_orders:
                self._has_orders = True
                self._pipe.send_bytes(msgspec.msgpack.encode(self._orders))
            self._pipe.send_bytes(msgspec.msgpack.encode(turn))
            return msgspec.msgpack.decode(self._pipe.recv_bytes(), type=Outcome)
        except (EOFError, OSError):
            return Outcome([], "", None, [], self.fault(self._cause_of_death()))

    def fault(self, reason: str) -> Diagnostic:
        """For a fault of the whole script, and not of one line."""
        return Diagnostic("error", reason, Location(self._script, 1, 1))

    def kill(self) -> None:
        """Any thread may call this, and a turn that is under way then returns."""
        self._process.kill()

    def close(self) -> None:
        """Not during a turn."""
        self.kill()
        self._process.wait()
        self._pipe.close()

    def _cause_of_death(self) -> str:
        code = self._process.wait()
        if code == -signal.SIGPROF:
            seconds = self._orders.cpu_seconds
            return f"it ran for {seconds:g} s without returning, so it may be in an endless loop"
        if code == OUT_OF_MEMORY:
            return self._orders.too_much_memory()
        return f"its process ended ({signal.strsignal(-code) if code < 0 else f'exit code {code}'})"
