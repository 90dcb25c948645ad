"""The note tree: each entry under what it depends on, with its expression and values."""

from __future__ import annotations

from typing import ClassVar

from textual import events

from ...lang.rmt.evaluation import Evaluation
from ...lang.rmt.expression import BASE, Property
from ...lang.rmt.module import Entry
from ..widgets.canvas import Row, fit, fit_row
from ..widgets.listing import Listing
from . import colours, readout
from .details import expression_text
from .outline import Outline
from .workspace import Workspace

_SIGNS = {"base": "◆", "note": "●", "silence": "○", "bar": "┃"}
_KINDS = {"silence": " rest", "bar": " bar"}
_COLUMNS = (("ratio", 9), ("Hz", 7), ("cents", 7), ("start", 7), ("length", 6))
_LEAST_EXPRESSION_WIDTH = 12


def leading_property(entry: Entry, by_time: bool) -> Property:
    """The one that the tree shows."""
    if entry.kind == "silence" and not by_time:
        return "duration"
    return "startTime" if by_time or entry.kind == "bar" else "frequency"


class NoteTree(Listing):
    SCOPES: ClassVar[tuple[str, ...]] = ("note_tree", "list")
    LABEL = "Tree"
    JUMP = "t"

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.sounding: frozenset[int] = frozenset()
        self._workspace = workspace
        self._outline = Outline()
        self._folded: frozenset[int] = frozenset()

    @property
    def outline(self) -> Outline:
        """Up to date, and with the cursor's note in view."""
        workspace, outline = self._workspace, self._outline
        outline.update(workspace.piece.module, workspace.by_time, self._folded)
        if workspace.cursor not in outline.row_of:
            self._folded -= outline.ancestors(workspace.cursor)
            outline.update(workspace.piece.module, workspace.by_time, self._folded)
        self.cursor = outline.row_of[workspace.cursor]
        return outline

    def key_targets(self) -> list[object]:
        # Keys can outrun drawing, and each must start from the row that the one before left.
        self.count()
        return [self]

    def count(self) -> int:
        return len(self.outline.lines) if self._workspace.is_open else 0

    def move_to(self, index: int) -> None:
        if count := self.count():
            self._workspace.go_to(self._outline.lines[max(0, min(index, count - 1))].id)

    def action_choose(self) -> bool:  # type: ignore[override]
        return False  # Enter is the tab's, since it means the same in the roll

    def action_fold(self) -> None:
        if not self.count():
            return
        line = self._outline.lines[self.cursor]
        if line.below and line.id not in self._folded and line.id != BASE:
            self._folded |= {line.id}
            self.redraw()
        else:
            self._workspace.go_to(self._outline.parents.get(line.id, BASE))

    def action_unfold(self) -> None:
        self._folded -= {self._workspace.cursor}
        self.redraw()

    def on_click(self, event: events.Click) -> None:
        event.prevent_default()
        if event.y:
            self.move_to(self.top + event.y - 1)

    def draw(self, width: int, height: int) -> list[Row]:
        if not self.count():
            return []
        name, expression, columns = self._widths(width)
        title = "start from" if self._workspace.by_time else "pitch from"
        header = f" {fit('note', name)}{fit(title, expression)}"
        header += "".join(" " + fit(label, size, right=True) for label, size in columns)
        rows = super().draw(width, max(1, height - 1))
        if not self.has_focus:
            rows[self.cursor - self.top] = fit_row(rows[self.cursor - self.top], width, "line bold")
        return [[(header, "muted")], *rows]

    def _widths(self, width: int) -> tuple[int, int, list[tuple[str, int]]]:
        """Of the name, the expression, and each column of figures that there is room for."""
        name = min(self._outline.depth + len(str(len(self._outline.parents))) + 7, width // 3)
        columns = list(_COLUMNS)
        while columns and width - name - sum(size + 1 for _, size in columns) < _LEAST_EXPRESSION_WIDTH:
            columns.pop()
        return name, width - 2 - name - sum(size + 1 for _, size in columns), columns

    def row(self, index: int, width: int) -> Row:
        line, piece = self._outline.lines[index], self._workspace.shown
        entry = piece.module.entries[line.id]
        name, expression, columns = self._widths(width)
        colour = colours.roles(entry.color, self.app.current_theme.dark)
        if not entry.color and entry.kind != "note":
            colour = "text" if entry.kind == "base" else "muted"

        sign = "▶" if line.id in self.sounding else _SIGNS[entry.kind]
        suffix = f" +{line.below}" if line.id in self._folded and line.below else _KINDS.get(entry.kind, "")
        label = f"{sign} {line.id or 'base'}{suffix}"
        guides = line.guides[max(0, len(line.guides) + len(label) + 1 - name) :]
        text = expression_text(entry, leading_property(entry, self._workspace.by_time))
        figures = _figures(piece, line.id)
        return [
            ("▌" if line.id in self._workspace.selection else " ", "warning"),
            (guides, "faint"),
            (fit(label, name - len(guides)), f"{colour} bold"),
            (fit(text, expression), colour),
            ("".join(" " + fit(figures[label], size, right=True) for label, size in columns), colour),
        ]


def _figures(piece: Evaluation, id: int) -> dict[str, str]:
    widths = dict(_COLUMNS)
    hertz, ratio = piece.values[id].frequency, readout.ratio(piece, id)
    fixed = hertz is not None and 1 <= float(hertz) < 1e4
    return {
        "ratio": readout.exact(ratio, widths["ratio"]),
        "Hz": "" if hertz is None else f"{float(hertz):.2f}" if fixed else readout.decimal(float(hertz), 7),
        "cents": readout.cents(ratio),
        "start": readout.beats(readout.start_in_beats(piece, id), widths["start"]),
        "length": readout.beats(readout.length_in_beats(piece, id), widths["length"]),
    }
