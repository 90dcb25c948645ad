"""The C of the playing build. It is fetched only while the pane is in view."""

from __future__ import annotations

from pathlib import Path

from ...dsp.session.protocol import BuildStatus, GeneratedC, GetGeneratedC
from ..editor.document import Document
from ..editor.highlight import paint
from ..widgets.canvas import Row
from ..widgets.listing import Listing


class GeneratedPane(Listing):
    SCOPES = ("generated", "list")
    LABEL = "C"
    JUMP = "c"
    EMPTY = "Nothing is playing."

    def __init__(self) -> None:
        super().__init__()
        self._document: Document | None = None
        self._asked_for: tuple[int, str] | None = None

    def on_mount(self) -> None:
        self.instrument.session.subscribe(BuildStatus, lambda _: self._fetch(), self)
        self.instrument.session.subscribe(GeneratedC, self._receive, self)

    def on_show(self) -> None:
        self._fetch()

    def _fetch(self) -> None:
        build = self.instrument.session.latest(BuildStatus()).playing
        if self.display and build and self._asked_for != (build.number, build.tier):
            self._asked_for = (build.number, build.tier)
            self.instrument.session.send(GetGeneratedC())

    def _receive(self, code: GeneratedC) -> None:
        self._document = Document(Path(f"#{code.number} {code.tier}.c"), code.text)
        self.redraw()

    def count(self) -> int:
        return len(self._document.buffer.lines) if self._document else 0

    def row(self, index: int, width: int) -> Row:
        assert self._document
        buffer, number = self._document.buffer, f"{index + 1:>{len(str(self.count())) + 1}} "
        text = paint(buffer.lines[index], buffer.starts_in_comment(index), ".c", 0, width - len(number), ())
        return [(number, "gutter"), *text]

    def action_choose(self) -> None:
        if self._document:
            self.instrument.workspace.jump(self._document, (self.cursor, 0))
