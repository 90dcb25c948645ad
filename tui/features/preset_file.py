"""A patch's presets and snapshots, in a file of their own under the user's data folder."""

from __future__ import annotations

from pathlib import Path
from typing import Literal

import msgspec

from ...dsp import files, folders
from ...dsp.failure import Failure
from ...dsp.session.protocol import Number, Seconds
from ..editor.document import digest

Values = dict[str, Number]


class PresetFile(msgspec.Struct):
    version: Literal[1] = 1
    patch: str = ""
    morph_seconds: Seconds = 0.0
    presets: dict[str, Values] = {}
    snapshots: dict[str, Values] = {}


def _path_for(patch: str) -> Path:
    return folders.data() / f"presets-{Path(patch).stem[:40]}-{digest(patch)[:8]}.json"


def read_presets(patch: str) -> PresetFile:
    """Raises `Failure` for a damaged file, so that it is not saved over."""
    path = _path_for(patch)
    try:
        return (
            msgspec.convert(files.read_json(path).value, PresetFile)
            if path.exists()
            else PresetFile(patch=patch)
        )
    except msgspec.ValidationError as error:
        raise Failure(f"cannot read {path}: {error}") from None


def write_presets(patch: str, presets: PresetFile) -> None:
    files.save_bytes(_path_for(patch), msgspec.json.format(msgspec.json.encode(presets)) + b"\n")
