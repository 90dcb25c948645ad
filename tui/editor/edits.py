"""Edits that know the shape of code: indentation, comments, brackets and numbers."""

from __future__ import annotations

import re
from decimal import Decimal, localcontext

from .buffer import Buffer, Place
from .highlight import TAB_WIDTH

_PARTNERS = {"(": ")", "[": "]", "{": "}", ")": "(", "]": "[", "}": "{"}
_NUMBER = re.compile(
    r"(?<![\w.])(\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?(?:_?(?:f|f32|f64|L|i32|i64|i|fi))?(?![\w.])"
)
# After one of these a minus sign subtracts, and is not part of the number.
_OPERAND_END = re.compile(r"(?<!\breturn)(?<=[\w)\]])\Z")
_MOST_DIGITS = 40


def indentation(line: str) -> str:
    return line[: len(line) - len(line.lstrip(" \t"))]


def _indent_unit(buffer: Buffer) -> str:
    """A tab in a file that is indented with them."""
    first = next((line[0] for line in buffer.lines if line[:1] == "\t" or line[:2] == "  "), " ")
    return "\t" if first == "\t" else " " * TAB_WIDTH


def selected_rows(buffer: Buffer) -> range:
    start, end = buffer.selection
    return range(start[0], end[0] + (end[1] > 0 or start[0] == end[0]))


def new_line(buffer: Buffer) -> None:
    start, end = buffer.selection
    line = buffer.lines[start[0]]
    margin = indentation(line[: start[1]])
    opens = buffer.code(start[0])[: start[1]].rstrip()[-1:] in ("{", "(")
    rest = buffer.lines[end[0]][end[1] :]
    buffer.select((start[0], len(line[: start[1]].rstrip())), (end[0], end[1] + len(indentation(rest))))
    with buffer.one_step():
        buffer.insert("\n" + margin + (_indent_unit(buffer) if opens else ""))
        if opens and rest.lstrip()[:1] in ("}", ")"):
            inside = buffer.cursor
            buffer.insert("\n" + margin)
            buffer.move(inside)


def type_character(buffer: Buffer, character: str) -> None:
    """A closing brace that starts its line moves under its partner."""
    with buffer.one_step("word" if character.isalnum() else ""):
        buffer.insert(character)
        row, column = buffer.cursor
        margin = indentation(buffer.lines[row])
        if (
            character == "}"
            and len(margin) == column - 1
            and (partner := partner_of(buffer, (row, column - 1)))
        ):
            buffer.replace((row, 0), (row, len(margin)), indentation(buffer.lines[partner[0]]))


def delete_left(buffer: Buffer) -> None:
    row, column = buffer.cursor
    before = buffer.lines[row][:column]
    if buffer.selection[0] != buffer.selection[1]:
        buffer.insert("")
    elif column:
        count = (column - 1) % TAB_WIDTH + 1 if not before.strip(" ") else 1
        buffer.replace((row, column - count), buffer.cursor, "", "deleting")
    elif row:
        buffer.replace((row - 1, len(buffer.lines[row - 1])), buffer.cursor, "")


def indent(buffer: Buffer) -> None:
    start, end = buffer.selection
    unit = _indent_unit(buffer)
    if start == end:
        buffer.insert(unit[start[1] % len(unit) :])
        return
    with buffer.one_step():
        for row in selected_rows(buffer):
            if buffer.lines[row]:
                buffer.replace((row, 0), (row, 0), unit)


def dedent(buffer: Buffer) -> None:
    with buffer.one_step():
        for row in selected_rows(buffer):
            if margin := re.match(rf"\t| {{1,{TAB_WIDTH}}}", buffer.lines[row]):
                buffer.replace((row, 0), (row, margin.end()), "")


def toggle_comment(buffer: Buffer) -> None:
    rows = [row for row in selected_rows(buffer) if buffer.lines[row].strip()]
    marks = {row: re.match(r"\s*(// ?)", buffer.lines[row]) for row in rows}
    column = min((len(indentation(buffer.lines[row])) for row in rows), default=0)
    are_comments = all(marks.values())
    with buffer.one_step():
        for row, mark in marks.items():
            if are_comments and mark:
                buffer.replace((row, mark.start(1)), (row, mark.end(1)), "")
            else:
                buffer.replace((row, column), (row, column), "// ")


def duplicate(buffer: Buffer) -> None:
    rows = selected_rows(buffer)
    buffer.replace((rows[0], 0), (rows[0], 0), "".join(buffer.lines[row] + "\n" for row in rows))


def bracket_near(buffer: Buffer) -> Place | None:
    """The bracket under the cursor, or else just before it."""
    row, column = buffer.cursor
    code = buffer.code(row)
    return next(
        ((row, at) for at in (column, column - 1) if 0 <= at < len(code) and code[at] in _PARTNERS), None
    )


def partner_of(buffer: Buffer, place: Place, rows: range | None = None) -> Place | None:
    """The bracket that pairs with the one at `place`, if it is within `rows`."""
    rows = rows or range(len(buffer.lines))
    bracket = buffer.code(place[0])[place[1]]
    if bracket not in _PARTNERS:
        return None
    either, forwards, depth = re.compile(f"[{re.escape(bracket + _PARTNERS[bracket])}]"), bracket in "([{", 0
    for row in range(place[0], rows.stop) if forwards else range(place[0], rows.start - 1, -1):
        found = list(either.finditer(buffer.code(row)))
        for match in found if forwards else reversed(found):
            here = (row, match.start())
            if here >= place if forwards else here <= place:
                depth += 1 if match[0] == bracket else -1
                if not depth:
                    return here
    return None


def nudge(buffer: Buffer, steps: int) -> bool:
    """Steps the digit to the left of the cursor, or the last digit when the cursor is not inside the number.

    Takes the number that the cursor touches, or else the next on its line. False if there is none.
    """
    row, column = buffer.cursor
    code = buffer.code(row)
    match = next((match for match in _NUMBER.finditer(code) if match.end() >= column), None)
    if match is None or len(match[1]) > _MOST_DIGITS:
        return False
    digits, (start, end) = match[1], match.span(1)
    whole, point, fraction = digits.partition(".")
    within = column - start if start < column <= end and digits[: column - start] != "." else len(digits)
    power = len(whole) - within if within <= len(whole) else len(whole) + 1 - within
    is_negative = code[start - 1 : start] == "-" and not _OPERAND_END.search(code[: start - 1].rstrip())
    is_negative = is_negative and code[start - 2 : start] != "<-"
    with localcontext(prec=2 * _MOST_DIGITS):
        value = Decimal(digits) * (-1 if is_negative else 1) + steps * Decimal(10) ** power
        text = f"{abs(value):.{len(fraction)}f}" + ("" if fraction else point)
    start -= is_negative
    if value < 0:
        # `a-1` must not become `a--1`, nor `a<1` become `a<-1`.
        text = (" -" if code[start - 1 : start] in ("-", "<") else "-") + text
    with buffer.one_step("nudge"):
        buffer.replace((row, start), (row, end), text)
        after = start + len(text)
        buffer.move((row, max(after - (len(digits) - within), after - len(text.lstrip(" -")) + 1)))
    return True
