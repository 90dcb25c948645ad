"""The plugins within a session's reach."""

from __future__ import annotations

import contextlib
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from ...lang.diagnostics import Diagnostic
from ..failure import Failure
from ..filekinds import Kind, identify

if TYPE_CHECKING:
    from .loading import PluginFile

# Larger JSON beside a patch is its data, such as a network's weights, and is not even looked at.
_LARGEST_UNNAMED = 1024 * 1024


@dataclass(frozen=True, slots=True)
class _Seen:
    stamp: tuple[int, ...]
    file: PluginFile | None


class Shelf:
    """Of two plugins with one slug, a named one beats a folder's, and an earlier folder's a later one's."""

    def __init__(self) -> None:
        self.named: list[Path] = []
        self.folders: list[Path] = []
        self._seen: dict[Path, _Seen] = {}

    @property
    def paths(self) -> list[Path]:
        return [path for path, seen in self._seen.items() if seen.file]

    def scan(self) -> tuple[dict[str, PluginFile], list[Diagnostic]]:
        """The plugins by slug, and the first error of each file that has newly failed to load.

        A file that an edit has broken keeps its last good plugin, beside its new problems.
        """
        paths = list(reversed(self.named))
        for folder in self.folders:
            with contextlib.suppress(OSError):
                paths += sorted(path for path in folder.iterdir() if _could_be_plugin(path))
        before, self._seen, errors = self._seen, {}, []
        for path in dict.fromkeys(paths):
            known, stamp = before.get(path), _stamp(path)
            if known is None or known.stamp != stamp or (known.file is None and path in self.named):
                known = _Seen(stamp, self._read(path, stamp, known.file if known else None))
                if known.file:
                    errors += [each for each in known.file.problems[:1] if each.severity == "error"]
            self._seen[path] = known
        # Some editors move a file away before they write it anew, so it is missed only at the next scan.
        for path, seen in before.items():
            if path not in self._seen and path.parent in self.folders and seen.stamp:
                self._seen[path] = _Seen((), seen.file)
        plugins: dict[str, PluginFile] = {}
        for seen in self._seen.values():
            if seen.file and seen.file.plugin:
                plugins.setdefault(seen.file.plugin.slug, seen.file)
        return plugins, errors

    def _read(self, path: Path, stamp: tuple[int, ...], earlier: PluginFile | None) -> PluginFile | None:
        if earlier is None and path not in self.named:
            try:
                if not stamp or stamp[0] > _LARGEST_UNNAMED or identify(path).kind is not Kind.PLUGIN:
                    return None
            except Failure:
                return None
        from .loading import read_plugin_file

        file = read_plugin_file(path)
        return replace(earlier, problems=file.problems) if earlier and file.plugin is None else file


def _could_be_plugin(path: Path) -> bool:
    return path.suffix.lower() == ".json" and not path.name.startswith(".")


def _stamp(path: Path) -> tuple[int, ...]:
    try:
        status = path.stat()
    except OSError:
        return ()
    return (status.st_size, status.st_mtime_ns, status.st_ino)
