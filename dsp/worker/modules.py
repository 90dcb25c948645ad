"""Finds the module that an `import` means.

A patch's module is named by its path from the patch's folder, with a leading slash. Ours have none, so
a patch's own copy of `cmaj_api` serves its own imports but never ours.
"""

from __future__ import annotations

import posixpath
from pathlib import Path

from .. import cmaj_api, files
from ..failure import Failure
from .resources import Resources

RUNTIME = "runtime"
_FOLDERS = {RUNTIME: Path(__file__).parent / "js", cmaj_api.NAME: cmaj_api.FOLDER}
# Empty here, as in other hosts. They also use top-level `await`, and QuickJS never finishes a second
# import of a module that waited for one of those.
_NEED_A_PAGE = ("cmaj-piano-keyboard.js", "cmaj-parameter-controls.js", "cmaj-generic-patch-view.js")


class Modules:
    def __init__(self, resources: Resources) -> None:
        self._resources = resources
        self.paths: dict[str, Path] = {}  # of the patch's modules
        self.refusal = ""  # why the latest import failed, which QuickJS does not pass on

    def name_of(self, importer: str, written: str) -> str:
        is_relative = written.startswith(("./", "../"))
        if not importer.startswith("/") and not written.startswith("/"):
            return self._our_name(posixpath.join(posixpath.dirname(importer), written))
        # Other hosts take a bare name from the patch's folder.
        wanted = posixpath.join(posixpath.dirname(importer), written) if is_relative else written
        try:
            path = self._resources.find(wanted)
        except Failure as failure:
            if built_in := cmaj_api.find(wanted):
                return f"{cmaj_api.NAME}/{built_in.name}"
            self.refusal = f"cannot import '{written}': {failure.diagnostics[0].message}"
            raise
        name = f"/{path.relative_to(self._resources.folder).as_posix()}"
        self.paths[name] = path
        return name

    def text_of(self, name: str) -> str:
        folder, _, file = name.partition("/")
        if folder == cmaj_api.NAME and file in _NEED_A_PAGE:
            folder, file = RUNTIME, "no-page.js"
        try:
            return files.read_text(_FOLDERS[folder] / file if folder else self.paths[name]).text
        except Failure as failure:
            self.refusal = failure.diagnostics[0].message
            raise

    def _our_name(self, written: str) -> str:
        # Code passed to `eval` has no module name either, so this must be as closed as the rest.
        folder, _, file = posixpath.normpath(written).partition("/")
        if folder not in _FOLDERS or "/" in file:
            self.refusal = f"cannot import '{written}'"
            raise Failure(self.refusal)
        return f"{folder}/{file}"
