"""New patches, made from the starter that ships with the program."""

from __future__ import annotations

import json
import os
import re
from pathlib import Path

from ... import examples
from .. import files
from ..failure import Failure
from .manifest import read_manifest

_STARTER = Path(examples.__file__).parent / "patches" / "starter"
_MAX_NAME_BYTES = 128


def create_patch(folder: Path, name: str = "") -> Path:
    """Returns the new manifest's path. Raises `Failure`, and never replaces a file."""
    name = name.strip() or Path(os.path.abspath(folder)).name
    if not name.isprintable() or not 0 < len(name.encode()) <= _MAX_NAME_BYTES:
        raise Failure(
            f"a patch's name must be plain text of 1 to {_MAX_NAME_BYTES} bytes; give one with --name"
        )
    if os.path.lexists(folder) and (not folder.is_dir() or any(folder.iterdir())):
        raise Failure(f"{folder} already exists; name a new or empty folder")
    stem = re.sub(r"[^\w-]+", "_", name).strip("_-") or "patch"
    starter = read_manifest(_STARTER)
    (source,) = starter.sources
    keys = {key: value for key, value in starter.json.items() if key != "manufacturer"}
    keys |= {"ID": f"local.{stem.lower()}", "name": name, "source": f"{stem}.cmajor"}
    manifest = folder / f"{stem}.cmajorpatch"
    files.make_folder(folder)
    files.save_bytes(folder / f"{stem}.cmajor", files.read_bytes(source))
    files.save_text(manifest, json.dumps(keys, indent=4, ensure_ascii=False) + "\n")
    return manifest
