"""What the patch prints, its output events, and the screen's own warnings."""

from __future__ import annotations

from collections import deque

from ...dsp.session.protocol import Printed
from ...lang.diagnostics import Severity
from ..widgets.canvas import Row
from ..widgets.dialogs import Page, wrapped
from ..widgets.listing import Listing
from .bars import SEVERITY_ROLES

_MOST_LINES = 2000
# A patch that never prints a line end still scrolls.
_LONGEST_LINE = 400
# A patch can print on every frame; the terminal is shown the news this often.
_REDRAW_SECONDS = 0.25


class ConsolePane(Listing):
    SCOPES = ("console", "list")
    LABEL = "Console"
    JUMP = "o"
    EMPTY = 'Nothing yet. Try  console <- "hello";  in a processor.'

    def __init__(self) -> None:
        super().__init__()
        self._lines: deque[Row] = deque(maxlen=_MOST_LINES)
        self._unfinished = ""  # the last line, when the patch has not ended it
        self._is_resting = False

    def on_mount(self) -> None:
        self.instrument.session.subscribe(Printed, self._printed, self)

    def add_message(self, text: str, severity: Severity) -> None:
        self._add([[(f" {text}", SEVERITY_ROLES[severity])]])

    def _printed(self, printed: Printed) -> None:
        if printed.console:
            lines = (self._unfinished + printed.console).split("\n")
            if self._unfinished:
                self._lines.pop()
            cut = [
                line[at : at + _LONGEST_LINE]
                for line in lines
                for at in range(0, len(line) or 1, _LONGEST_LINE)
            ]
            self._add([[(f" {line}", "")] for line in (cut if cut[-1] else cut[:-1])])
            self._unfinished = cut[-1]
        if printed.events:
            self._add([[(f" {endpoint} ", "primary"), (value, "")] for endpoint, value in printed.events])
        if printed.dropped:
            self._add([[(f" … and {printed.dropped} more, too fast to show", "muted")]])

    def _add(self, rows: list[Row]) -> None:
        is_following = not self.has_focus or self.cursor >= len(self._lines) - 1
        self._lines += rows
        self._unfinished = ""
        if is_following:
            self.cursor = max(0, len(self._lines) - 1)
        if not self._is_resting and self.is_mounted:
            self._is_resting = True
            self.redraw()
            self.set_timer(_REDRAW_SECONDS, self._wake)

    def _wake(self) -> None:
        self._is_resting = False
        self.redraw()

    def count(self) -> int:
        return len(self._lines)

    def row(self, index: int, width: int) -> Row:
        return self._lines[index]

    def action_choose(self) -> None:
        if self._lines:
            text = "".join(text for text, _ in self._lines[self.cursor]).strip()
            self.instrument.show(Page("Console", lambda width: wrapped(text, width)))

    def action_clear(self) -> None:
        self._lines.clear()
        self._unfinished = ""
        self.move_to(0)
