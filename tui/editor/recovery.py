"""Copies of unsaved text on the disk, which outlive a crash of the screen, the session or the machine."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import msgspec

from ...dsp import files, folders
from ...dsp.failure import Failure
from .document import Draft, digest


class Recovery:
    """Writes in order on a thread of its own, since a sync to the disk can outlast a key press."""

    def __init__(self, failed: Callable[[str], object]) -> None:
        self._writer = ThreadPoolExecutor(1, "recovery")
        self._failed = failed

    def find(self, path: Path) -> Draft | None:
        self.finish()
        return files.read_record(_copy_of(path), Draft, 4 * files.MAX_TEXT_BYTES)

    def keep(self, path: Path, draft: Draft | None) -> None:
        self._writer.submit(self._write, _copy_of(path), draft)

    def finish(self) -> None:
        self._writer.submit(lambda: None).result()

    def _write(self, copy: Path, draft: Draft | None) -> None:
        try:
            if draft:
                files.save_bytes(copy, msgspec.json.encode(draft))
            else:
                copy.unlink(missing_ok=True)
        except (Failure, OSError, UnicodeError) as error:
            self._failed(f"Unsaved text is not protected from a crash: {error}")


def _copy_of(path: Path) -> Path:
    return folders.state() / f"unsaved-{digest(str(path.resolve()))}.json"
