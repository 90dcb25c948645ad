"""Tells apart the kinds of file that the commands and the instrument accept."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass
from enum import Enum
from pathlib import Path

from .failure import Failure
from .files import cause, read_bytes, read_json, read_text


class Kind(Enum):
    PATCH = "patch"  # a manifest
    SOURCE = "Cmajor source"  # one file, or a folder of them with no manifest
    MODULE = "RMT module"
    PLUGIN = "Hemiola plugin"


@dataclass(frozen=True, slots=True)
class Found:
    kind: Kind
    path: Path

    @property
    def is_cmajor(self) -> bool:
        """`patch.manifest.read_manifest` takes the path of either Cmajor kind."""
        return self.kind in (Kind.PATCH, Kind.SOURCE)


# Top-level keys that only one of the JSON formats has.
_TELLTALE_KEYS = {
    Kind.PATCH: ("CmajorVersion",),
    Kind.MODULE: ("baseNote", "notes", "measures"),
    Kind.PLUGIN: ("slug", "triggers", "protocol"),
}


def identify(path: Path) -> Found:
    """What `path` is. A folder stands for the one patch in it. Raises `Failure`."""
    if os.path.isdir(path):
        patches = [found for found in contents(path) if found.is_cmajor]
        if len(patches) == 1:
            return patches[0]
        if not patches:
            raise Failure(f"{path} holds no .cmajorpatch or .cmajor file")
        names = ", ".join(found.path.name for found in patches)
        raise Failure(f"{path} holds several patches, so name one of them: {names}")
    if not os.path.isfile(path):
        read_bytes(path)  # raises with the reason
    kind = _kind_of_file(path)
    if kind is None:
        if path.suffix.lower() == ".json":
            read_json(path)  # a syntax error is the likelier cause
        raise Failure(f"{path} is not a patch, a .cmajor file, an RMT module or a Hemiola plugin")
    return Found(kind, path)


def contents(folder: Path) -> list[Found]:
    """What stands directly in a folder: its patches (else its sources, as one), modules and plugins."""
    try:
        files = sorted(p for p in folder.iterdir() if p.is_file() and not p.name.startswith("."))
    except OSError as error:
        raise Failure(f"cannot read {folder}: {cause(error)}") from None
    found = []
    for file in files:
        try:
            if kind := _kind_of_file(file):
                found.append(Found(kind, file))
        except Failure:
            continue  # some other program's JSON
    sources = [each for each in found if each.kind is Kind.SOURCE]
    others = [each for each in found if each.kind is not Kind.SOURCE]
    if not sources or any(each.kind is Kind.PATCH for each in others):
        return others
    return [sources[0] if len(sources) == 1 else Found(Kind.SOURCE, folder), *others]


def _kind_of_file(path: Path) -> Kind | None:
    suffix = path.suffix.lower()
    if suffix != ".json":
        return {".cmajorpatch": Kind.PATCH, ".cmajor": Kind.SOURCE}.get(suffix)
    try:
        value = read_json(path).value
        keys = set(value) if isinstance(value, dict) else set()
    except Failure:
        # A file with a typo in it must still open, so that it can be mended.
        keys = set(re.findall(r'"(\w+)"\s*:', read_text(path).text))
    best = max(_TELLTALE_KEYS, key=lambda kind: len(keys.intersection(_TELLTALE_KEYS[kind])))
    return best if keys.intersection(_TELLTALE_KEYS[best]) else None
