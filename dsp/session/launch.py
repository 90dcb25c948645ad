"""Starts and finds sessions.

A session is a socket `NAME.sock` in the private runtime folder. Its keeper holds a lock on
`NAME.lock` for as long as it lives, which tells a live session from the remains of a killed one.
"""

from __future__ import annotations

import contextlib
import fcntl
import itertools
import os
import re
import signal
import socket
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import msgspec

from .. import folders
from ..failure import Failure
from ..files import cause

if TYPE_CHECKING:
    from .client import Client
    from .protocol import AudioSettings

# Short, since a socket's whole path may have only about 100 bytes.
MAX_NAME_LENGTH = 24
_NAME = re.compile(rf"[A-Za-z0-9_][A-Za-z0-9_.-]{{0,{MAX_NAME_LENGTH - 1}}}")

# A session with no client and no sound for this long saves and ends.
IDLE_SECONDS = 60 * 60
_STOP_SECONDS = 15


def start(
    paths: Sequence[Path] = (),
    audio: AudioSettings | None = None,
    name: str = "",
    *,
    idle_seconds: float = IDLE_SECONDS,
    ends_with_clients: bool = False,
) -> str:
    """Starts a session that opens `paths`, and returns its name without waiting for it.

    `connect` works at once. With no `name`, it gets a free one made from the first path.
    """
    name, lock = _claim(name, paths)
    path = socket_path(name)
    orders: dict[str, object] = {
        "name": name,
        "paths": [os.fsencode(os.path.abspath(each)) for each in paths],
        "audio": audio or {},
        "idle_seconds": idle_seconds,
        "ends_with_clients": ends_with_clients,
    }
    try:
        with socket.socket(socket.AF_UNIX) as listener, open(log_path(name), "wb") as log:
            path.unlink(missing_ok=True)
            listener.bind(str(path))
            path.chmod(0o600)
            listener.listen()
            keeper = [sys.executable, "-P", "-m", f"{__package__}.keeper", str(listener.fileno()), str(lock)]
            # The first process forks and exits at once, so that the keeper is nobody's child.
            subprocess.Popen(
                [*keeper, str(path), msgspec.msgpack.encode(orders).hex()],
                stdin=subprocess.DEVNULL,
                stdout=None if audio and audio.mode == "pipe" else log,
                stderr=log,
                pass_fds=(listener.fileno(), lock),
                start_new_session=True,
            ).wait()
    except OSError as error:
        raise Failure(f"cannot start a session at {path}: {cause(error)}") from None
    finally:
        os.close(lock)
    return name


def connect(name: str = "") -> Client:
    """Connects to the session `name`, or to the only one."""
    from .client import Client

    name = choose(name)
    try:
        return Client(socket_path(name))
    except OSError as error:
        raise Failure(f"cannot reach the session '{name}': {cause(error)}") from None


def stop(name: str = "") -> str:
    """Ends the session `name`, or the only one, by force if it does not answer. Returns its name."""
    from .protocol import Ended, Stop

    name = choose(name)
    with contextlib.suppress(Failure), connect(name) as client:
        client.send(Stop())
        client.wait_for(Ended, timeout=_STOP_SECONDS)
    if name in running():
        with contextlib.suppress(OSError, ValueError):
            os.killpg(int(_lock_path(name).read_text()), signal.SIGKILL)
        socket_path(name).unlink(missing_ok=True)
    return name


def choose(name: str = "") -> str:
    """`name` if it is running, or else the only session. Raises `Failure`."""
    names = running()
    if name in names or (not name and len(names) == 1):
        return name or names[0]
    if not names:
        raise Failure("no session is running")
    problem = f"there is no session named '{name}'" if name else "several sessions are running"
    raise Failure(f"{problem}; name one of: {', '.join(names)}")


def running() -> list[str]:
    return sorted(path.stem for path in folders.runtime().glob("*.sock") if _is_held(path.stem))


def name_for(paths: Sequence[Path]) -> str:
    """The name of a session that is given none. If that is taken, a number is added."""
    stem = Path(os.path.abspath(paths[0])).stem if paths else ""
    return re.sub(r"[^A-Za-z0-9_]+", "-", stem).strip("-")[: MAX_NAME_LENGTH - 4] or "main"


def socket_path(name: str) -> Path:
    return folders.runtime() / f"{name}.sock"


def log_path(name: str) -> Path:
    return folders.state() / f"session-{name}.log"


def _claim(name: str, paths: Sequence[Path]) -> tuple[str, int]:
    if name:
        if not _NAME.fullmatch(name):
            raise Failure(f"a session's name is up to {MAX_NAME_LENGTH} letters, digits, '.', '-' and '_'")
        if (lock := _lock(name)) is None:
            raise Failure(f"a session named '{name}' is already running: attach to it, or stop it")
        return name, lock
    stem = name_for(paths)
    candidates = (stem if count == 1 else f"{stem}-{count}" for count in itertools.count(1))
    return next((each, lock) for each in candidates if (lock := _lock(each)) is not None)


def _lock_path(name: str) -> Path:
    return folders.runtime() / f"{name}.lock"


def _lock(name: str) -> int | None:
    descriptor = os.open(_lock_path(name), os.O_RDWR | os.O_CREAT, 0o600)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        os.close(descriptor)
        return None
    return descriptor


def _is_held(name: str) -> bool:
    if (lock := _lock(name)) is None:
        return True
    os.close(lock)
    return False
