"""The files of `csrc/`, which generated C includes."""

from __future__ import annotations

import re
from functools import cache
from pathlib import Path

from ... import csrc

FOLDER = Path(csrc.__file__).parent

_INCLUDE = re.compile(r'#\s*include\s*"([^"\n]+)"')


def read(path: Path) -> str:
    """As it is now: a session may outlive an upgrade, and the C compiler will see the new text."""
    return _read(path, path.stat().st_mtime_ns)


@cache
def _read(path: Path, _stamp: int) -> str:
    return path.read_text(encoding="utf-8")


def included_by(c_source: str) -> dict[Path, str]:
    """The text of each file that `c_source` includes, directly or not."""
    found: dict[Path, str] = {}
    pending = [(FOLDER, c_source)]
    while pending:
        beside, text = pending.pop()
        for name in _INCLUDE.findall(text):
            path = _find(name, beside)
            if path and path not in found:
                found[path] = read(path)
                pending.append((path.parent, found[path]))
    return found


@cache
def _find(name: str, beside: Path) -> Path | None:
    return next((path.resolve() for path in (beside / name, FOLDER / name) if path.is_file()), None)
