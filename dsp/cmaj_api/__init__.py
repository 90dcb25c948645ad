"""The JavaScript modules that a patch's view and worker import as `cmaj_api/...`.

They know nothing of how messages travel. A host subclasses `PatchConnection` to carry them.
"""

from __future__ import annotations

from pathlib import Path, PurePosixPath

NAME = "cmaj_api"
FOLDER = Path(__file__).parent


def files() -> list[Path]:
    return sorted(path for path in FOLDER.iterdir() if path.suffix in (".js", ".css"))


def find(written: str) -> Path | None:
    """Patches reach the folder from any depth, so only the last two parts of the path count."""
    path = PurePosixPath(written)
    if path.parent.name != NAME:
        return None
    return next((file for file in files() if file.name == path.name), None)
