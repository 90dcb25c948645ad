"""The patches that ship with the package, and the user's own copies of them."""

from __future__ import annotations

import itertools
import shutil
from importlib import resources
from pathlib import Path

from ..dsp import folders
from ..dsp.failure import Failure
from ..dsp.files import cause

STARTER = "starter"


def shipped() -> dict[str, Path]:
    folder = Path(str(resources.files("cmaj.examples"))) / "patches"
    return {manifest.parent.name: manifest.parent for manifest in sorted(folder.glob("*/*.cmajorpatch"))}


def copy_folder(example: Path) -> Path:
    return folders.data() / "patches" / example.name


def is_edited(example: Path) -> bool:
    copy = copy_folder(example)
    pairs = [(file, copy / file.relative_to(example)) for file in example.rglob("*") if file.is_file()]
    return copy.exists() and any(
        not ours.is_file() or ours.read_bytes() != file.read_bytes() for file, ours in pairs
    )


def editable_copy(example: Path, *, fresh: bool = False) -> Path:
    """The folder of the user's copy, made if there is none. A `fresh` one goes beside any that is there."""
    first = copy = copy_folder(example)
    if fresh:
        candidates = itertools.chain(
            [first], (first.with_name(f"{first.name}-{n}") for n in itertools.count(2))
        )
        copy = next(each for each in candidates if not each.exists())
    if not any(copy.glob("*.cmajorpatch")):
        try:
            # File by file, so that the copy is writable even where the package is not.
            for file in sorted(example.rglob("*"), key=lambda file: file.suffix == ".cmajorpatch"):
                target = copy / file.relative_to(example)
                if file.is_file() and not target.exists():
                    target.parent.mkdir(parents=True, exist_ok=True)
                    shutil.copyfile(file, target)
        except OSError as error:
            raise Failure(f"cannot copy the example to {copy}: {cause(error)}") from None
    return copy
