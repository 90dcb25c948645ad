"""A small value as the list of numbers in it, each of which gets a vector of its own."""

from __future__ import annotations

from typing import Any

from ...ir import code as ir
from ...ir.code import Expr
from ...ir.types import BOOL, FLOAT32, FLOAT64, INT32, INT64, Array, Slice, Struct, Type, Vector
from ...lower.build import element
from ..complex import part
from ..types import is_complex, parts_of

# A value with more would take up most of the registers.
MAX_LEAVES = 16


class NotSuited(Exception):
    """The code has something that cannot run across lanes, or would gain nothing by it."""


def leaf_count(type_: Type) -> int:
    if isinstance(type_, Struct):
        return sum(leaf_count(member) for _, member in type_.members)
    if isinstance(type_, Slice):
        return MAX_LEAVES + 1
    if is_complex(type_):
        return 2 * leaf_count(parts_of(type_))
    return type_.size * leaf_count(type_.element) if isinstance(type_, Array | Vector) else 1


def is_small(type_: Type) -> bool:
    return leaf_count(type_) <= MAX_LEAVES


def leaves(value: Expr) -> list[Expr]:
    type_ = value.type
    if isinstance(type_, Struct):
        inner: list[Expr] = [ir.Member(member, value, i) for i, (_, member) in enumerate(type_.members)]
    elif is_complex(type_):
        inner = [part(value, False), part(value, True)]
    elif isinstance(type_, Array | Vector):
        inner = [element(value, i) for i in range(type_.size)]
    else:
        return [value]
    return [leaf for each in inner for leaf in leaves(each)]


def kinds(type_: Type) -> list[Type]:
    """The type of each leaf, where all that is held as an int32 counts as one."""
    own = (BOOL, INT64, FLOAT32, FLOAT64)
    return [each.type if each.type in own else INT32 for each in leaves(ir.Zero(type_))]


def constants(type_: Type, value: Any) -> list[ir.Const]:
    def pick(leaf: Expr) -> Any:
        match leaf:
            case ir.Member(base=base, index=index) | ir.Index(base=base, index=ir.Const(value=index)):
                return pick(base)[index]
            case ir.Part(base=base, imaginary=imaginary):
                whole, name = pick(base), "imag" if imaginary else "real"
                return (
                    [getattr(each, name) for each in whole]
                    if isinstance(whole, tuple)
                    else getattr(whole, name)
                )
        return value

    return [ir.Const(leaf.type, pick(leaf)) for leaf in leaves(ir.Zero(type_))]


def first_leaf(place: ir.Member | ir.Part | ir.Index | ir.Range) -> int | None:
    """Where it starts among the leaves of its base; None if that is known only at run time."""
    outer = place.base.type
    if isinstance(place, ir.Member):
        assert isinstance(outer, Struct)
        return sum(leaf_count(member) for _, member in outer.members[: place.index])
    if isinstance(place, ir.Part):
        return leaf_count(place.type) if place.imaginary else 0
    if not isinstance(outer, Array | Vector) or is_complex(outer):
        return None
    if isinstance(place, ir.Range):
        return place.start * leaf_count(outer.element)
    index = place.index.value if isinstance(place.index, ir.Const) else None
    return index * leaf_count(outer.element) if isinstance(index, int) else None
