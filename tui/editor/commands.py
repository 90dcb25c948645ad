"""The editor's section of the action table."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...lang.cmajor.assist import queries
from ...lang.diagnostics import Location
from ..widgets.dialogs import Prompt
from . import edits
from .find import FindBar
from .motions import place_left, place_right

if TYPE_CHECKING:
    from .pane import EditorPane

_COARSE_STEPS = 10


class Commands:
    SCOPES = ("editor",)

    def __init__(self, pane: EditorPane) -> None:
        self._pane = pane
        self._last_bar: FindBar | None = None

    def _nudge(self, steps: int) -> None:
        if edits.nudge(self._pane.editable(), steps):
            self._pane.instrument.workspace.save()
        else:
            self._pane.instrument.say("There is no number here to nudge.")

    def action_nudge_up(self) -> None:
        self._nudge(1)

    def action_nudge_down(self) -> None:
        self._nudge(-1)

    def action_nudge_up_coarse(self) -> None:
        self._nudge(_COARSE_STEPS)

    def action_nudge_down_coarse(self) -> None:
        self._nudge(-_COARSE_STEPS)

    def action_find(self) -> None:
        selected = self._pane.buffer.between(*self._pane.buffer.selection)
        last = self._last_bar.sought.text if self._last_bar else ""
        self._pane.find_bar = self._last_bar = FindBar(
            self._pane, last if "\n" in selected else selected or last
        )
        self._pane.instrument.update_bars()

    def action_complete(self) -> None:
        self._pane.completer.offer(asked=True)

    def action_definition(self) -> None:
        self._pane.ask("definition", self._go_to_definition, queries.definition, self._pane.buffer.cursor)

    def _go_to_definition(self, location: Location | None) -> None:
        if location:
            self._pane.instrument.workspace.reveal(location)
        else:
            self._pane.instrument.say("No definition was found for what is under the cursor.")

    def action_back(self) -> None:
        self._pane.instrument.workspace.go_back()

    def action_bracket(self) -> None:
        buffer = self._pane.buffer
        if (bracket := edits.bracket_near(buffer)) and (partner := edits.partner_of(buffer, bracket)):
            buffer.move(partner)

    def action_line(self) -> None:
        def go(text: str) -> None:
            if not text.strip().isdecimal():
                raise ValueError("Type a line number.")
            self._pane.instrument.workspace.jump(self._pane.document, (int(text) - 1, 0))

        self._pane.instrument.show(Prompt("Go to a line", go, hint=f"1 to {len(self._pane.buffer.lines)}"))

    def action_comment(self) -> None:
        edits.toggle_comment(self._pane.editable())

    def action_duplicate(self) -> None:
        edits.duplicate(self._pane.editable())

    def action_undo(self) -> None:
        self._pane.editable().undo()

    def action_redo(self) -> None:
        self._pane.editable().redo()

    def action_copy(self) -> None:
        buffer = self._pane.buffer
        self._pane.app.copy_to_clipboard(
            buffer.between(*buffer.selection) or buffer.lines[buffer.cursor[0]] + "\n"
        )

    def action_cut(self) -> None:
        buffer = self._pane.editable()
        self.action_copy()
        if buffer.selection[0] == buffer.selection[1]:
            row = buffer.cursor[0]
            buffer.select((row, 0), min((row + 1, 0), buffer.end))
        buffer.insert("")

    def action_paste(self) -> None:
        buffer, text = self._pane.editable(), self._pane.app.clipboard
        if text.endswith("\n") and buffer.selection[0] == buffer.selection[1]:
            buffer.replace((buffer.cursor[0], 0), (buffer.cursor[0], 0), text)
        else:
            buffer.insert(text)

    def action_select_all(self) -> None:
        self._pane.buffer.select((0, 0), self._pane.buffer.end)

    def action_indent(self) -> None:
        edits.indent(self._pane.editable())

    def action_dedent(self) -> None:
        edits.dedent(self._pane.editable())

    def action_new_line(self) -> None:
        edits.new_line(self._pane.editable())

    def action_delete_left(self) -> None:
        edits.delete_left(self._pane.editable())

    def action_delete_right(self) -> None:
        buffer = self._pane.editable()
        start, end = buffer.selection
        buffer.replace(start, end if start != end else place_right(buffer), "", "deleting")

    def action_delete_word(self) -> None:
        buffer = self._pane.editable()
        start, end = buffer.selection
        buffer.replace(start if start != end else place_left(buffer, word=True), end, "")
