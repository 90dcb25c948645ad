"""The dialog for an expression: its value, or its fault, follows each key, and so does the roll."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from ...dsp.failure import Failure
from ...lang.rmt.edits.shaping import set_expression
from ...lang.rmt.expression import Property
from ...lang.rmt.module import name_of
from ...lang.rmt.problems import ModuleError, Problem
from ..widgets.canvas import Row
from ..widgets.dialogs import Dialog, wrapped
from ..widgets.field import Field
from . import readout
from .details import TITLES, expression_text
from .workspace import Operation, Workspace

_EXAMPLES: dict[Property, str] = {
    "frequency": "(3/2) * [1].f    base.f * 2^(7/12)    440",
    "startTime": "[1].t + [1].d    base.t + beat(base) * 2",
    "duration": "beat(base) * (3/2)    [1].d    measure(base)",
    "tempo": "120    tempo(base) * (3/2)    or blank",
    "beatsPerMeasure": "3    (7/2)    or blank",
    "measureLength": "beat(base) * 3    or blank",
}


class ExpressionPrompt(Dialog):
    def __init__(self, workspace: Workspace, name: Property, accepted: Callable[[], None]) -> None:
        self._id = workspace.cursor
        super().__init__(f"{TITLES[name].capitalize()} of {name_of(self._id)}")
        self._original = expression_text(workspace.piece.module.entries[self._id], name)
        self.field = self._field = Field(self._original, selected=True)
        self._workspace, self._name, self._accepted = workspace, name, accepted
        self._checked: str | None = None
        self._problem: Problem | None = None
        self.after_key()

    def _operation(self) -> Operation:
        if self._id not in self._workspace.piece.values:
            self.close()
            raise Failure(f"Note {self._id} has been deleted elsewhere.")
        return partial(set_expression, id=self._id, name=self._name, text=self._field.text)

    def after_key(self) -> None:
        if self._field.text == self._checked:
            return
        self._checked, self._problem = self._field.text, None
        try:
            self._workspace.preview(self._operation() if self._checked != self._original else None)
        except ModuleError as error:
            self._problem = error.problems[0]

    def action_accept(self) -> None:
        self.after_key()
        if self._problem:
            return
        self.action_cancel()
        # Unchanged text may be a translation of legacy syntax, which must stay as it was.
        if self._field.text != self._original:
            self._workspace.edit(f"set the {TITLES[self._name]}", self._operation())
        self._accepted()

    def action_cancel(self) -> None:
        self.close()
        self._workspace.preview(None)

    def draw(self, width: int, most_rows: int) -> list[Row]:
        rows: list[Row] = [[("› ", "primary"), *self._field.draw(width - 2)]]
        problem, shown = self._problem, self._workspace.shown
        if problem is None:
            value = readout.described(shown, self._id, self._name) if self._id in shown.values else ""
            rows.append([(f"= {value}", "accent")])
        elif (problem.id, problem.key) == (self._id, self._name) and problem.column:
            fits = len(self._field.text) < width - 4
            marker = " " * (problem.column + 1) + "^ " if fits else f"column {problem.column}: "
            if len(marker) + len(problem.message) <= width:
                rows.append([(marker + problem.message, "error")])
            else:
                rows += [[(marker, "error")], *wrapped(problem.message[:500], width, "error")]
        else:
            rows += wrapped(str(problem)[:500], width, "error")
        return [*rows[: most_rows - 1], [(_EXAMPLES[self._name], "muted")]]
