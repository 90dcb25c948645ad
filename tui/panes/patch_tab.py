"""The tab that is always there."""

from __future__ import annotations

from textual.app import ComposeResult

from ..widgets.frame import Frame
from ..widgets.tab import Tab
from .console import ConsolePane


class PatchTab(Tab):
    def __init__(self) -> None:
        super().__init__("Patch")
        self.console = ConsolePane()

    def compose(self) -> ComposeResult:
        yield Frame(self.console)
