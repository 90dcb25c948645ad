"""Finds the files that a patch's view and worker need, without publishing the rest of its folder."""

from __future__ import annotations

import contextlib
import os
import posixpath
import re
from pathlib import Path

from .. import files
from ..failure import Failure
from ..patch import bundle
from ..patch.manifest import Manifest

_SCANNED = (".js", ".mjs", ".css", ".html", ".json")
_FILE_NAME = re.compile(rb"""["'`(]([\w./ -]{1,200}\.\w{1,5})["'`)]""")


def relative(manifest: Manifest, path: Path) -> str:
    return Path(os.path.relpath(path, manifest.folder)).as_posix()


def gather(manifest: Manifest) -> dict[str, bytes]:
    """The `resources`, the view's own folder, the view and worker, and the files that any of them names."""
    scripts = [
        path
        for path in (manifest.view.source and manifest.folder / manifest.view.source, manifest.worker)
        if path
    ]
    wanted = [*scripts, *manifest.resources]
    if "/" in manifest.view.source:
        wanted += sorted(scripts[0].parent.rglob("*"))
    pending = [relative(manifest, path) for path in wanted]
    private = {relative(manifest, path) for path in manifest.sources} - {
        relative(manifest, path) for path in manifest.resources
    }
    found: dict[str, bytes] = {}
    while pending:
        name = posixpath.normpath(pending.pop()).lstrip("/")
        if name in found or name in private or name.startswith(".."):
            continue
        with contextlib.suppress(Failure):
            found[name] = files.read_bytes(bundle.find(manifest.folder, name), bundle.MAX_FILE_BYTES)
            for match in _FILE_NAME.finditer(found[name]) if name.endswith(_SCANNED) else ():
                mentioned = match[1].decode()
                pending += [mentioned, posixpath.join(posixpath.dirname(name), mentioned)]
    return found
