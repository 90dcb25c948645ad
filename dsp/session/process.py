"""A session's process, from its orders to its end."""

from __future__ import annotations

import asyncio
import faulthandler
import fcntl
import gc
import os
import signal
import socket
import sys
import threading
from pathlib import Path

import msgspec

from ..engine import runtime
from . import launch, memory
from .compiler import CompilerProcess
from .lifetime import Lifetime
from .protocol import AudioSettings
from .session import Session

# Python hands its lock to a waiting thread only every 5 ms by default, and a swap changes threads often.
_SWITCH_SECONDS = 0.0005

# The better build of the runtime can wait until the first patch has been optimised.
_IMPROVE_AFTER_SECONDS = 20


class Orders(msgspec.Struct, frozen=True):
    """As `launch.start` gives them."""

    name: str
    paths: list[bytes]
    audio: AudioSettings
    idle_seconds: float
    ends_with_clients: bool


def run(listener: int, lock: int, encoded_orders: bytes, compiler: CompilerProcess, is_restart: bool) -> None:
    faulthandler.enable()
    sys.setswitchinterval(_SWITCH_SECONDS)
    threading.stack_size(runtime.STACK_BYTES)
    runtime.hurry()
    orders = msgspec.msgpack.decode(encoded_orders, type=Orders)
    # Only the audio may reach standard output, whatever a library or a child process prints.
    pipe = os.dup(sys.stdout.fileno())
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    for descriptor in (listener, lock):
        os.set_inheritable(descriptor, False)
    try:
        # Not `asyncio.run`, which would wait for every worker thread at the end.
        asyncio.new_event_loop().run_until_complete(_live(listener, lock, pipe, orders, compiler, is_restart))
    finally:
        compiler.close()


async def _live(
    listener: int, lock: int, pipe: int, orders: Orders, compiler: CompilerProcess, is_restart: bool
) -> None:
    paths = [Path(os.fsdecode(path)) for path in orders.paths]
    recalled = memory.after_crash(orders.name) if is_restart else memory.after_rest(orders.name, paths)
    audio = recalled.audio if recalled and is_restart else orders.audio
    session = Session(orders.name, audio, pipe, compiler)
    lifetime = Lifetime(session, orders.idle_seconds, orders.ends_with_clients)
    session.add_service(lifetime)
    session.loop.add_signal_handler(signal.SIGTERM, lambda: lifetime.save_and_end("it was told to end"))
    await session.begin(paths, recalled, is_restart)
    if recalled:
        lifetime.take_up(recalled, is_restart)
    await session.server.listen(socket.socket(fileno=listener))
    session.loop.call_later(
        _IMPROVE_AFTER_SECONDS, threading.Thread(target=runtime.improve, daemon=True).start
    )
    gc.freeze()
    reason = await session.run()
    # The name is free by the time that any client hears of the end.
    launch.socket_path(orders.name).unlink(missing_ok=True)
    fcntl.flock(lock, fcntl.LOCK_UN)
    await session.server.close(reason)
