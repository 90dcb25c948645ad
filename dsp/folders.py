"""Where our own files live. Each folder is made on first use, and only the user can open it."""

from __future__ import annotations

import os
import stat
from pathlib import Path

import platformdirs

from .failure import Failure
from .files import cause

_NAME = "cmaj-tui"


def config() -> Path:
    """Files that the user edits: keys, themes."""
    return _private(platformdirs.user_config_path(_NAME))


def data() -> Path:
    """What the user would miss: presets, controller maps."""
    return _private(platformdirs.user_data_path(_NAME))


def state() -> Path:
    """Logs and recovered buffers."""
    return _private(platformdirs.user_state_path(_NAME))


def cache() -> Path:
    """Built code. A read-only home must not stop the music, so this falls back on `runtime`."""
    try:
        return _private(platformdirs.user_cache_path(_NAME))
    except Failure:
        return _private(runtime() / "cache")


def runtime() -> Path:
    """Sockets. The path is short, since a socket's may have only about 100 bytes."""
    base = os.environ.get("XDG_RUNTIME_DIR", "")
    if os.path.isabs(base) and os.access(base, os.W_OK):
        return _private(Path(base, _NAME))
    return _private(Path(f"/tmp/{_NAME}-{os.getuid()}"), follow_links=False)


def _private(folder: Path, follow_links: bool = True) -> Path:
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        status = folder.stat(follow_symlinks=follow_links)
        if status.st_uid != os.getuid() or not stat.S_ISDIR(status.st_mode):
            raise Failure(f"cannot use {folder}: it is not a folder of your own")
        if status.st_mode & 0o077:
            folder.chmod(0o700)
    except OSError as error:
        raise Failure(f"cannot use {folder}: {cause(error)}") from None
    return folder
