"""Finds the file that a patch means, although its author's system was laxer about names than ours."""

from __future__ import annotations

import glob
import os
import unicodedata
from dataclasses import dataclass
from pathlib import Path

from ..failure import Failure


@dataclass(frozen=True, slots=True)
class Resolved:
    path: Path  # where the file would be, if it is missing
    exists: bool
    warning: str = ""


def resolve(folder: Path, written: str) -> Resolved:
    """`written` is relative to `folder`, even with a leading slash. It may climb out of the folder.

    Raises `Failure` if it could mean several files.
    """
    parts = [part for part in written.replace("\\", "/").split("/") if part not in ("", ".")]
    literal = folder.joinpath(*parts)
    path = literal if os.path.exists(literal) else _ignoring_case(folder, parts, written)
    if path is None:
        return Resolved(_tidy(literal), False)
    warning = ""
    if path != literal:
        warning = f"'{written}' is spelled '{path.relative_to(folder)}' on disk, which matters on Linux"
    elif "\\" in written:
        warning = f"'{written}' has backslashes; only / works on every system"
    return Resolved(_tidy(path), True, warning)


def matching(folder: Path, written: str) -> list[Path]:
    """What a name with `*` or `?` in it stands for, in order of name. Empty for any other name."""
    if not {"*", "?"} & set(written) or "\0" in written:
        return []
    pattern = written.replace("\\", "/").lstrip("/").replace("[", "[[]")
    return [_tidy(folder / name) for name in sorted(glob.glob(pattern, root_dir=folder))]


def _ignoring_case(folder: Path, parts: list[str], written: str) -> Path | None:
    path = folder
    for part in parts:
        if not os.path.exists(path / part):
            try:
                matches = sorted(name for name in os.listdir(path) if _folded(name) == _folded(part))
            except (OSError, ValueError):
                return None
            if len(matches) > 1:
                raise Failure(f"'{written}' could mean " + " or ".join(f"'{name}'" for name in matches))
            if not matches:
                return None
            part = matches[0]
        path /= part
    return path


def _folded(name: str) -> str:
    # macOS also treats composed and decomposed accents as the same.
    return unicodedata.normalize("NFC", name).casefold()


def _tidy(path: Path) -> Path:
    """Without `..`, unless a symbolic link would then lead somewhere else."""
    tidy = os.path.normpath(path)
    if ".." not in path.parts or "\0" in str(path):
        return path
    return Path(tidy) if os.path.realpath(tidy) == os.path.realpath(path) else path
