"""Sizes, alignments and member offsets in wire layout (see `description.py`), on a 64-bit host."""

from __future__ import annotations

from functools import lru_cache

from .types import (
    BOOL,
    COMPLEX32,
    COMPLEX64,
    FLOAT32,
    FLOAT64,
    INT32,
    INT64,
    STRING,
    VOID,
    Array,
    Primitive,
    Slice,
    Struct,
    Type,
    Vector,
)

POINTER_SIZE = 8

_PRIMITIVES = {
    VOID: (0, 1),
    BOOL: (1, 1),
    INT32: (4, 4),
    STRING: (4, 4),
    FLOAT32: (4, 4),
    INT64: (8, 8),
    FLOAT64: (8, 8),
    COMPLEX32: (8, 4),
    COMPLEX64: (16, 8),
}


def size_of(type_: Type) -> int:
    return _measure(type_)[0]


def alignment_of(type_: Type) -> int:
    return _measure(type_)[1]


def member_offsets(struct: Struct) -> tuple[int, ...]:
    return _arrange(struct)[0]


def round_up(size: int, alignment: int) -> int:
    return -(-size // alignment) * alignment


def _measure(type_: Type) -> tuple[int, int]:
    if isinstance(type_, Primitive):
        return _PRIMITIVES[type_]
    if isinstance(type_, Vector | Array):
        size, alignment = _measure(type_.element)
        return size * type_.size, alignment
    if isinstance(type_, Struct):
        return _arrange(type_)[1:]
    if isinstance(type_, Slice):
        return 2 * POINTER_SIZE, POINTER_SIZE
    return _PRIMITIVES[INT32]


@lru_cache(maxsize=1024)
def _arrange(struct: Struct) -> tuple[tuple[int, ...], int, int]:
    offsets = []
    end, widest = 0, 1
    for _, member in struct.members:
        size, alignment = _measure(member)
        offsets.append(round_up(end, alignment))
        end, widest = offsets[-1] + size, max(widest, alignment)
    # C has no empty struct, so one takes a byte.
    return tuple(offsets), round_up(end, widest) or 1, widest
