"""A compiled patch, loaded and ready to be instantiated."""

from __future__ import annotations

import weakref
from pathlib import Path
from typing import TYPE_CHECKING

from ...lang.cmajor.description import Description
from ..build.library import Library
from ..failure import Failure
from ..patch.endpoints import Purpose, purpose
from . import runtime

if TYPE_CHECKING:
    from ..patch.externals import BoundExternals


class Program:
    """Its code is unloaded when nothing refers to it any more; each `Instance` does."""

    def __init__(
        self, path: Path, description: Description, externals: BoundExternals | None = None, natives: int = 0
    ) -> None:
        """`natives` is the address of the table for `cmaj_host.natives`."""
        if description.natives and not natives:
            raise Failure(f"no function was given for the external '{description.natives[0].name}'")
        self.description = description
        self.externals = externals
        self.natives = natives
        self.library = Library(runtime.declarations(), path)
        self._kept: Program | None = None
        self._purposes = [purpose(endpoint) for endpoint in description.endpoints]
        # Not at exit, when an audio thread may still be running it.
        weakref.finalize(self, self.library.close).atexit = False

    def keep(self, other: Program) -> None:
        """Keeps `other` loaded for as long as this is, because carried slices point into it."""
        self._kept = other

    def with_purpose(self, wanted: Purpose) -> list[int]:
        return [number for number, found in enumerate(self._purposes) if found is wanted]

    def purpose(self, endpoint: int) -> Purpose:
        return self._purposes[endpoint]

    @property
    def strings(self) -> dict[int, str]:
        return self.externals.strings if self.externals else dict(self.description.strings)
