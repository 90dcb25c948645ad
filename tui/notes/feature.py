"""Brings the notes tab up when the session has a module, and makes new modules."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from ...dsp.sequencer.messages import ModuleContent, ModulePlayback, ModuleStatus
from ...dsp.session.protocol import Levels
from ..feature import Feature
from ..widgets.dialogs import Choice, Picker, Prompt

if TYPE_CHECKING:
    from .tab import NotesTab


class Modules(Feature):
    """The rest of this package is imported only once there is a module, to keep start-up short."""

    SCOPES = ("modules",)

    def start(self) -> None:
        self.tab: NotesTab | None = None
        self._path = ""
        self.app.session.subscribe(ModuleStatus, self._status)
        self.app.session.subscribe(ModuleContent, lambda content: self._tab().show_content(content))
        self.app.session.subscribe(ModulePlayback, self._moved)
        self.app.session.subscribe(Levels, self._moved)

    def _tab(self) -> NotesTab:
        if self.tab is None:
            from .tab import NotesTab

            self.tab = NotesTab(self.app)
            self.app.add_tab(self.tab)
        return self.tab

    def _status(self, status: ModuleStatus) -> None:
        if not status.path:
            return
        if self.tab and self.tab.is_mounted and status.path != self._path:
            self.app.show_tab(self.tab)
        self._path = status.path
        self._tab().show_status(status)
        self.app.update_bars()

    def _moved(self, _: ModulePlayback | Levels) -> None:
        if self.tab:
            self.tab.show_playback()

    def action_new(self) -> None:
        from ...lang.rmt import library
        from . import shelf

        def accept(text: str) -> None:
            path = shelf.resolve(text, "", ".json")
            shelf.create(path, library.blank())
            self.app.open_path(path)

        self.app.show(Prompt("New module", accept, "notes.json", f"A file in {Path.cwd()}"))

    def action_example(self) -> None:
        from . import shelf

        def choose(example: Path) -> None:
            self.app.open_path(shelf.editable_copy(example))

        self.app.show(
            Picker("Example modules", [Choice(each.stem, partial(choose, each)) for each in shelf.examples()])
        )
