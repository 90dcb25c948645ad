"""Checks `=` and the compound assignments."""

from __future__ import annotations

from ..ir import code as ir
from ..ir.types import BOOL, INT32, Array, Bounded, Slice, contains_slice
from ..problems import CompileError
from ..syntax import tree
from . import construction, conversions, expressions, operators
from .meanings import EndpointRef, Items, Value
from .scope import Scope, SliceFlow


def assignment(scope: Scope, node: tree.Assignment) -> ir.Statement:
    target = _target(scope, node)
    if node.operator:
        return _compound(scope, node, target.expr)
    given = expressions.operand(scope, node.value)
    is_element = isinstance(given, Value) and not isinstance(given.type, Array | Slice)
    if isinstance(target.expr, ir.SliceRange) or (isinstance(target.type, Slice) and is_element):
        return _fill(scope, node, target.expr, given)
    value = construction.initialise_from(scope, given, node.value, target.type, node.span)
    if contains_slice(target.type):
        scope.effects.slice_flows.append(SliceFlow(target.expr, value, node.value.span))
    return ir.Assign(target.expr, value, node.span)


def _target(scope: Scope, node: tree.Assignment) -> Value:
    target = expressions.evaluate(scope, node.target)
    if (
        isinstance(target, Value)
        and not target.is_const
        and (target.is_place or isinstance(target.expr, ir.SliceRange))
    ):
        return target
    what = "a constant" if isinstance(target, Value) and target.is_const else expressions.describe(target)
    hint = "declare it with 'var' or a type, in place of 'let' or 'const'" if what == "a constant" else ""
    if isinstance(target, EndpointRef):
        hint = "to write to an endpoint, use '<-'"
    raise CompileError(tree.first_span(node.target), f"'{node.operator}=' cannot change {what}", hint)


def _fill(scope: Scope, node: tree.Assignment, target: ir.Expr, given: Value | Items) -> ir.Statement:
    assert isinstance(target.type, Slice)
    element = target.type.element
    if isinstance(given, Items):
        is_one = not given.node.items or construction.item_count(element) == len(given.node.items)
    else:
        is_one = given.type == element or not isinstance(given.type, Array | Slice)
    value = construction.initialise(scope, given, element if is_one else target.type, node.span)
    if contains_slice(element):
        scope.effects.slice_flows.append(SliceFlow(target, value, node.value.span))
    return ir.FillSlice(target, value, node.span)


def _compound(scope: Scope, node: tree.Assignment, target: ir.Expr) -> ir.Statement:
    value = expressions.without_idle_bounds(expressions.value(scope, node.value), node.value).expr
    if node.operator in ("&&", "||"):
        result = operators.logical(node.operator, target, value, node.span)
        conversions.implicitly(result, target.type, node.span)
        conversions.implicitly(value, target.type, node.value.span)
        # The value runs only if it can change the target, and is then the result.
        test = conversions.convert(target, BOOL)
        store = ir.Block(
            (
                ir.Assign(
                    target, conversions.convert(conversions.convert(value, BOOL), target.type), node.span
                ),
            )
        )
        return ir.If(test, store, ir.Block(())) if node.operator == "&&" else ir.If(test, ir.Block(()), store)
    type_ = operators.operand_type(node.operator, target, value, node.span, node.value.span)
    wraps = isinstance(target.type, Bounded) and expressions.is_integer(type_)
    if not wraps and conversions.ease(type_, target.type) is not conversions.Ease.IMPLICIT:
        raise conversions.refusal(ir.Binary(type_, node.operator, target, value), target.type, node.span)
    if not wraps:
        conversions.implicitly(value, target.type, node.value.span)
    return ir.Update(
        target, node.operator, conversions.convert(value, INT32 if isinstance(type_, Bounded) else type_)
    )
