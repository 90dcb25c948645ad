"""Lines up the leaves of a variable's old type with those of its new one.

Members match by name and elements by index. A *column* is a run of evenly spaced leaves, such as the
`gain` of every element in an array of structs, and becomes one `cmaj_span` of `csrc/runtime/carry.h`.
"""

from __future__ import annotations

from collections.abc import Iterator
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

from ...lang.cmajor.ir.layout import member_offsets, size_of
from ...lang.cmajor.ir.types import (
    COMPLEXES,
    FLOAT32,
    FLOAT64,
    Array,
    Bounded,
    Enumeration,
    Slice,
    Struct,
    Type,
    Vector,
    lane_type,
    part_type,
    without_single_lane,
)

# A pointer and a count, without the padding after them.
_SLICE_BYTES = 12


class Leaf(IntEnum):
    """As `enum cmaj_leaf`."""

    PLAIN = 0
    FLOAT32 = 1
    FLOAT64 = 2
    WRAP = 3
    CLAMP = 4
    ITEM = 5
    RESUME = 6
    SLICE = 7


class Run(NamedTuple):
    offset: int
    stride: int
    length: int

    def moved(self, distance: int) -> Run:
        return Run(self.offset + distance, self.stride, self.length)

    def item(self, index: int) -> Run:
        return Run(self.offset + index * self.stride, self.stride, min(self.length, 1))


NOTHING = Run(0, 0, 0)


class Column(NamedTuple):
    path: tuple[str | int, ...]  # member names, and the indexes of arrays that had to be taken apart
    old_type: Type | None  # of one leaf; None, with an empty `old`, where there is nothing to carry
    new_type: Type
    old: Run
    new: Run

    @property
    def is_resized(self) -> bool:
        return 0 != self.old.length != self.new.length

    def within(self, step: str | int, old_offset: int, new_offset: int) -> Column:
        old, new = self.old.moved(old_offset), self.new.moved(new_offset)
        return Column((step, *self.path), self.old_type, self.new_type, old, new)


def leaf_of(type_: Type) -> tuple[Leaf, int, int]:
    """The kind, size and detail of a span of these."""
    if isinstance(type_, Bounded):
        return Leaf.WRAP if type_.wraps else Leaf.CLAMP, size_of(type_), type_.size
    if isinstance(type_, Slice):
        return Leaf.SLICE, _SLICE_BYTES, size_of(type_.element)
    if isinstance(type_, Enumeration):
        return Leaf.ITEM, size_of(type_), 0
    leaf = Leaf.FLOAT32 if type_ is FLOAT32 else Leaf.FLOAT64 if type_ is FLOAT64 else Leaf.PLAIN
    return leaf, size_of(type_), 0


@lru_cache(maxsize=2048)
def columns(old: Type | None, new: Type) -> tuple[Column, ...]:
    """Together they cover the new type, apart from elements added to the end of an array."""
    old, new = old and _spelled_out(old), _spelled_out(new)
    if isinstance(new, Struct):
        return tuple(_of_struct(old if isinstance(old, Struct) else None, new))
    if isinstance(new, Array):
        return tuple(_of_array(old if isinstance(old, Array) else None, new))
    one = Run(0, size_of(new), 1)
    is_alike = old == new or (type(old) is type(new) and isinstance(new, Bounded | Enumeration))
    return (Column((), old, new, one, one) if is_alike else Column((), None, new, NOTHING, one),)


def _spelled_out(type_: Type) -> Type:
    """Vectors and complex numbers as the arrays and structs that they are laid out like."""
    type_ = without_single_lane(type_)
    if lane_type(type_) in COMPLEXES:
        number = part_type(lane_type(type_))
        part: Type = Array(number, type_.size) if isinstance(type_, Vector) else number
        return Struct("complex", (("real", part), ("imag", part)))
    return Array(type_.element, type_.size) if isinstance(type_, Vector) else type_


def _of_struct(old: Struct | None, new: Struct) -> Iterator[Column]:
    before = {n: (t, at) for (n, t), at in zip(old.members, member_offsets(old), strict=True)} if old else {}
    for (name, type_), offset in zip(new.members, member_offsets(new), strict=True):
        old_type, old_offset = before.get(name, (None, 0))
        for column in columns(old_type, type_):
            yield column.within(name, old_offset, offset)


def _of_array(old: Array | None, new: Array) -> Iterator[Column]:
    inner = columns(old.element if old else None, new.element)
    # A buffer that changes length needs a column of its own, and so does its cursor.
    holds_resized = any(column.is_resized for column in inner)
    for column in inner:
        before = Run(0, size_of(old.element), old.size) if old and column.old.length else NOTHING
        after = Run(0, size_of(new.element), new.size)
        is_resized = 0 != before.length != after.length
        if not holds_resized and column.new.length == 1:
            yield column._replace(old=before.moved(column.old.offset), new=after.moved(column.new.offset))
        elif not (holds_resized or is_resized) and _fills(column.old, before) and _fills(column.new, after):
            yield column._replace(old=_joined(column.old, before), new=_joined(column.new, after))
        elif holds_resized or (not is_resized and column.new.length >= new.size):
            for index in range(min(before.length or new.size, new.size)):
                yield column.within(index, index * before.stride, index * after.stride)
        else:
            for index in range(column.new.length):
                old_run, new_run = (
                    before.moved(column.old.item(index).offset),
                    after.moved(column.new.item(index).offset),
                )
                yield column._replace(path=(*column.path, index), old=old_run, new=new_run)


def _fills(inner: Run, outer: Run) -> bool:
    return inner.stride * inner.length == outer.stride


def _joined(inner: Run, outer: Run) -> Run:
    return Run(inner.offset, inner.stride, inner.length * outer.length)
