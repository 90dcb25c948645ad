"""Notices saves, however an editor makes them.

A file that has been closed after writing, or renamed into place, is complete, and is reported at
once. Any other change may be the first half of a save, so it waits for a moment of quiet.
"""

from __future__ import annotations

import asyncio
import contextlib
import os
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from watchdog.events import FileSystemEvent
    from watchdog.observers.api import BaseObserver, ObservedWatch

_QUIET_SECONDS = 0.1
# For a folder that the system refuses to watch, as when its limit on watches is used up.
_POLL_SECONDS = 0.25
# The system's watch follows a folder that is moved, or whose parent is, and says nothing of the move.
_CHECK_FOLDERS_SECONDS = 1.0


class Watch:
    def __init__(self, watcher: Watcher, changed: Callable[[], None]) -> None:
        self.paths: set[Path] = set()
        self._watcher, self._changed = watcher, changed
        self._timer: asyncio.TimerHandle | None = None

    def update(self, paths: Iterable[Path]) -> None:
        """They need not exist yet. A folder stands for the `.cmajor` files in it."""
        self.paths = {each for path in paths for each in _names_of(path)}
        self._watcher.arrange()

    def close(self) -> None:
        self._cancel_timer()
        self._watcher.watches.discard(self)
        self._watcher.arrange()

    def notice(self, path: Path, is_complete: bool) -> None:
        is_ours = path in self.paths or (path.suffix.lower() == ".cmajor" and path.parent in self.paths)
        if not is_ours and not any(path in each.parents for each in self.paths):
            return
        self._cancel_timer()
        if is_complete:
            self._changed()
        else:
            self._timer = self._watcher.loop.call_later(_QUIET_SECONDS, self._settle)

    def _settle(self) -> None:
        self._watcher.arrange()  # a folder may have come or gone
        self._changed()

    def _cancel_timer(self) -> None:
        if self._timer:
            self._timer.cancel()


def _names_of(path: Path) -> set[Path]:
    """A link may be replaced, or what it points to may be written."""
    return {Path(os.path.realpath(path.parent), path.name), Path(os.path.realpath(path))}


def _inode_of(folder: Path) -> int | None:
    try:
        return folder.stat().st_ino
    except OSError:
        return None


class Watcher:
    """All of a session's watches, on one observer."""

    def __init__(self, loop: asyncio.AbstractEventLoop) -> None:
        self.loop = loop
        self.watches: set[Watch] = set()
        self._observers: dict[bool, BaseObserver] = {}
        self._folders: dict[tuple[Path, int], tuple[BaseObserver, ObservedWatch]] = {}
        self._check_folders()

    def watch(self, paths: Iterable[Path], changed: Callable[[], None]) -> Watch:
        watch = Watch(self, changed)
        self.watches.add(watch)
        watch.update(paths)
        return watch

    def arrange(self) -> None:
        """Watches the nearest folder that exists for each path, and no others."""
        # A folder may be made after it was looked for and before its parent was watched.
        arranged = None
        while (wanted := self._nearest_folders()) != arranged:
            self._watch_only(wanted)
            arranged = wanted

    def _check_folders(self) -> None:
        self.loop.call_later(_CHECK_FOLDERS_SECONDS, self._check_folders)
        for folder in [folder for folder, inode in self._folders if _inode_of(folder) != inode]:
            self._notice(folder, is_complete=False)

    def _nearest_folders(self) -> set[tuple[Path, int]]:
        wanted = set()
        for path in {path for watch in self.watches for path in watch.paths}:
            with contextlib.suppress(OSError):
                folder = next(each for each in (path, *path.parents) if os.path.isdir(each))
                wanted.add((folder, folder.stat().st_ino))
        return wanted

    def _watch_only(self, wanted: set[tuple[Path, int]]) -> None:
        for key in self._folders.keys() - wanted:
            observer, observed = self._folders.pop(key)
            observer.unschedule(observed)
        for key in wanted - self._folders.keys():
            for polls in (False, True):
                with contextlib.suppress(OSError):
                    self._folders[key] = self._schedule(key[0], polls)
                    break

    def dispatch(self, event: FileSystemEvent) -> None:
        """On the observer's thread."""
        if event.event_type == "modified" and event.is_directory:
            return
        changes = [(event.src_path, event.event_type == "closed"), (event.dest_path, not event.is_directory)]
        for path, is_complete in changes:
            if path:
                self.loop.call_soon_threadsafe(self._notice, Path(os.fsdecode(path)), is_complete)

    def _notice(self, path: Path, is_complete: bool) -> None:
        for watch in list(self.watches):
            watch.notice(path, is_complete)

    def _schedule(self, folder: Path, polls: bool) -> tuple[BaseObserver, ObservedWatch]:
        from watchdog import events
        from watchdog.observers import Observer
        from watchdog.observers.polling import PollingObserver

        if polls not in self._observers:
            self._observers[polls] = PollingObserver(timeout=_POLL_SECONDS) if polls else Observer()
            self._observers[polls].start()
        observer = self._observers[polls]
        writes: list[type[FileSystemEvent]] = [
            *(events.FileClosedEvent, events.FileModifiedEvent, events.FileCreatedEvent),
            *(events.FileMovedEvent, events.FileDeletedEvent),
            *(events.DirCreatedEvent, events.DirMovedEvent, events.DirDeletedEvent),
        ]
        return observer, observer.schedule(self, str(folder), event_filter=writes)  # type: ignore[arg-type]
