"""A copy of what the terminal shows, so that only the cells that change are sent to it.

Textual sends whole rows of a widget, and both colours in full for every run of text. A change of focus
or of one title then costs tens of kilobytes, which on a poor line is seconds.
"""

from __future__ import annotations

import re
from functools import lru_cache
from typing import NamedTuple

from rich.cells import split_graphemes

_MOVE = r"\x1b\[(\d+);(\d+)H"
_PAINTING = re.compile(rf"{_MOVE}(?:\x1b\[[\d;]*+[mH]|[^\x1b]++)*+")
_PIECE = re.compile(rf"{_MOVE}|\x1b\[([\d;]*)m|([^\x1b\n]+)")
_ONE_CELL_EACH = re.compile("[ -~·─-◼⠀-⣿]*")  # what our own borders, meters and pictures are made of
# Writing over this many unchanged cells is no dearer than moving past them.
_LONGEST_BRIDGE = 3


class _Pen(NamedTuple):
    effects: str = ""
    ink: str = "39"
    paper: str = "49"


_Cell = tuple[str, _Pen]  # the cell after a wide character has no text of its own
_PLAIN = _Pen()


class Shadow:
    def __init__(self) -> None:
        self._rows: dict[int, list[_Cell | None]] = {}
        self._size = (0, 0)

    def forget(self) -> None:
        """Something else has drawn on the terminal, or it has changed size."""
        self._rows.clear()

    def shortened(self, output: str, size: tuple[int, int]) -> str:
        """Output with the same effect. Whatever is not painting passes unchanged."""
        if not _PAINTING.fullmatch(output):
            return output
        if size != self._size:
            self._size = size
            self.forget()
        painted: list[tuple[int, int, list[_Cell]]] = []
        pen, cells = _PLAIN, list[_Cell]()
        for row, column, codes, text in _PIECE.findall(output):
            if row:
                painted.append((int(row), int(column) - 1, cells := []))
            elif text:
                cells += [(character, pen) for character in (text if text.isascii() else _cells_of(text))]
            else:
                pen = _pen_of(codes)
        parts: list[str] = []
        pen, cursor = _PLAIN, (0, 0)
        for row, first, cells in painted:
            # Just after a terminal shrinks, what was laid out for its old size would pile up on its edges.
            del cells[max(0, size[0] - first) if row <= size[1] else 0 :]
            for start, end in self._take(row, first, cells):
                if cursor != (row, start):
                    parts.append(
                        f"\x1b[{start - cursor[1]}C"
                        if row == cursor[0] and start > cursor[1]
                        else f"\x1b[{row};{start + 1}H"
                    )
                for text, wanted in cells[start - first : end - first]:
                    if wanted is not pen:
                        parts.append(_change(pen, wanted))
                        pen = wanted
                    parts.append(text)
                cursor = (row, end)
        return "".join(parts) + _change(pen, _PLAIN)

    def _take(self, row: int, first: int, cells: list[_Cell]) -> list[tuple[int, int]]:
        """Records the cells, and returns the stretches of them that differ from before."""
        line, stop = self._rows.setdefault(row, []), first + len(cells)
        line += [None] * (stop + 1 - len(line))
        if not cells or line[first:stop] == cells:
            return []
        stretches: list[tuple[int, int]] = []
        for column, cell in enumerate(cells, first):
            if line[column] != cell:
                start = column - (not cell[0])
                if stretches and start - stretches[-1][1] <= _LONGEST_BRIDGE:
                    start = stretches.pop()[0]
                is_wide = column + 1 < stop and not cells[column + 1 - first][0]
                stretches.append((start, column + 1 + is_wide))
        # A terminal blanks all of a wide character when half of it is written over.
        for edge, outside in ((first, first - 1), (stop, stop)):
            if (old := line[edge]) and not old[0]:
                line[outside] = None
        line[first:stop] = cells
        return stretches


@lru_cache(maxsize=512)
def _cells_of(text: str) -> list[str]:
    if _ONE_CELL_EACH.fullmatch(text):
        return list(text)
    spans, _ = split_graphemes(text)
    return [part for start, end, width in spans for part in (text[start:end], "")[:width]]


@lru_cache(maxsize=1024)
def _pen_of(codes: str) -> _Pen:
    """Textual resets the pen after each run, so `codes` describe all of it."""
    effects, ink, paper = [], _PLAIN.ink, _PLAIN.paper
    for code in re.findall(r"[34]8;5;\d+|[34]8;2;\d+;\d+;\d+|\d+", codes):
        if re.match(r"[39]\d", code):
            ink = code
        elif re.match(r"4\d|10\d", code):
            paper = code
        elif code != "0":
            effects.append(code)
    return _Pen(";".join(effects), ink, paper)


@lru_cache(maxsize=4096)
def _change(old: _Pen, new: _Pen) -> str:
    resets = old != new and (new == _PLAIN or old.effects not in ("", new.effects))
    codes = [wanted for had, wanted in zip(_PLAIN if resets else old, new, strict=True) if wanted != had]
    return f"\x1b[{';'.join(['0'] * resets + codes)}m" if resets or codes else ""
