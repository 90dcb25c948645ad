"""Where the patch for each built-in instrument is. The user's own copy comes first."""

from __future__ import annotations

import shutil
import tempfile
from importlib import resources
from pathlib import Path

from .. import folders
from ..failure import Failure
from ..files import cause


def patch_of(name: str) -> Path:
    own = _manifest(_own_folder(), name)
    return own if own.is_file() else _manifest(_shipped_folder(), name)


def editable_patch_of(name: str) -> Path:
    """The user's copy, which is made if there is none. Raises `Failure`."""
    own = _manifest(_own_folder(), name)
    if not own.is_file():
        try:
            _own_folder().mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(dir=_own_folder()) as draft:
                copy = shutil.copytree(
                    _shipped_folder() / name, Path(draft, name), copy_function=shutil.copyfile
                )
                copy.chmod(0o755)
                copy.rename(own.parent)
        except OSError as error:
            raise Failure(f"cannot copy the instrument to {own.parent}: {cause(error)}") from None
    return own


def _manifest(folder: Path, name: str) -> Path:
    return folder / name / f"{name}.cmajorpatch"


def _own_folder() -> Path:
    return folders.data() / "instruments"


def _shipped_folder() -> Path:
    return Path(str(resources.files("cmaj.examples"))) / "instruments"
