"""Module files that the screen makes: the user's library, copies of the examples, and new ones."""

from __future__ import annotations

import os
from importlib import resources
from pathlib import Path

from ...dsp import folders
from ...dsp.files import make_folder, read_bytes, save_bytes, save_text
from ...lang.rmt.format import module_text
from ...lang.rmt.module import Module


def kept() -> list[Path]:
    return sorted((folders.data() / "library").glob("*.json"))


def keep(name: str, module: Module) -> Path:
    """Raises ValueError for a name that will not do, as a prompt expects."""
    name = name.strip()
    if not name or name.startswith(".") or "/" in name or "\\" in name:
        raise ValueError("Give a plain name, with no slash.")
    path = _folder("library") / f"{name}.json"
    create(path, module)
    return path


def create(path: Path, module: Module) -> None:
    require_unused(path)
    save_text(path, module_text(module))


def require_unused(path: Path) -> None:
    if os.path.lexists(path):
        raise ValueError(f"{path.name} exists already.")


def resolve(text: str, beside: str, suffix: str = "") -> Path:
    """A typed path, taken from the folder of the file `beside`."""
    if not text.strip():
        raise ValueError("Give a file name.")
    path = Path(os.path.dirname(beside), os.path.expanduser(text.strip())).absolute()
    return path if path.suffix or not suffix else path.with_name(path.name + suffix)


def examples() -> list[Path]:
    return sorted(Path(str(resources.files("cmaj.examples")), "modules").glob("*.json"))


def editable_copy(example: Path) -> Path:
    copy = _folder("modules") / example.name
    if not copy.exists():
        save_bytes(copy, read_bytes(example))
    return copy


def _folder(name: str) -> Path:
    folder = folders.data() / name
    make_folder(folder)
    return folder
