"""Makes a value of a known type: from a list, by a cast, or by an implicit conversion."""

from __future__ import annotations

from collections.abc import Sequence

from ..ir import code as ir
from ..ir.types import COMPLEXES, VOID, Array, Slice, Struct, Type, Vector, part_type
from ..problems import CompileError
from ..source import Span
from ..syntax import tree
from . import conversions, declarations, expressions, folding
from .meanings import Items, TypeRef, Value
from .scope import Scope


def item_count(type_: Type) -> int | None:
    if isinstance(type_, Vector | Array):
        return type_.size
    return len(type_.members) if isinstance(type_, Struct) else 2 if type_ in COMPLEXES else None


def _item_type(type_: Type, index: int) -> Type:
    if isinstance(type_, Vector | Array):
        return type_.element
    return type_.members[index][1] if isinstance(type_, Struct) else part_type(type_)


def initialise_from(
    scope: Scope, given: Value | Items, node: tree.Expr, type_: Type, span: Span | None = None
) -> ir.Expr:
    """`(x)` is both `x` in brackets and a list of one, which can fill a struct with one member."""
    return initialise(scope, given, type_, span or node.span, fills_struct=isinstance(node, tree.Group))


def initialise(
    scope: Scope, given: Value | Items, type_: Type, span: Span, fills_struct: bool = False
) -> ir.Expr:
    if isinstance(given, Items):
        return _from_list(given.scope, given.node.items, type_, given.node.span)
    if fills_struct and item_count(type_) == 1 and not conversions.is_possible(given.type, type_):
        return folding.build(type_, [initialise(scope, given, _item_type(type_, 0), span, fills_struct)])
    return conversions.implicitly(given.towards(type_), type_, span)


def _from_list(scope: Scope, nodes: Sequence[tree.Expr], type_: Type, span: Span) -> ir.Expr:
    if not nodes:
        return folding.zero(type_)
    if isinstance(type_, Slice):
        return conversions.convert(_from_list(scope, nodes, Array(type_.element, len(nodes)), span), type_)
    count = item_count(type_)
    if count == 1 and len(nodes) > 1 and item_count(_item_type(type_, 0)) is not None:
        return folding.build(type_, [_from_list(scope, nodes, _item_type(type_, 0), span)])
    if count != len(nodes):
        needs = "is not made from a list" if count is None else f"takes {count} values, not {len(nodes)}"
        raise CompileError(span, f"{type_} {needs}")
    items = []
    for index, node in enumerate(nodes):
        given = expressions.operand(scope, node)
        _check_stays_read_only(scope, given, type_, index, node.span)
        items.append(initialise_from(scope, given, node, _item_type(type_, index)))
    return folding.build(type_, items)


def _check_stays_read_only(scope: Scope, given: Value | Items, type_: Type, index: int, span: Span) -> None:
    is_external = isinstance(given, Value) and given.definition and given.definition.external
    if not is_external or not isinstance(type_, Struct) or not isinstance(_item_type(type_, index), Slice):
        return
    if index not in declarations.origin_of(scope, type_).const_members:
        name, member = type_.members[index]
        raise CompileError(
            span, f"an external is read-only, but '{name}' is not", f"declare it as const {member}"
        )


def cast(scope: Scope, target: TypeRef, node: tree.Call) -> Value:
    """`T (arguments)`"""
    type_, arguments = target.type, node.arguments
    if type_ is VOID or target.is_reference:
        raise CompileError(node.span, f"there are no values of type {target}")
    if len(arguments) != 1:
        if isinstance(type_, Slice) and arguments:
            type_ = Array(type_.element, len(arguments))
        return Value(_from_list(scope, arguments, type_, node.span))
    given, span = expressions.operand(scope, arguments[0]), arguments[0].span
    if isinstance(type_, Slice):
        type_ = _type_for_slice_cast(type_, given)
    if isinstance(given, Value) and isinstance(type_, Struct) and _fills_members(given, type_):
        _check_stays_read_only(scope, given, type_, 0, span)
        return Value(
            folding.build(type_, [conversions.convert(given.expr, member) for _, member in type_.members])
        )
    if isinstance(given, Value) and (conversions.is_possible(given.type, type_) or item_count(type_) != 1):
        converted = conversions.explicitly(given.expr, type_, span)
        return Value(converted, is_const=isinstance(given.type, Slice) and given.is_const)
    _check_stays_read_only(scope, given, type_, 0, span)
    return Value(initialise(scope, given, type_, span, fills_struct=True))


def _fills_members(given: Value, type_: Struct) -> bool:
    """`S (x)` casts `x` to each member. For several, `x` must cost nothing to repeat."""
    can_repeat = len(type_.members) == 1 or isinstance(given.expr, ir.Const | ir.Load)
    possible = [conversions.is_possible(given.type, member) for _, member in type_.members]
    return given.type != type_ and can_repeat and bool(possible) and all(possible)


def _type_for_slice_cast(slice_: Slice, given: Value | Items) -> Type:
    """`T[] (x)` is a slice of an array `x`, or else an array with `x` as its one element."""
    if isinstance(given, Items):
        is_one_element = item_count(slice_.element) is not None
        return Array(slice_.element, 1 if is_one_element else len(given.node.items) or 1)
    if isinstance(given.type, Array | Slice) and given.type != slice_.element:
        return slice_
    return Array(slice_.element, 1)
