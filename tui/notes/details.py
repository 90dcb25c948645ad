"""Everything about the note under the cursor, or what is wrong with the file."""

from __future__ import annotations

from ...dsp.sequencer.messages import ModuleStatus
from ...lang.rmt import syntax
from ...lang.rmt.evaluation import BASE_DEFAULTS
from ...lang.rmt.expression import BASE, PROPERTIES, Property
from ...lang.rmt.module import Entry
from ..widgets.canvas import Canvas, Row, fit
from ..widgets.dialogs import wrapped
from . import readout
from .workspace import Workspace

TITLES: dict[Property, str] = {
    "frequency": "frequency",
    "startTime": "start",
    "duration": "duration",
    "tempo": "tempo",
    "beatsPerMeasure": "beats",
    "measureLength": "measure",
}
_TITLE_WIDTH = 10
_MOST_IDS_NAMED = 12


def expression_text(entry: Entry, name: Property) -> str:
    """In the short syntax. Empty for what the entry leaves to the base."""
    expression = entry.expressions.get(name) or (BASE_DEFAULTS.get(name) if entry.id == BASE else None)
    return syntax.short_text(expression) if expression else ""


class Details(Canvas):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace

    def draw(self, width: int, height: int) -> list[Row]:
        problems = self._problems(width - 1)
        if not self._workspace.is_open:
            return problems
        return [*problems[: height - 1], *self._note(width)]

    def _problems(self, width: int) -> list[Row]:
        status = self.instrument.session.latest(ModuleStatus())
        errors = [each for each in status.diagnostics if each.severity == "error"]
        key = self.instrument.keymap.label("module_file", "text")
        rows: list[Row] = []
        for error in errors[: 1 if self._workspace.is_open else None]:
            where = f"line {error.location.line}: " if error.location else ""
            rows += wrapped(f"{where}{error.message[:1000]}", width, "error")
        if errors:
            kept = "The last good version plays. " if self._workspace.is_open else ""
            rows += wrapped(f"{kept}{key} opens the file as text.", width, "muted")
        elif status.unsaved and status.hazard:
            rows += wrapped(f"Before you save: {status.hazard}.", width, "warning")
        return [[(" ", ""), *row] for row in rows]

    def _note(self, width: int) -> list[Row]:
        piece, id = self._workspace.shown, self._workspace.cursor
        entry = piece.module.entries[id]
        order: tuple[Property, ...] = (
            tuple(TITLES) if id else ("frequency", "tempo", "beatsPerMeasure", *PROPERTIES)
        )
        texts = {name: expression_text(entry, name) for name in order}
        if entry.kind == "bar":
            texts["beatsPerMeasure"] = texts["beatsPerMeasure"] or "as the base"
        room = min(max(map(len, texts.values())), (width - _TITLE_WIDTH) // 2) + 2
        rows: list[Row] = [
            [
                (" " + fit(TITLES[name], _TITLE_WIDTH), "muted"),
                (fit(text, room - 1) + " ", ""),
                (readout.described(piece, id, name), "accent"),
            ]
            for name, text in texts.items()
            if text
        ]
        source = entry.pitch_source()
        if source and (step := readout.ratio(piece, id, source)):
            rows.append(
                _fact("interval", f"{readout.exact(step)}  {readout.cents(step, 2)}¢ from note {source}")
            )
        dependants = [str(each.id) for each in piece.module.entries.values() if id in each.targets and id]
        if dependants:
            more = len(dependants) - _MOST_IDS_NAMED
            rows.append(
                _fact("used by", " ".join(dependants[:_MOST_IDS_NAMED]) + f" and {more} more" * (more > 0))
            )
        return rows


def _fact(title: str, text: str) -> Row:
    return [(" " + fit(title, _TITLE_WIDTH), "muted"), (text, "")]
