"""The notes tab: the tree, the roll and the details, all showing one workspace."""

from __future__ import annotations

import time
from pathlib import Path
from typing import TYPE_CHECKING, ClassVar

from textual import events
from textual.app import ComposeResult

from ...dsp.sequencer.messages import ModuleContent, ModulePlayback, ModuleStatus, RevertModule
from ...lang.rmt import instruments
from ...lang.rmt.expression import BASE
from ..widgets.dialogs import Prompt
from ..widgets.frame import Frame
from ..widgets.tab import Tab
from .building import Building
from .details import Details
from .filing import Filing
from .listening import Listening
from .roll import Roll
from .tree import NoteTree
from .workspace import Workspace
from .writing import Writing

if TYPE_CHECKING:
    from ..app import Instrument

# From this width on, the roll stands beside the tree with all of the tree's columns in view.
_WIDE = 140


class NotesTab(Tab):
    SCOPES: ClassVar[tuple[str, ...]] = ("notes",)

    def __init__(self, app: Instrument) -> None:
        super().__init__("Notes")
        self._session = app.session
        self.workspace = workspace = Workspace(app.session.send, self._changed)
        self._tree, self._roll, self._details = NoteTree(workspace), Roll(workspace), Details(workspace)
        self._tree_frame = Frame(self._tree, id="note-tree")
        self._roll_frame = Frame(self._roll, id="note-roll")
        self._details_frame = Frame(self._details, id="note-details")
        listening = Listening(app, workspace)
        self._filing = Filing(app, workspace)
        self._parts = [listening, Writing(app, workspace, listening), Building(app, workspace, listening)]

    def compose(self) -> ComposeResult:
        yield from (self._tree_frame, self._roll_frame, self._details_frame)

    def key_targets(self) -> list[object]:
        return [*self._parts, self, self._filing] if self.workspace.is_open else [self._filing]

    def on_mount(self) -> None:
        self._changed()

    def on_resize(self, event: events.Resize) -> None:
        self.set_class(event.size.width >= _WIDE, "wide")
        self._changed()

    def on_descendant_focus(self) -> None:
        self.set_class(self._roll.has_focus, "in-roll")

    # What the session says

    def show_status(self, status: ModuleStatus) -> None:
        self.label = Path(status.path).name
        if not status.has_content:
            self.workspace.close()
        self._changed()

    def show_content(self, content: ModuleContent) -> None:
        self.workspace.receive(content)

    def show_playback(self) -> None:
        playback = self._session.latest(ModulePlayback())
        seconds = playback.position_at(time.monotonic())
        self._roll.show_playhead(seconds if playback.playing or seconds else None, playback.playing)
        notes = self.workspace.score.sounding(seconds) if playback.playing and self.workspace.is_open else []
        if (sounding := frozenset(note.id for note in notes)) != self._tree.sounding:
            self._tree.sounding = sounding
            self._tree.redraw()
        route = f"to {playback.port}" if playback.port else "on the patch" if playback.on_patch else ""
        state = "building the instruments" if playback.waiting else "playing" if playback.playing else ""
        self._roll_frame.set_note(
            " · ".join(filter(None, (state, "loop" * playback.looping, route))), "accent"
        )

    def _changed(self) -> None:
        workspace = self.workspace
        self.set_class(not workspace.is_open, "broken")
        self._tree_frame.relabel(self._tree, f"Tree by {'time' if workspace.by_time else 'pitch'}")
        title = self._title() if workspace.is_open else "Problems"
        if workspace.selection:
            self._tree_frame.set_note(f"{len(workspace.selection)} selected", "warning")
        else:
            self._tree_frame.set_note(title if workspace.is_open and not self.has_class("wide") else "")
        self._details_frame.relabel(self._details, title)
        for view in (self._tree, self._roll, self._details):
            view.redraw()

    def _title(self) -> str:
        id, piece = self.workspace.cursor, self.workspace.piece
        kind, instrument = piece.module.entries[id].kind, piece.values[id].instrument
        name = "Base note" if id == BASE else f"{kind.capitalize()} {id}"
        return f"{name} · {instruments.playing_as(instrument)}" if instrument else name

    # Saving

    @property
    def unsaved(self) -> bool:
        workspace = self.workspace
        has_edits = workspace.is_open and self._session.latest(ModuleStatus()).unsaved
        return has_edits and workspace.piece.module is not workspace.last_saved

    def save(self) -> None:
        self._filing.save()

    def discard(self) -> None:
        self._session.send(RevertModule())

    # Looking and selecting

    def action_arrange(self) -> None:
        self.workspace.by_time = not self.workspace.by_time
        self._changed()

    def action_go_to(self) -> None:
        def accept(text: str) -> None:
            id = int(text) if text.strip().isdecimal() and len(text) < 10 else -1
            if id not in self.workspace.piece.values:
                raise ValueError("There is no such note.")
            self.workspace.go_to(id)

        self.instrument.show(Prompt("Go to note", accept, hint="Its id; 0 is the base."))

    def action_select(self) -> None:
        self.workspace.select(self.workspace.selection ^ {self.workspace.cursor})

    def action_select_dependants(self) -> None:
        workspace = self.workspace
        workspace.select(workspace.selection | workspace.piece.with_dependants([workspace.cursor]))

    def action_select_all(self) -> None:
        everything = frozenset(self.workspace.piece.values) - {BASE}
        self.workspace.select(everything if self.workspace.selection != everything else frozenset())

    def action_select_none(self) -> None:
        self.workspace.select(frozenset())

    def action_zoom_in(self) -> None:
        self._roll.zoom(1)

    def action_zoom_out(self) -> None:
        self._roll.zoom(-1)
