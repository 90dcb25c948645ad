"""The way to add to the app: subclass `Feature`, and list it in `features/registry.py`."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, ClassVar

from .widgets.canvas import Row
from .widgets.dialogs import Choice

if TYPE_CHECKING:
    from .app import Instrument


class Feature:
    SCOPES: ClassVar[tuple[str, ...]] = ()  # its sections of the action table

    def __init__(self, app: Instrument) -> None:
        self.app = app

    def start(self) -> None:
        """The screen is up. Subscribe to messages here; none has been delivered yet."""

    def connected(self) -> None:
        """A session has answered: at the start, and again after one was restarted."""

    def open(self, path: Path) -> bool:
        """Open a path from the file picker, if it is of this feature's kind."""
        return False

    def commands(self) -> Iterable[Choice]:
        """Palette entries beyond its actions."""
        return ()

    def status(self) -> Row:
        """A few cells for the top bar. Call `app.update_bars` when they change."""
        return []

    def stop(self) -> None:
        """The screen is closing, perhaps because its terminal has gone."""
