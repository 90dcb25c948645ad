"""Matches two builds' state by node path, name and type. It looks at layouts only, never at values."""

from __future__ import annotations

from array import array
from dataclasses import dataclass, field
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

from ...lang.cmajor.description import StateField, StateLayout
from ...lang.cmajor.ir.layout import size_of
from ...lang.cmajor.ir.types import Array, Enumeration, Type
from .columns import Column, Leaf, Run, columns, leaf_of

# The members of a `cmaj_span`, and the places of those that are set later.
SPAN_WORDS = 11
RING_WORD, VERDICT_WORD = 9, 10

# The roles that mean something to the author of a patch.
_SHOWN_ROLES = ("variable", "local", "resume", "delay")


class Verdict(IntEnum):
    """As `enum cmaj_verdict`."""

    KEEP = 0
    EDITED = 1
    SUSPECT = 2
    RECOMPUTED = 3
    LOST = 4
    NEW_NODE = 5


class Piece(NamedTuple):
    """A column of one instance's field. Its offsets count from `old_base` and `new_base`."""

    name: str  # without indexes; empty for the compiler's own bookkeeping
    node: tuple[str | int, ...]
    field: str
    column: Column
    old_base: int
    new_base: int
    is_in_new_node: bool

    def old_bytes(self, state: memoryview) -> bytes:
        return self._bytes(state[self.old_base :], self.column.old)

    def new_bytes(self, state: memoryview) -> bytes:
        return self._bytes(state[self.new_base :], self.column.new)

    def _bytes(self, state: memoryview, run: Run) -> bytes:
        """All the bytes of the leaves and none from between them, in no useful order."""
        size, whole = (
            leaf_of(self.column.new_type)[1],
            state[run.offset : run.offset + run.stride * run.length],
        )
        if size == run.stride:
            return whole.tobytes()
        return b"".join(whole[at :: run.stride].tobytes() for at in range(size))


@dataclass(slots=True)
class Matching:
    """`pieces` and `spans` run in step. A matching is shared, so copy `spans` to change it."""

    pieces: list[Piece] = field(default_factory=list)
    spans: array[int] = field(default_factory=lambda: array("q"))
    maps: array[int] = field(default_factory=lambda: array("i"))
    arrays: list[tuple[int, int, int]] = field(default_factory=list)  # old offset, bytes, new offset
    has_dropped_state: bool = False
    has_slices: bool = False


@lru_cache(maxsize=4)
def match(old: StateLayout, new: StateLayout) -> Matching:
    """Most edits leave the layout as it was, so the answer is usually at hand."""
    matcher = _Matcher()
    matcher.add_node(old, new, (), 0, 0)
    return matcher.result


class _Row(NamedTuple):
    """What all instances of a processor have in common about one piece."""

    name: str
    field: str
    column: Column
    old_offset: int
    new_offset: int
    head: tuple[int, int, int]  # leaf, size, detail


class _Matcher:
    def __init__(self) -> None:
        self.result = Matching()
        self._rows: dict[tuple[int, int], tuple[list[_Row], list[tuple[int, int, int]]]] = {}

    def add_node(
        self, old: StateLayout | None, new: StateLayout, path: tuple[str | int, ...], old_at: int, new_at: int
    ) -> None:
        self._add_fields(old, new, path, old_at, new_at)
        before = {node.name: node for node in old.nodes} if old else {}
        for node in new.nodes:
            previous = before.pop(node.name, None)
            for index in range(node.count or 1):
                inner = (*path, node.name) if node.count is None else (*path, node.name, index)
                at = new_at + node.offset + index * node.layout.size
                if previous and index < (previous.count or 1):
                    was_at = old_at + previous.offset + index * previous.layout.size
                    self.add_node(previous.layout, node.layout, inner, was_at, at)
                else:
                    self.add_node(None, node.layout, inner, 0, at)
        self.result.has_dropped_state |= bool(before)

    def _add_fields(
        self, old: StateLayout | None, new: StateLayout, path: tuple[str | int, ...], old_at: int, new_at: int
    ) -> None:
        if (key := (id(old), id(new))) not in self._rows:
            self._rows[key] = self._compare(old, new)
        rows, arrays = self._rows[key]
        prefix = "".join(f"{step}." for step in path if isinstance(step, str))
        verdict = Verdict.KEEP if old else Verdict.NEW_NODE
        pieces, spans = self.result.pieces, self.result.spans
        for name, field_name, column, old_offset, new_offset, head in rows:
            old_base, new_base = old_at + old_offset, new_at + new_offset
            pieces.append(
                Piece(name and prefix + name, path, field_name, column, old_base, new_base, not old)
            )
            was, now = column.old, column.new
            spans.extend(
                (*head, old_base + was[0], was[1], was[2], new_base + now[0], now[1], now[2], 0, verdict)
            )
        self.result.arrays += [(old_at + was_at, size, new_at + at) for was_at, size, at in arrays]

    def _compare(
        self, old: StateLayout | None, new: StateLayout
    ) -> tuple[list[_Row], list[tuple[int, int, int]]]:
        before = {(each.role, each.name): each for each in old.fields} if old else {}
        rows, arrays = [], []
        for now in new.fields:
            was = before.pop((now.role, now.name), None)
            if was and (size := _common_bytes(was.type, now.type)):
                arrays.append((was.offset, size, now.offset))
            if now.role == "constant":
                continue
            for column in columns(was.type if was else None, now.type):
                head = self._head(column, now)
                if now.role == "resume" and old and _shape_of_main(old) != _shape_of_main(new):
                    self._forget_finishing(column, head[2])
                rows.append(
                    _Row(_name(now, column), now.name, column, was.offset if was else 0, now.offset, head)
                )
        self.result.has_dropped_state |= any(role == "variable" for role, _ in before)
        return rows, arrays

    def _head(self, column: Column, within: StateField) -> tuple[int, int, int]:
        leaf, size, detail = leaf_of(column.new_type)
        self.result.has_slices |= leaf is Leaf.SLICE
        if isinstance(column.old_type, Enumeration) and isinstance(column.new_type, Enumeration):
            leaf = Leaf.RESUME if within.role == "resume" else Leaf.ITEM
            detail = len(self.result.maps)
            self.result.maps.extend(_renumbering(column.old_type.items, column.new_type.items))
        return leaf, size, detail

    def _forget_finishing(self, resume: Column, table: int) -> None:
        """A `main` that had returned starts again once it has been rewritten, or the edit would be mute."""
        if isinstance(resume.old_type, Enumeration):
            self.result.maps[table + 1 + resume.old_type.items.index("finished")] = -1


def _shape_of_main(layout: StateLayout) -> list[tuple[str, Type]]:
    return [(each.name, each.type) for each in layout.fields if each.role in ("resume", "local")]


def _renumbering(old: tuple[str, ...], new: tuple[str, ...]) -> list[int]:
    """By name; or by place, for an item that seems only to have been renamed."""
    numbers, known = {item: number for number, item in enumerate(new)}, set(old)
    table = [len(old)]
    for number, item in enumerate(old):
        is_renamed = len(old) == len(new) and new[number] not in known
        table.append(numbers.get(item, number if is_renamed else -1))
    return table


def _common_bytes(old: Type, new: Type) -> int:
    """How much of a variable a slice may go on pointing into."""
    if isinstance(old, Array) and isinstance(new, Array) and old.element == new.element:
        return min(size_of(old), size_of(new))
    return size_of(new) if old == new else 0


def _name(within: StateField, column: Column) -> str:
    if within.role not in _SHOWN_ROLES:
        return ""
    if within.role == "resume" or "#" in within.name:
        return "main()"
    members = [step for step in column.path if isinstance(step, str)] if within.role != "delay" else []
    return ".".join((within.name, *members))
