"""Visiting and rebuilding IR trees without naming every kind of node."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import fields
from typing import Any, TypeAlias, TypeVar, get_args

from .code import Expr, Index, Load, Member, Part, Port, Range, Statement, Variable
from .types import Slice

Tree: TypeAlias = Expr | Statement | Port
T = TypeVar("T", bound=Tree)

_FIELDS = {kind: tuple(field.name for field in fields(kind)) for kind in get_args(Tree)}
_BRANCHES = {
    kind: tuple(
        field.name
        for field in fields(kind)
        if any(word in str(field.type) for word in ("Expr", "Block", "Statement", "Port"))
    )
    for kind in _FIELDS
}


def children(tree: Tree) -> list[Tree]:
    found: list[Tree] = []
    for name in _BRANCHES[type(tree)]:
        child = getattr(tree, name)
        if type(child) is tuple:
            found += child
        elif child is not None:
            found.append(child)
    return found


def descendants(tree: Tree) -> Iterator[Tree]:
    """`tree` and all below it, parents first, in source order."""
    pending = [tree]
    while pending:
        tree = pending.pop()
        yield tree
        pending += reversed(children(tree))


def rebuild(tree: T, change: Callable[[Any], Any]) -> T:
    """A copy of one node, with each child replaced by `change(child)`."""
    kind = type(tree)
    values = {name: getattr(tree, name) for name in _FIELDS[kind]}
    for name in _BRANCHES[kind]:
        child = values[name]
        if type(child) is tuple:
            values[name] = tuple(change(item) for item in child)
        elif child is not None:
            values[name] = change(child)
    return kind(**values)


def root_variable(place: Expr) -> Variable | None:
    """The variable that holds a place; None for a port, a slice's element or a computed value."""
    while isinstance(place, Member | Part | Index | Range):
        place = place.base
        if isinstance(place.type, Slice):
            return None
    return place.variable if isinstance(place, Load) else None
