"""Syntax colours, one line at a time, so that an edit costs the same in a file of any length.

All that one line needs to know of those above it is whether it starts inside a block comment.
"""

from __future__ import annotations

import re
from collections.abc import Container
from functools import cache, lru_cache
from itertools import groupby

from pygments.lexer import Lexer
from pygments.token import Comment, Keyword, Name, Number, Operator, Punctuation, String
from rich.cells import get_character_cell_size

from ..widgets.canvas import Row

TAB_WIDTH = 4
# Past this column a line is a generated table, and is drawn plain.
_LONGEST_COLOURED = 1000

Mark = tuple[int, int, str]  # start and end columns, and roles to add between them

_ROLES: tuple[tuple[Container[object], str], ...] = (
    (Comment.Preproc, "annotation"),
    (Comment, "comment"),
    (Keyword.Type, "type"),
    (Keyword.Constant, "number"),
    (Keyword, "keyword"),
    (Name.Class, "type"),
    (Name.Function, "function"),
    (Name.Builtin, "builtin"),
    (Name.Decorator, "annotation"),
    (Number, "number"),
    (String, "string"),
    (Operator, "operator"),
    (Punctuation, "operator"),
)
_NOT_CODE = re.compile(r"""//.*|/\*.*?\*/|(/\*.*)|"(?:[^"\\]|\\.)*+"?|'(?:[^'\\]|\\.)*+'""")


@lru_cache(maxsize=16384)
def code_of(line: str, in_comment: bool) -> tuple[str, bool]:
    """The line with its comments and strings blanked out, and whether it ends inside a block comment."""
    opening, ends_in_comment = "/* " if in_comment else "", False

    def blank(match: re.Match[str]) -> str:
        nonlocal ends_in_comment
        ends_in_comment = match[1] is not None
        return " " * len(match[0])

    return _NOT_CODE.sub(blank, opening + line)[len(opening) :], ends_in_comment


@cache
def _lexer(suffix: str) -> Lexer | None:
    if suffix == ".cmajor":
        from .lexer import CmajorLexer

        return CmajorLexer()
    from pygments.lexers import get_lexer_by_name

    # JavaScript's lexer takes JSON a line at a time, and takes the comments that a manifest may have.
    name = {".c": "c", ".h": "c", ".js": "js", ".json": "js", ".cmajorpatch": "js"}.get(suffix)
    return get_lexer_by_name(name) if name else None


@lru_cache(maxsize=4096)
def _roles_by_column(line: str, in_comment: bool, suffix: str) -> list[str]:
    lexer = _lexer(suffix)
    opening, closing = "/* " if in_comment else "", " */" if code_of(line, in_comment)[1] else ""
    roles: list[str] = []
    for _, token, text in lexer.get_tokens_unprocessed(f"{opening}{line}{closing}\n") if lexer else ():
        roles += [next((role for kind, role in _ROLES if token in kind), "")] * len(text)
    return roles[len(opening) : len(opening) + len(line)]


def _cells(character: str, at: int) -> int:
    if character == "\t":
        return TAB_WIDTH - at % TAB_WIDTH
    return get_character_cell_size(character) if character >= "\xa0" else 1


def cell_of(line: str, column: int) -> int:
    """How far across the screen a column is, given tabs and wide characters."""
    if line.isascii():
        return len(line[:column].expandtabs(TAB_WIDTH))
    cell = 0
    for character in line[:column]:
        cell += _cells(character, cell)
    return cell


def column_at(line: str, cell: int) -> int:
    if line.isascii() and "\t" not in line:
        return max(0, min(cell, len(line)))
    at = 0
    for column, character in enumerate(line):
        at += _cells(character, at)
        if at > cell:
            return column
    return len(line)


@lru_cache(maxsize=1024)
def paint(line: str, in_comment: bool, suffix: str, left: int, width: int, marks: tuple[Mark, ...]) -> Row:
    """The cells from `left` to `left + width`. A mark can reach one column past the line's end."""
    syntax = _roles_by_column(line[:_LONGEST_COLOURED], in_comment, suffix)
    first = column_at(line, left)
    cell, cells = cell_of(line, first), []
    for column, character in enumerate(line[first : first + 2 * width] + " ", first):
        size = _cells(character, cell)
        roles = [syntax[column] if column < len(syntax) else "", *(r for a, b, r in marks if a <= column < b)]
        shown = min(cell + size, left + width) - max(cell, left)
        if shown > 0 or size == 0:
            cells.append((character if shown == size and character != "\t" else " " * shown, " ".join(roles)))
        cell += size
        if cell >= left + width:
            break
    return [("".join(text for text, _ in run), roles) for roles, run in groupby(cells, lambda each: each[1])]
