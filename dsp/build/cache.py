"""Built files, named by a hash of everything that went into them.

A file appears under its name only when it is complete, so any number of processes may share the
cache. The least recently used files go when it outgrows its cap.
"""

from __future__ import annotations

import contextlib
import hashlib
import os
import shutil
import time
from collections.abc import Iterator
from pathlib import Path

from .. import folders
from ..failure import Failure
from ..files import cause

# A few thousand builds of an ordinary patch.
MAX_BYTES = 256 * 1024 * 1024
# Another process may be about to load a file as young as this.
_GRACE_SECONDS = 60
# A workshop this old belongs to a process that was killed.
_ABANDONED_SECONDS = 24 * 60 * 60


def folder() -> Path:
    return folders.cache() / "builds-1"


def name_for(suffix: str, *ingredients: str) -> str:
    digest = hashlib.sha256()
    for ingredient in ingredients:
        data = ingredient.encode("utf-8", "surrogatepass")
        digest.update(b"%d:" % len(data) + data)
    return digest.hexdigest()[:32] + suffix


def find(name: str) -> Path | None:
    path = folder() / name
    try:
        os.utime(path)
        # A crash of the machine can leave an empty file behind a finished rename.
        return path if path.stat().st_size else None
    except OSError:
        return None


@contextlib.contextmanager
def making(name: str) -> Iterator[Path]:
    """Yields the file to write, alone in a scratch folder. On success it enters the cache."""
    home = folder()
    workshop = home / f"making-{os.urandom(8).hex()}"
    try:
        workshop.mkdir(parents=True)
        yield workshop / name
        size = (workshop / name).stat().st_size
        os.replace(workshop / name, home / name)
    except OSError as error:
        raise Failure(f"cannot build in {home}: {cause(error)}") from None
    finally:
        shutil.rmtree(workshop, ignore_errors=True)
    # Listing the cache takes as long as a quick build, so only one small file in 16 pays for it.
    if name.startswith("0") or size > MAX_BYTES // 64:
        trim()


def trim(limit: int = MAX_BYTES) -> None:
    now = time.time()
    files = []
    for entry in os.scandir(folder()):
        with contextlib.suppress(OSError):  # another process may be trimming too
            status = entry.stat()
            if entry.is_file():
                files.append((now - status.st_mtime, status.st_size, entry.path))
            elif now - status.st_mtime > _ABANDONED_SECONDS:
                shutil.rmtree(entry.path)
    total = 0
    for age, size, path in sorted(files):
        total += size
        if total > limit and age > _GRACE_SECONDS:
            Path(path).unlink(missing_ok=True)
