"""Problems: those of the latest build, or of the text in the editor while that is unsaved."""

from __future__ import annotations

from functools import partial
from pathlib import Path

from textual.timer import Timer

from ...dsp.session.protocol import AudioStatus, BuildStatus, Missing
from ...lang.diagnostics import Diagnostic
from ..editor import analysis
from ..widgets.canvas import Row
from ..widgets.dialogs import Page, wrapped
from ..widgets.listing import Listing
from .bars import SEVERITY_ROLES

# Long enough not to underline each word while it is still being typed.
_PAUSE_SECONDS = 0.35
_SIGNS = {"error": "✗", "warning": "▲", "note": "·"}


class ProblemsPane(Listing):
    SCOPES = ("problems", "list")
    LABEL = "Problems"
    JUMP = "r"
    EMPTY = "No problems."

    def __init__(self) -> None:
        super().__init__()
        self.problems: list[Diagnostic] = []
        self._typed: tuple[Diagnostic, ...] | None = None
        self._pause: Timer | None = None
        self._edits = 0
        self._lines: list[tuple[Diagnostic, Row]] = []

    def on_mount(self) -> None:
        self.instrument.session.subscribe(BuildStatus, self._built, self)
        self.instrument.session.subscribe(Missing, lambda _: self._gather(), self)
        self._gather()

    def _built(self, status: BuildStatus) -> None:
        if status.stage != "building" and not self.instrument.workspace.unsaved:
            self._typed = None
        self._gather()
        tab = self.instrument.patch_tab
        if status.stage == "failed" and not tab.dock.has_focus_within:
            tab.dock.show(self)

    def text_changed(self) -> None:
        self._edits += 1
        if self._pause:
            self._pause.stop()
        self._pause = self.set_timer(_PAUSE_SECONDS, self._check)

    def _check(self) -> None:
        workspace = self.instrument.workspace
        unsaved = {each.path: each.buffer.text for each in workspace.unsaved}
        if unsaved and workspace.patch.path:
            rates = [status.rate for status in self.instrument.session.all(AudioStatus)]
            checked = partial(self._checked, self._edits)
            workspace.analyst.ask(
                "check", checked, analysis.check, Path(workspace.patch.path), unsaved, *rates
            )
        else:
            self._checked(self._edits, None)

    def _checked(self, edits: int, diagnostics: tuple[Diagnostic, ...] | None) -> None:
        if edits == self._edits:
            self._typed = diagnostics
            self._gather()

    def _gather(self) -> None:
        app = self.instrument
        found = app.session.latest(BuildStatus()).diagnostics if self._typed is None else self._typed
        self.problems = [
            *found,
            *(Diagnostic("warning", complaint) for complaint in app.complaints),
            *(Diagnostic("note", missing.text) for missing in app.session.all(Missing) if missing.text),
        ]
        count = sum(problem.severity != "note" for problem in self.problems)
        app.patch_tab.dock.relabel(self, f"{self.LABEL} {count}" if count else self.LABEL)
        self._lay_out(self.size.width)
        self.mark_editor()
        self.redraw()

    def mark_editor(self) -> None:
        editor = self.instrument.patch_tab.editor
        name = str(editor.document.path)
        editor.problems = [each for each in self.problems if each.location and each.location.file == name]
        editor.redraw()

    def _lay_out(self, width: int) -> None:
        """A message is wrapped, since its end is as likely to matter as its start."""
        self._lines = []
        for problem in self.problems:
            where = problem.location
            place = f"{Path(where.file).name}:{where.line} " if where else ""
            rows = wrapped(place + problem.message, max(20, width - 4)) or [[("", "")]]
            first = rows[0][0][0]
            rows[0] = [(first[: len(place)], "muted"), (first[len(place) :], "")]
            rows += wrapped(problem.hint, max(20, width - 4), "muted")
            sign = (f" {_SIGNS[problem.severity]} ", SEVERITY_ROLES[problem.severity])
            self._lines += [(problem, [("   ", "") if at else sign, *row]) for at, row in enumerate(rows)]

    def draw(self, width: int, height: int) -> list[Row]:
        self._lay_out(width)
        return super().draw(width, height)

    def count(self) -> int:
        return len(self._lines)

    def row(self, index: int, width: int) -> Row:
        return self._lines[index][1]

    def action_choose(self) -> None:
        if self._lines:
            problem = self._lines[self.cursor][0]
            if problem.location:
                self.instrument.workspace.reveal(problem.location)
            else:
                self.instrument.show(Page("Problem", partial(wrapped, problem.message)))

    def go_to_next(self) -> None:
        """The first problem after the editor's cursor, going round through the files."""
        workspace = self.instrument.workspace
        row, column = workspace.current.buffer.cursor
        here = (str(workspace.current.path), row + 1, column + 1)
        places = {(at.file, at.line, at.column): at for each in self.problems if (at := each.location)}
        if not places:
            self.instrument.say("There are no problems in the source.")
            return
        location = places[min((place for place in places if place > here), default=min(places))]
        self.move_to(next(at for at, (problem, _) in enumerate(self._lines) if problem.location == location))
        workspace.reveal(location)
