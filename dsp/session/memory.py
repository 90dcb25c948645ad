"""What a session needs to carry on: after its process has died, or after it ended for want of use."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Literal

import msgspec

from .. import folders
from ..failure import Failure
from ..files import save_bytes
from .protocol import AudioSettings, InputStatus, Options, Shared, TransportStatus


class Memory(msgspec.Struct, frozen=True):
    """Paths are bytes, since a file's name need not be valid text."""

    patch: bytes
    texts: dict[bytes, str]  # of the build that played, since the files may hold a typo by now
    others: list[bytes]  # modules and plugins
    patch_state: Any  # as the patch connection's full state
    audio: AudioSettings
    input: InputStatus
    options: Options
    transport: TransportStatus
    shared: list[Shared]
    ends_with_clients: bool
    services: dict[str, Any] = {}  # by the name of each one's class
    version: Literal[1] = 1


def note(name: str, memory: Memory) -> None:
    """Often, so it is not forced to the disk: it need only outlive a process."""
    draft = _running(name).with_suffix(".draft")
    with contextlib.suppress(OSError, ValueError, OverflowError):
        draft.write_bytes(msgspec.msgpack.encode(memory))
        draft.replace(_running(name))


def forget(name: str) -> None:
    _running(name).unlink(missing_ok=True)


def lay_to_rest(name: str, memory: Memory) -> None:
    save_bytes(_resting(name), msgspec.msgpack.encode(memory))


def after_crash(name: str) -> Memory | None:
    return _read(_running(name))


def after_rest(name: str, paths: Sequence[Path]) -> Memory | None:
    """What an earlier session of this name saved, if it played one of `paths`. It is given only once."""
    forget(name)
    memory = _read(_resting(name))
    if memory is None or not {(patch := Path(os.fsdecode(memory.patch))), patch.parent} & set(paths):
        return None
    _resting(name).unlink()
    return memory


def _read(path: Path) -> Memory | None:
    try:
        return msgspec.msgpack.decode(path.read_bytes(), type=Memory)
    except (OSError, msgspec.MsgspecError, Failure):
        return None


def _running(name: str) -> Path:
    return folders.runtime() / f"{name}.memory"


def _resting(name: str) -> Path:
    return folders.state() / f"session-{name}.memory"
