"""Where the patch for each built-in instrument is. The user's own copy comes first."""

from __future__ import annotations

from contextlib import suppress
from importlib import resources
from pathlib import Path

from .. import folders
from ..failure import Failure
from ..files import cause, read_bytes, save_bytes


def patch_of(name: str) -> Path:
    with suppress(Failure):  # a read-only home has no copies, and must still play
        if (own := _manifest(folders.data(), name)).is_file():
            return own
    return _manifest(_shipped(), name)


def editable_patch_of(name: str) -> Path:
    """The user's copy. The instruments share a file, so all that are missing are copied. Raises `Failure`."""
    source, target = _shipped() / "instruments", folders.data() / "instruments"
    # Manifests go last, since one that exists is taken for a whole instrument.
    files = sorted(source.rglob("*.cmajor*"), key=lambda file: file.suffix)
    try:
        for file in files:
            copy = target / file.relative_to(source)
            if not copy.exists():
                copy.parent.mkdir(parents=True, exist_ok=True)
                save_bytes(copy, read_bytes(file))
    except OSError as error:
        raise Failure(f"cannot copy the instruments to {target}: {cause(error)}") from None
    return _manifest(folders.data(), name)


def _manifest(root: Path, name: str) -> Path:
    return root / "instruments" / name / f"{name}.cmajorpatch"


def _shipped() -> Path:
    return Path(str(resources.files("cmaj.examples")))
