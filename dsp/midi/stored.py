"""The small JSON files in which MIDI choices outlive a session."""

from __future__ import annotations

from pathlib import Path
from typing import TypeVar

import msgspec

from .. import files, folders
from ..failure import Failure
from .protocol import Learned, ParameterLink, PortChoice

VERSION = 1


class Versioned(msgspec.Struct, frozen=True, kw_only=True):
    version: int = VERSION


class PortFile(Versioned, frozen=True):
    ports: tuple[PortChoice, ...] = ()


class MapFile(Versioned, frozen=True):
    controllers: tuple[Learned, ...] = ()
    links: tuple[ParameterLink, ...] = ()


F = TypeVar("F", bound=Versioned)


def port_file() -> Path:
    return folders.data() / "midi-ports.json"


def map_file(patch: Path) -> Path:
    """Beside the patch, so that the two travel together."""
    return patch / "patch.midi.json" if patch.is_dir() else patch.with_suffix(".midi.json")


def load(path: Path, kind: type[F]) -> F:
    """An absent file is an empty one."""
    if not path.exists():
        return kind()
    try:
        stored = msgspec.convert(files.read_json(path).value, kind)
    except msgspec.ValidationError as error:
        raise Failure(f"cannot use {path}: {error}") from None
    if stored.version > VERSION:
        raise Failure(f"cannot use {path}: it was written by a later version of cmaj-tui")
    return stored


def save(path: Path, stored: Versioned) -> None:
    """Refuses to replace a file that `load` cannot read: it may only need a comma."""
    load(path, type(stored))
    files.save_bytes(path, msgspec.json.format(msgspec.json.encode(stored)) + b"\n")
