"""Finds the parts of a processor's state that a frame reaches only by constant paths.

Each such *slot* becomes a variable of its own in the flattened frame function.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, TypeAlias

from ...ir import code as ir
from ...ir.code import Block, Expr, Storage, Variable
from ...ir.layout import size_of
from ...ir.program import Endpoint
from ...ir.types import Array, Slice, Struct
from ...ir.walk import Tree, children, rebuild
from ...lower.build import load

# Anything larger would not fit in registers, and would only be copied to the stack and back.
MAX_SLOT_BYTES = 512

Path: TypeAlias = tuple[Variable | int, ...]


@dataclass(frozen=True, slots=True)
class Slot:
    variable: Variable
    name: str
    origin: Expr  # its place in the state


@dataclass(frozen=True, slots=True)
class Slotted:
    body: Block
    slots: tuple[Slot, ...]
    # Locals and ports that are indexed at run time or passed by address, and so need to be in memory.
    addressed: frozenset[Variable | Endpoint]


def find_slots(body: Block, candidates: set[Variable]) -> Slotted:
    finder = _Finder()
    finder.visit(body)
    slots: dict[Path, Slot] = {}
    spoilt = {path[:length] for path in finder.addressed for length in range(1, len(path) + 1)}
    for path, place in finder.places.items():
        root = path[0]
        outer = [path[:length] for length in range(1, len(path))]
        is_free = path not in spoilt and not any(
            each in finder.places or each in finder.addressed for each in outer
        )
        if (
            isinstance(root, Variable)
            and root in candidates
            and is_free
            and size_of(place.type) <= MAX_SLOT_BYTES
        ):
            name = _name(place)
            slots[path] = Slot(
                root if len(path) == 1 else Variable(name, place.type, Storage.STATE), name, place
            )

    def rewrite(tree: Tree) -> Any:
        if isinstance(tree, ir.Load | ir.Const | ir.Advance):
            return tree
        path = _path(tree)
        return load(slots[path].variable) if path and path in slots else rebuild(tree, rewrite)

    roots = (path[0] for path in finder.addressed)
    addressed: set[Variable | Endpoint] = {each for each in roots if isinstance(each, Variable)}
    return Slotted(rewrite(body), tuple(slots.values()), frozenset(addressed | finder.addressed_ports))


def _path(tree: Tree) -> Path | None:
    """A vector is never split: its lanes share a register."""
    if isinstance(tree, ir.Load):
        return (tree.variable,)
    if isinstance(tree, ir.Member):
        step: Any = tree.index
    elif (
        isinstance(tree, ir.Index) and isinstance(tree.base.type, Array) and isinstance(tree.index, ir.Const)
    ):
        step = tree.index.value
    else:
        return None
    outer = _path(tree.base)
    return (*outer, step) if outer else None


def _name(place: Expr) -> str:
    if isinstance(place, ir.Member) and isinstance(place.base.type, Struct):
        return f"{_name(place.base)}.{place.base.type.members[place.index][0]}"
    if isinstance(place, ir.Index) and isinstance(place.index, ir.Const):
        return f"{_name(place.base)}.{place.index.value}"
    return place.variable.name if isinstance(place, ir.Load) else ""


class _Finder:
    def __init__(self) -> None:
        self.places: dict[Path, Expr] = {}
        self.addressed: set[Path] = set()
        self.addressed_ports: set[Endpoint] = set()

    def visit(self, tree: Tree) -> None:
        if path := _path(tree):
            assert isinstance(tree, ir.Load | ir.Member | ir.Index)
            self.places.setdefault(path, tree)
            return
        match tree:
            case ir.Declare() | ir.ForRange():
                self.visit(load(tree.variable))
            case ir.Index() if not isinstance(tree.index, ir.Const) and not isinstance(tree.base.type, Slice):
                self._address(tree.base)
            case ir.ToSlice():
                self._address(tree.base)
            case ir.Call():
                for parameter, argument in zip(tree.function.parameters, tree.arguments, strict=True):
                    if parameter.storage is Storage.REFERENCE:
                        self._address(argument)
            case ir.Port() if not all(isinstance(each, ir.Const) for each in children(tree)):
                self.addressed_ports.add(tree.endpoint)
        for child in children(tree):
            self.visit(child)

    def _address(self, place: Expr) -> None:
        while not _path(place) and isinstance(place, ir.Member | ir.Part | ir.Index | ir.Range):
            place = place.base
        if isinstance(place, ir.Read):
            self.addressed_ports.add(place.port.endpoint)
        elif (path := _path(place)) and not isinstance(place.type, Slice):
            self.addressed.add(path)
