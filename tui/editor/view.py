"""Draws a buffer: line numbers, syntax colours, cursor, selection, brackets and underlined problems."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from rich.cells import cell_len, set_cell_size

from ...lang.diagnostics import Diagnostic
from ..widgets.canvas import Row, fit_row, scrolled, width_of
from . import edits
from .buffer import Buffer
from .highlight import Mark, cell_of, paint

_ROWS_OF_CONTEXT = 2
# Scrolling sideways repaints every row, so it goes in strides.
_SIDEWAYS_STRIDE = 12


def gutter_width(buffer: Buffer) -> int:
    return max(2, len(str(len(buffer.lines)))) + 2


def scroll_to_cursor(buffer: Buffer, width: int, height: int) -> None:
    row, column = buffer.cursor
    buffer.top = scrolled(buffer.top, row, len(buffer.lines), height, _ROWS_OF_CONTEXT)
    cell, room = cell_of(buffer.lines[row], column), max(1, width - gutter_width(buffer))
    stride = min(_SIDEWAYS_STRIDE, room // 2)
    if cell < room - stride or cell < buffer.left:
        buffer.left = 0 if cell < room - stride else max(0, cell - stride)
    elif cell >= buffer.left + room:
        buffer.left = cell - room + stride + 1


def problems_by_row(buffer: Buffer, problems: Sequence[Diagnostic]) -> dict[int, list[Diagnostic]]:
    """Only those whose line still reads as it did when they were found."""
    rows: dict[int, list[Diagnostic]] = {}
    for problem in problems:
        where = problem.location
        if (
            where
            and 0 < where.line <= len(buffer.lines)
            and where.line_text in ("", buffer.lines[where.line - 1])
        ):
            rows.setdefault(where.line - 1, []).append(problem)
    return rows


def draw_text(
    buffer: Buffer,
    suffix: str,
    size: tuple[int, int],
    problems: dict[int, list[Diagnostic]],
    found: Callable[[str], list[Mark]] | None,
    has_cursor: bool,
) -> list[Row]:
    width, height = size
    gutter = gutter_width(buffer)
    visible = range(buffer.top, min(buffer.top + height, len(buffer.lines)))
    start, end = buffer.selection
    bracket = edits.bracket_near(buffer) if has_cursor and buffer.cursor[0] in visible else None
    partner = bracket and edits.partner_of(buffer, bracket, visible)
    rows = []
    for row in visible:
        line = buffer.lines[row]
        marks = [_underline(problem) for problem in problems.get(row, ())] + (found(line) if found else [])
        if bracket and partner:
            marks += [(at, at + 1, "accent bold underline") for on, at in (bracket, partner) if on == row]
        if start != end and start[0] <= row <= end[0]:
            marks.append(
                (start[1] if row == start[0] else 0, end[1] if row == end[0] else len(line) + 1, "selection")
            )
        is_current = row == buffer.cursor[0]
        if is_current and has_cursor:
            marks.append((buffer.cursor[1], buffer.cursor[1] + 1, "cursor"))
        text = paint(line, buffer.starts_in_comment(row), suffix, buffer.left, width - gutter, tuple(marks))
        drawn = [_number(row, gutter, problems.get(row, ()), is_current), *text]
        if is_current and start == end:
            drawn = [(piece, f"line {roles}") for piece, roles in fit_row(drawn, width)]
        rows.append(drawn)
    return rows + [[] for _ in range(height - len(rows))]


def problem_role(problems: Sequence[Diagnostic]) -> str:
    return "error" if any(problem.severity == "error" for problem in problems) else "warning"


def _underline(problem: Diagnostic) -> Mark:
    assert problem.location
    start = problem.location.column - 1
    return (start, start + problem.location.length, f"{problem_role([problem])} underline")


def _number(row: int, gutter: int, problems: Sequence[Diagnostic], is_current: bool) -> tuple[str, str]:
    if problems:
        return (f"●{row + 1:>{gutter - 2}} ", f"{problem_role(problems)} bold")
    return (f"{row + 1:>{gutter - 1}} ", "accent" if is_current else "gutter")


def overlaid(row: Row, x: int, box: Row) -> Row:
    """`row` with `box` drawn over it from cell `x`."""
    before: Row = []
    after: Row = []
    cell, end = 0, x + width_of(box)
    for text, roles in row:
        if cell < x:
            before.append((set_cell_size(text, min(cell_len(text), x - cell)), roles))
        cell += cell_len(text)
        if cell > end:
            after.append((set_cell_size(text[::-1], min(cell_len(text), cell - end))[::-1], roles))
    return [*before, (" " * (x - width_of(before)), ""), *box, *after]
