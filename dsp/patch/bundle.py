"""The files that a patch's scripts may read: those in its folder, apart from hidden ones.

The manifest cannot widen this, since a stranger wrote that too.
"""

from __future__ import annotations

import os
import posixpath
from pathlib import Path

from ..failure import Failure
from . import paths

# Far past the largest images, fonts and script bundles that views ship.
MAX_FILE_BYTES = 64 * 1024 * 1024
# A script may ask for any number of names, and each that is watched for saves costs the session time.
MAX_WATCHED_FILES = 1000


class NotInBundle(Failure):
    """`path` is where a missing file would be, or None if no file by that name could ever be read."""

    def __init__(self, reason: str, path: Path | None = None) -> None:
        super().__init__(reason)
        self.path = path


def find(folder: Path, written: str) -> Path:
    """`written` is relative to `folder`, even with a leading slash. Raises `Failure`."""
    relative = posixpath.normpath(written.replace("\\", "/").lstrip("/"))
    if "\0" in relative or not _is_encodable(relative):
        raise NotInBundle(f"{written!r} is not a file name")
    root = Path(os.path.realpath(folder))
    # Before any look at the disk, so that the answer does not tell what exists out there.
    _check(root, Path(os.path.normpath(root / relative)), written)
    found = paths.resolve(folder, relative)
    _check(root, Path(os.path.realpath(found.path)), written)
    if not os.path.isfile(found.path):
        raise NotInBundle(f"there is no file '{written}' in the patch's folder", found.path)
    return found.path


def _check(root: Path, path: Path, written: str) -> None:
    if not path.is_relative_to(root):
        raise NotInBundle(f"'{written}' is outside the patch's folder")
    if any(part.startswith(".") for part in path.relative_to(root).parts):
        raise NotInBundle(f"'{written}' is hidden, and a patch's scripts may not read hidden files")


def _is_encodable(name: str) -> bool:
    try:
        os.fsencode(name)
    except UnicodeEncodeError:
        return False
    return True
