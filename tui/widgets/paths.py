"""A picker for files: those nearby are matched by name, and any other is reached by typing its path."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import islice
from pathlib import Path

from .dialogs import Choice, Dialog, Picker

# The search is breadth first and stops here, so that opening it in a home folder is still instant.
_MOST_ENTRIES = 3000
_SKIPPED = ("node_modules", "__pycache__")


def path_picker(
    title: str,
    folders: Sequence[Path],
    suffixes: tuple[str, ...],
    choose: Callable[[Path], object],
    show: Callable[[Dialog], object],
) -> Picker:
    """A typed path is relative to the first of `folders`. Choosing a folder `show`s a picker for it."""

    def choice(label: str, path: Path, detail: str = "") -> Choice:
        if os.path.isdir(path):
            inside = [Path(os.path.normpath(path))]
            return Choice(
                f"{label}/", lambda: show(path_picker(title, inside, suffixes, choose, show)), detail
            )
        return Choice(label, partial(choose, Path(os.path.normpath(path))), detail)

    def typed(text: str) -> list[Choice]:
        parent, name = os.path.split(text)
        folder = folders[0] / os.path.expanduser(parent)
        entries = [each for each in _entries(folder) if parent and each.name.startswith(name)]
        found = [each for each in entries if os.path.isdir(each) or each.name.lower().endswith(suffixes)]
        choices = [choice(os.path.join(parent, each.name), Path(each)) for each in found]
        if name.endswith(".cmajor") and ".cmajor" in suffixes and not os.path.lexists(folder / name):
            choices.append(choice(text, folder / name, "new file"))
        return choices

    nearby: dict[Path, Choice] = {}
    for folder in folders:
        for path in islice(_walk(folder), _MOST_ENTRIES):
            if path.suffix.lower() in suffixes and path not in nearby:
                nearby[path] = choice(str(path.relative_to(folder)), path, f"in {folder.name}")
    return Picker(title, [*nearby.values(), choice("..", folders[0].parent)], typed=typed)


def _entries(folder: Path) -> list[os.DirEntry[str]]:
    try:
        with os.scandir(folder) as entries:
            shown = [each for each in islice(entries, _MOST_ENTRIES) if not each.name.startswith(".")]
    except (OSError, ValueError):
        return []
    return sorted(shown, key=lambda each: each.name)


def _walk(root: Path) -> Iterator[Path]:
    waiting = deque([root])
    while waiting:
        for entry in _entries(waiting.popleft()):
            if entry.is_dir(follow_symlinks=False) and entry.name not in _SKIPPED:
                waiting.append(Path(entry))
            yield Path(entry)
