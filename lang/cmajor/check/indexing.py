"""Square brackets and `at`: elements and ranges of values, nodes and endpoints."""

from __future__ import annotations

from dataclasses import replace

from ..ir import code as ir
from ..ir.types import INT32, INT64, Array, Bounded, Primitive, Slice, Vector, without_single_lane
from ..problems import CompileError, Stage, note
from ..source import Span
from ..syntax import tree
from . import conversions, expressions, folding, names, ports, typemaking
from .meanings import EndpointRef, Meaning, NodeRef, TypeRef, Value
from .scope import Scope


def subscript(scope: Scope, node: tree.Subscript) -> Meaning:
    if len(node.items) > 1 and _names_a_node(scope, node.base):
        raise CompileError(node.items[1].span, "a node takes one index at most", stage=Stage.SYNTAX)
    base = expressions.evaluate(scope, node.base)
    if isinstance(base, TypeRef):
        return typemaking.array(scope, base, node)
    if len(node.items) > 1:
        _check_dimensions(base, node)
    for item in node.items:
        if item.is_range and isinstance(base, NodeRef):
            message = f"a range cannot be taken of the node '{base.node.name}'"
            notes = (note(item.span, "this is the range"),)
            raise CompileError(base.node.span, message, "pick one element at a time", Stage.INTERFACE, notes)
        if item.is_range:
            base = _range(scope, _sequence(scope, base, node.base), item)
        elif item.start:
            index = expressions.value(scope, item.start)
            base = element(scope, base, node.base, index, item.start.span, warns=True)
        else:
            raise CompileError(item.span, "these brackets need an index")
    return base


def _names_a_node(scope: Scope, node: tree.Expr) -> bool:
    if not isinstance(node, tree.Name) or names.find_local(scope, node.text):
        return False
    return node.text in scope.module.symbols and scope.module.symbols[node.text].kind == "node"


def _check_dimensions(base: Meaning, node: tree.Subscript) -> None:
    if not isinstance(base, Value):
        raise CompileError(node.items[1].span, f"{expressions.describe(base)} takes one index at most")
    type_ = base.type
    for position, item in enumerate(node.items):
        if item.is_range:
            raise CompileError(item.span, "a range can only be taken in one dimension")
        if not isinstance(type_, Array | Slice):
            raise CompileError(
                item.span, f"{base.type} takes at most {max(position, 1)} indexes in one bracket"
            )
        type_ = type_.element


def _sequence(scope: Scope, base: Meaning, node: tree.Expr) -> Value:
    value = expressions.as_value(scope, base, node)
    if not isinstance(value.type, Array | Vector | Slice):
        raise CompileError(node.span, f"only an array or a vector has elements, and this is {value.type}")
    return value


def element(
    scope: Scope, base: Meaning, base_node: tree.Expr, given: Value, span: Span, warns: bool
) -> Meaning:
    index = _integer(given.expr, span)
    warns = warns and not given.passes_for
    if isinstance(base, NodeRef):
        if not base.node.size or base.index:
            raise CompileError(span, f"the node '{base.node.name}' is not an array")
        return replace(base, index=_position(scope, index, span, base.node.size, warns, from_end=False))
    if isinstance(base, EndpointRef):
        is_data_source = base.is_readable and base.endpoint.kind != "event"
        if base.endpoint.size and base.is_whole_array and not is_data_source:
            return replace(
                base, index=_position(scope, index, span, base.endpoint.size, warns, from_end=False)
            )
        if count := ports.element_count(base, span):
            position = _position(scope, index, span, count, warns, from_end=is_data_source)
            if base.on and base.on.is_whole_array:
                return replace(base, on=replace(base.on, index=position))
            return replace(base, index=position)
        if not is_data_source:
            raise CompileError(span, f"the endpoint '{base}' is not an array")
    value = _sequence(scope, base, base_node)
    type_ = value.type
    if isinstance(type_, Slice):
        position = conversions.convert(index, INT32) if index.type is INT64 else index
        return Value(folding.index(value.expr, position, type_.element), value.is_const, is_place=True)
    assert isinstance(type_, Array | Vector)
    position = _position(scope, index, span, type_.size, warns, from_end=True)
    return Value(folding.index(value.expr, position, type_.element), value.is_const, value.is_place)


def _integer(index: ir.Expr, span: Span) -> ir.Expr:
    type_ = without_single_lane(index.type)
    if not expressions.is_integer(type_):
        raise CompileError(span, f"an index must be an integer, but this is {index.type}")
    return conversions.convert(index, type_)


def _position(scope: Scope, index: ir.Expr, span: Span, size: int, warns: bool, from_end: bool) -> ir.Expr:
    """An index that is sure to be in range."""
    if isinstance(index, ir.Const) and isinstance(index.value, int):
        if not (-size if from_end else 0) <= index.value < size:
            raise CompileError(span, f"the index {index.value} is outside an array of {size}")
        return ir.Const(INT32, index.value % size)
    if isinstance(index.type, Bounded) and index.type.size <= size:
        return index
    if warns:
        hint = f"make it a wrap<{size}>, or write .at (index) to accept the cost"
        scope.unit.warn(span, "this index may be out of range, so it is wrapped at run time", hint)
    return ir.Cast(Bounded(size, wraps=True), index)


def _range(scope: Scope, value: Value, item: tree.SubscriptItem) -> Value:
    start, end = (
        expressions.constant_integer(scope, bound, "the bound of a range") if bound else None
        for bound in (item.start, item.end)
    )
    type_ = value.type
    if isinstance(type_, Slice):
        if start is not None and end is not None and (start < 0) == (end < 0) and start >= end:
            raise CompileError(item.span, f"the range {start}:{end} is empty")
        limit = 2**31 - 1
        start, end = (bound and max(-limit, min(bound, limit)) for bound in (start, end))
        return Value(ir.SliceRange(type_, value.expr, start or 0, end), value.is_const)
    assert isinstance(type_, Array | Vector)
    first, last = _bounds(start or 0, type_.size if end is None else end, type_.size, item.span)
    part: Array | Vector = replace(type_, size=last - first)
    if not isinstance(part.element, Primitive | Vector | Bounded) and part.size != type_.size:
        raise CompileError(
            item.span, f"a range can only be taken from an array of numbers or vectors, not {type_}"
        )
    return Value(folding.fixed_range(value.expr, first, part), value.is_const, value.is_place)


def _bounds(start: int, end: int, size: int, span: Span) -> tuple[int, int]:
    first, last = (bound + size if bound < 0 else bound for bound in (start, end))
    if not 0 <= first < last <= size:
        raise CompileError(span, f"the range {start}:{end} is empty or outside an array of {size}")
    return first, last
