"""The tab that is always there: the editor over a dock, beside the parameters over the pictures."""

from __future__ import annotations

from textual import events
from textual.app import ComposeResult

from ..editor.pane import EditorPane
from ..widgets.frame import Frame
from ..widgets.tab import Stack, Tab
from .builds import BuildsPane
from .console import ConsolePane
from .generated import GeneratedPane
from .graph import GraphPane
from .parameters import ParameterPane
from .piano import Piano
from .pictures import Scope, Spectrum
from .problems import ProblemsPane

# From this many rows the scope and the spectrum each have a frame, and no longer share one.
_ROWS_FOR_BOTH_PICTURES = 33


class PatchTab(Tab):
    def __init__(self) -> None:
        super().__init__("Patch")
        self.editor, self.parameters = EditorPane(), ParameterPane()
        self.problems, self.console, self.piano = ProblemsPane(), ConsolePane(), Piano()
        self.editor_frame, self.parameters_frame = Frame(self.editor), Frame(self.parameters)
        panes = (self.problems, self.console, BuildsPane(), GraphPane(), GeneratedPane(), self.piano)
        self.dock = Frame(*panes, id="dock")
        self._shared_frame = Frame(Scope(), Spectrum(), classes="picture when-short")
        self._own_frames = [Frame(each, classes="picture when-tall") for each in (Scope(), Spectrum())]

    def compose(self) -> ComposeResult:
        yield Stack(self.editor_frame, self.dock)
        yield Stack(self.parameters_frame, self._shared_frame, *self._own_frames, id="controls-column")

    def on_resize(self, event: events.Resize) -> None:
        self.set_class(event.size.height >= _ROWS_FOR_BOTH_PICTURES, "tall")

    @property
    def unsaved(self) -> bool:
        return bool(self.instrument.workspace.unsaved)

    def save(self) -> None:
        self.instrument.workspace.save()

    def discard(self) -> None:
        self.instrument.workspace.discard_drafts()
