"""A page of the app, named in the top bar."""

from __future__ import annotations

from typing import TYPE_CHECKING, ClassVar, cast

from textual.containers import Container
from textual.widget import Widget

if TYPE_CHECKING:
    from ..app import Instrument


class Stack(Container):
    """Children one above another. They cover it, so Textual is told not to draw it under them."""

    BLANK = True


class Tab(Stack):
    SCOPES: ClassVar[tuple[str, ...]] = ()

    def __init__(self, label: str, *, id: str | None = None) -> None:
        super().__init__(id=id)
        self.label = label
        self.last_focused: Widget | None = None

    @property
    def instrument(self) -> Instrument:
        return cast("Instrument", self.app)

    @property
    def unsaved(self) -> bool:
        """Marks the tab, and makes quitting ask first. Call `instrument.update_bars` when it changes."""
        return False

    def save(self) -> None:
        """The save key was pressed in this tab."""

    def discard(self) -> None:
        """The user is quitting without saving, so no unsaved work should be recovered."""
