"""Unsaved edits, kept on disk so that they outlive a crash."""

from __future__ import annotations

import hashlib
import os
from contextlib import suppress
from pathlib import Path

import msgspec

from ...lang.rmt.format import module_json, read_module
from ...lang.rmt.module import Module
from ...lang.rmt.problems import ModuleError
from .. import folders
from ..failure import Failure
from ..files import read_record, save_bytes

_VERSION = 1


class Draft(msgspec.Struct, frozen=True):
    version: int
    origin: str  # the `digest` of the file's text that the edits started from
    module: dict[str, object]


def digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()


def keep(path: Path, module: Module, origin: str) -> None:
    """Raises `Failure`."""
    save_bytes(_place(path), msgspec.json.encode(Draft(_VERSION, origin, module_json(module))))


def find(path: Path) -> tuple[Module, str] | None:
    """The edited module and its origin. A draft that cannot be read is as good as none."""
    with suppress(Failure, ModuleError):
        draft = read_record(_place(path), Draft)
        if draft and draft.version == _VERSION:
            return read_module(draft.module), draft.origin
    return None


def drop(path: Path) -> None:
    with suppress(Failure, OSError):
        _place(path).unlink()


def _place(path: Path) -> Path:
    return folders.state() / f"module-{digest(os.path.realpath(path))[:24]}.json"
