"""One version of a patch's text, and the history of those that have played."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from ...lang.cmajor.description import Generated, Tier
from ...lang.diagnostics import Diagnostic
from ..patch.manifest import Manifest
from ..swap.openings import Openings
from .protocol import Build

MAX_HISTORY = 50
# Older revisions keep only their text, and are compiled again if they are wanted.
_REVISIONS_WITH_CODE = 3
# Files up to this size are told apart by their contents, since two saves can share a timestamp.
_MAX_HASHED_BYTES = 2 * 1024 * 1024

Fingerprint = dict[Path, object]


def fingerprint(paths: Iterable[Path]) -> Fingerprint:
    return {path: _mark(path) for path in paths}


def _mark(path: Path) -> object:
    try:
        status = path.stat()
        if path.is_dir():
            return sorted(name for name in os.listdir(path) if name.lower().endswith(".cmajor"))
        if path.is_file() and status.st_size <= _MAX_HASHED_BYTES:
            return hash(path.read_bytes())
        return status.st_size, status.st_mtime_ns
    except (OSError, ValueError):
        return None


@dataclass(eq=False, slots=True)
class Revision:
    number: int
    path: Path
    manifest: Manifest
    texts: Mapping[Path, str]
    assets: Fingerprint  # of its other files, such as samples and scripts
    warnings: tuple[Diagnostic, ...]
    openings: Openings
    code: dict[Tier, Generated] = field(default_factory=dict)  # for the engine's present rate
    build: Build | None = None  # once it has played
    is_condemned: bool = False  # it got stuck or overloaded, so nothing falls back on it

    def sounds_like(self, other: Revision) -> bool:
        """True after a change to comments or layout alone."""
        ours, theirs = self.code.get("quick"), other.code.get("quick")
        return (
            bool(ours and theirs and ours.c_source == theirs.c_source)
            and (self.path, self.assets) == (other.path, other.assets)
            and self.manifest.json == other.manifest.json
        )


class Past:
    """The revisions of one patch that have played, oldest first."""

    def __init__(self) -> None:
        self.revisions: list[Revision] = []

    def add(self, revision: Revision, instead_of: Revision | None = None) -> None:
        if revision not in self.revisions:
            others = [
                each for each in self.revisions if each is not instead_of and each.path == revision.path
            ]
            self.revisions = [*others, revision][-MAX_HISTORY:]
        for each in self.revisions[:-_REVISIONS_WITH_CODE]:
            if each is not revision:
                each.code.clear()

    def find(self, number: int) -> Revision | None:
        return next((each for each in self.revisions if each.number == number), None)

    def before(self, revision: Revision | None) -> Revision | None:
        """The latest that is older and still fit to play."""
        fit = [each for each in self.revisions if not each.is_condemned]
        return next(
            (each for each in reversed(fit) if revision is None or each.number < revision.number), None
        )
