"""What passes between a script's process and its owner.

They take strict turns, and the script has no clock but the one in each `Turn`. That is what lets one
implementation follow the wall clock in a session and the rendered clock in a render.
"""

from __future__ import annotations

from typing import Literal

from msgspec import Struct

from ...lang.diagnostics import Diagnostic

Role = Literal["worker", "transformer"]

# The exit code of a process that has gone past `Orders.memory_bytes`.
OUT_OF_MEMORY = 3


class Orders(Struct, frozen=True):
    """Sent once, ahead of the first turn. Paths are as `os.fsencode` gives them."""

    role: Role
    script: bytes
    folder: bytes
    cpu_seconds: float
    memory_bytes: int
    seed: int  # of `Math.random`
    status: bytes = b""  # the `status` message that a worker's connection starts with

    def too_much_memory(self) -> str:
        return f"it needs more than the {self.memory_bytes // 2**20} MB of memory that a script may use"


class Turn(Struct, frozen=True):
    """The script hears the messages, and then each timer that is due fires once."""

    now: float  # milliseconds since the script started
    messages: list[bytes]  # each is JSON


class Outcome(Struct, frozen=True):
    messages: list[bytes]
    printed: str
    next_timer: float | None  # on the clock of `Turn.now`
    files: list[bytes]  # asked for in this turn, whether or not they exist
    fault: Diagnostic | None  # the script has ended
