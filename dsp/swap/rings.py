"""Finds the delay lines among the arrays that an edit resized.

The language has no delay-line type. What marks one is an array that starts out silent, with an
integer beside it that either wraps at the array's length or is seen to count frames.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher

from ...lang.cmajor.ir.types import INT32, Bounded
from .columns import leaf_of
from .matching import Piece

_WRITER = re.compile(r"writ|head|^w|^in(?!d)", re.IGNORECASE)
_READER = re.compile(r"read|tail|tap|^r|^out", re.IGNORECASE)
_POSITION = re.compile(r"pos|ind|idx|ptr|point|cursor|offset", re.IGNORECASE)

# In a shorter line, the probe's few frames forwards look like fewer backwards.
_SHORTEST_REVERSED = 24


@dataclass(frozen=True, slots=True)
class Ring:
    """`buffer`, `writer` and `readers` are numbers of pieces."""

    buffer: int
    writer: int
    readers: tuple[int, ...]
    step: int


def find_rings(pieces: Sequence[Piece], started: memoryview, probed: memoryview) -> Iterator[Ring]:
    """`started` and `probed` are states of the old build."""
    buffers = [
        n for n, piece in enumerate(pieces) if piece.column.is_resized and not _bytes_set(piece, started)
    ]
    if not buffers:
        return
    integers = defaultdict(list)
    for number, piece in enumerate(pieces):
        type_ = piece.column.old_type
        if piece.column.old.length == piece.column.new.length == 1 and (
            type_ is INT32 or isinstance(type_, Bounded)
        ):
            integers[piece.node].append(number)

    def movement(number: int) -> int:
        at = pieces[number].old_base + pieces[number].column.old.offset
        return probed[at : at + 4].cast("i")[0] - started[at : at + 4].cast("i")[0]

    for number in buffers:
        buffer = pieces[number]
        nearby = integers[buffer.node]
        cursors = [n for n in nearby if _wraps_with(pieces[n], buffer)]
        cursors = cursors or [n for n in nearby if pieces[n].column.old_type is INT32 and movement(n)]
        if not cursors:
            continue
        nearest = max(_kinship(pieces[n], buffer) for n in cursors)
        cursors = [n for n in cursors if _kinship(pieces[n], buffer) == nearest]
        writer = max(cursors, key=lambda n: _likelihood(pieces[n], buffer))
        readers = tuple(
            n for n in cursors if n != writer and movement(n) and _READER.search(_label(pieces[n]))
        )
        length = buffer.column.old.length
        forwards = movement(writer) % length
        step = -1 if length > _SHORTEST_REVERSED and forwards > length * 3 // 4 else 1
        # More than the cursor has passed over is a table, filled by the code before main()'s loop.
        if _bytes_set(buffer, probed) <= (step * forwards % length + 1) * leaf_of(buffer.column.new_type)[1]:
            yield Ring(number, writer, readers, step)


def _bytes_set(piece: Piece, state: memoryview) -> int:
    values = piece.old_bytes(state)
    return len(values) - values.count(0)


def _wraps_with(cursor: Piece, buffer: Piece) -> bool:
    lengths = buffer.column.old.length, buffer.column.new.length
    return (cursor.column.old_type, cursor.column.new_type) == tuple(Bounded(n, wraps=True) for n in lengths)


def _full_path(piece: Piece) -> tuple[str | int, ...]:
    return (piece.field, *piece.column.path)


def _kinship(cursor: Piece, buffer: Piece) -> int:
    """How deep the struct is that holds them both, or -1 if the cursor is inside some other struct."""
    scope = _full_path(cursor)[:-1]
    return len(scope) if _full_path(buffer)[: len(scope)] == scope else -1


def _label(piece: Piece) -> str:
    return [step for step in _full_path(piece) if isinstance(step, str)][-1]


def _likelihood(cursor: Piece, buffer: Piece) -> tuple[bool, bool, bool, float]:
    """Among several candidates, only the names can tell which one writes to this buffer."""
    name = _label(cursor)
    is_writer = bool(_WRITER.search(name))
    likeness = SequenceMatcher(None, name.lower(), _label(buffer).lower()).ratio()
    return is_writer, not _READER.search(name), is_writer or bool(_POSITION.search(name)), likeness
