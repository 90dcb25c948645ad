"""The typing of unary, binary and ternary operators.

Only the operands' types decide the result: a literal never adapts to the other side.
"""

from __future__ import annotations

from ..ir import code as ir
from ..ir.types import (
    BOOL,
    COMPLEXES,
    FLOAT64,
    FLOATS,
    INT32,
    INTEGERS,
    NUMBERS,
    STRING,
    VOID,
    Array,
    Bounded,
    Enumeration,
    Primitive,
    Slice,
    Type,
    Vector,
    lane_type,
)
from ..problems import CompileError
from ..source import Span
from ..syntax import tree
from . import arithmetic, conversions, expressions, folding
from .conversions import Ease
from .meanings import EndpointRef, Meaning, Value
from .scope import Scope

_ARITHMETIC = frozenset("+-*/%")
_BITWISE = frozenset(("&", "|", "^", "<<", ">>", ">>>"))
_UNARY_OPERANDS: dict[str, tuple[Type, ...]] = {"-": NUMBERS, "~": INTEGERS, "!": (BOOL,)}


def unary(scope: Scope, node: tree.Unary) -> Value:
    operand = expressions.value(scope, node.operand).expr
    if isinstance(operand, ir.Const) and isinstance(operand.type, Bounded):
        operand = ir.Const(INT32, operand.value)
    if node.operator == "!" and isinstance(operand, ir.Const) and lane_type(operand.type) in INTEGERS:
        truth = Vector(BOOL, operand.type.size) if isinstance(operand.type, Vector) else BOOL
        return Value(folding.cast(folding.unary("!", folding.cast(operand, truth)), operand.type))
    if lane_type(operand.type) not in _UNARY_OPERANDS[node.operator]:
        raise CompileError(node.operand.span, f"'{node.operator}' does not work on {operand.type}")
    return Value(folding.unary(node.operator, operand))


def step(scope: Scope, node: tree.Step) -> Value:
    operator = "++" if node.amount > 0 else "--"
    target = expressions.value(scope, node.operand)
    if not target.is_mutable:
        raise CompileError(node.span, f"'{operator}' needs a variable that can be changed")
    if lane_type(target.type) not in NUMBERS and not isinstance(target.type, Bounded):
        raise CompileError(node.span, f"'{operator}' does not work on {target.type}")
    scope.effects.steps += 1
    return Value(ir.Step(target.type, target.expr, node.amount, node.is_postfix))


def binary(scope: Scope, node: tree.Binary) -> Value:
    operator = node.operator
    first = expressions.evaluate(scope, node.left)
    if operator == "<<" and isinstance(first, EndpointRef) and not first.is_readable:
        raise CompileError(node.span, "'<<' shifts bits", "to write to an endpoint, use '<-'")
    left = expressions.as_value(scope, first, node.left)
    if operator == "&&" or operator == "||":
        return Value(_short_circuit(scope, node, left.expr))
    left = expressions.without_idle_bounds(left, node.left)
    right = expressions.without_idle_bounds(expressions.value(scope, node.right), node.right)
    if (left.passes_for or right.passes_for) and operator in _ARITHMETIC:
        bounds = [
            type_ for side in (left, right) if isinstance(type_ := side.passes_for or side.type, Bounded)
        ]
        if len(bounds) == 2:
            whole = [conversions.convert(side.expr, INT32) for side in (left, right)]
            expr = combine(operator, whole[0], whole[1], node.span, node.right.span)
            return Value(expr, passes_for=max(bounds, key=lambda type_: type_.size))
    return Value(combine(operator, left.expr, right.expr, node.span, node.right.span))


def _short_circuit(scope: Scope, node: tree.Binary, left: ir.Expr) -> ir.Expr:
    """A constant that settles it leaves the right side unchecked, as `T.isArray && T.size > 1` needs."""
    if isinstance(left, ir.Const) and left.type is BOOL and left.value == (node.operator == "||"):
        return left
    return logical(node.operator, left, expressions.value(scope, node.right).expr, node.span)


def logical(operator: str, left: ir.Expr, right: ir.Expr, span: Span) -> ir.Expr:
    if not all(conversions.is_possible(side.type, BOOL) for side in (left, right)):
        raise _mismatch(operator, left.type, right.type, span)
    return folding.logical(operator, conversions.convert(left, BOOL), conversions.convert(right, BOOL))


def combine(operator: str, left: ir.Expr, right: ir.Expr, span: Span, right_span: Span) -> ir.Expr:
    type_ = operand_type(operator, left, right, span, right_span)
    is_comparison = operator in arithmetic.COMPARISONS
    if is_comparison:
        _check_not_foregone(operator, left, right, span)
    working = INT32 if isinstance(type_, Bounded) else type_
    result = working
    if is_comparison:
        result = Vector(BOOL, working.size) if isinstance(working, Vector) else BOOL
    expr = folding.binary(
        result, operator, conversions.convert(left, working), conversions.convert(right, working)
    )
    return expr if working is type_ or is_comparison else conversions.convert(expr, type_)


def operand_type(operator: str, left: ir.Expr, right: ir.Expr, span: Span, right_span: Span) -> Type:
    """The type that both operands are brought to."""
    if left.type is right.type and left.type in FLOATS and operator in "+-*":
        return left.type  # most of all DSP code
    are_constant = isinstance(left, ir.Const) and isinstance(right, ir.Const)
    first, second = (
        INT32 if are_constant and isinstance(side.type, Bounded) else side.type for side in (left, right)
    )
    lane = _lane_type(operator, lane_type(first), lane_type(second))
    sizes = {type_.size for type_ in (first, second) if isinstance(type_, Vector)}
    if lane is None or len(sizes - {1}) > 1 or (sizes and not isinstance(lane, Primitive)):
        raise _mismatch(operator, first, second, span)
    if operator == "**" and lane not in FLOATS:
        if not are_constant or lane in COMPLEXES:
            raise CompileError(
                span, f"'**' does not work on {first} and {second}", "make one of them a float"
            )
        lane = FLOAT64
    if isinstance(right, ir.Const) and operator in ("/", "%"):
        is_defined = are_constant and lane not in INTEGERS
        if not is_defined and not any(folding.leaves(right.value)):
            raise CompileError(span if are_constant else right_span, "this divides by zero")
    if lane not in INTEGERS and not are_constant and operator != "**":
        for side, at in ((left, span), (right, right_span)):
            if isinstance(side, ir.Const) and side.type in INTEGERS:
                conversions.implicitly(side, lane, at)
    return Vector(lane, max(sizes)) if sizes and isinstance(lane, Primitive) else lane


def _lane_type(operator: str, first: Type, second: Type) -> Type | None:
    if operator in _BITWISE:
        if expressions.is_integer(first) and expressions.is_integer(second):
            return INT32 if isinstance(first, Bounded) else first
        return None
    if (
        operator in ("==", "!=")
        and first == second
        and (first in (BOOL, STRING) or isinstance(first, Enumeration))
    ):
        return first
    if operator in arithmetic.COMPARISONS and first is second is BOOL:
        return INT32
    common = _common_number(first, second)
    if common in COMPLEXES and operator not in ("+", "-", "*", "/", "==", "!="):
        return None
    return common


def _common_number(first: Type, second: Type) -> Type | None:
    if first is second and first in NUMBERS:
        return first
    if not all(type_ in NUMBERS or isinstance(type_, Bounded) for type_ in (first, second)):
        return None
    for wide, narrow in ((first, second), (second, first)):
        if conversions.ease(narrow, wide) is Ease.IMPLICIT:
            return wide
    for wide, narrow in ((first, second), (second, first)):
        if (wide in FLOATS and expressions.is_integer(narrow)) or (wide in COMPLEXES and narrow in INTEGERS):
            return wide
    return None


def _mismatch(operator: str, first: Type, second: Type, span: Span) -> CompileError:
    has_array = any(isinstance(type_, Array | Slice) for type_ in (first, second))
    hint = "operators work on vectors such as float<4>, not on arrays" if has_array else ""
    if first is BOOL and second is BOOL and operator in ("&", "|", "^"):
        hint = f"for bools, write '{'!=' if operator == '^' else operator * 2}'"
    return CompileError(span, f"'{operator}' does not work on {first} and {second}", hint)


def _check_not_foregone(operator: str, left: ir.Expr, right: ir.Expr, span: Span) -> None:
    """A bounded value compared with a constant outside its range is always a mistake."""
    if operator in ("==", "!=") or isinstance(left, ir.Const) == isinstance(right, ir.Const):
        return
    known, other = (left, right) if isinstance(left, ir.Const) else (right, left)
    if isinstance(known, ir.Const) and isinstance(other.type, Bounded) and known.type in INTEGERS:
        pairs = [
            (end, known.value) if other is left else (known.value, end) for end in (0, other.type.size - 1)
        ]
        outcomes = {arithmetic.binary(operator, a, b, INT32) for a, b in pairs}
        if len(outcomes) == 1:
            always = str(outcomes.pop()).lower()
            raise CompileError(span, f"this is always {always}, since one side is a {other.type}")


def ternary(scope: Scope, node: tree.Ternary) -> Meaning:
    condition = expressions.condition(scope, node.condition)
    branches = [expressions.evaluate(scope, branch) for branch in (node.if_true, node.if_false)]
    if isinstance(condition, ir.Const) and not any(
        isinstance(each, Value | EndpointRef) for each in branches
    ):
        return branches[0 if condition.value else 1]
    first, second = (
        expressions.without_idle_bounds(expressions.as_value(scope, branch, at), at)
        for branch, at in zip(branches, (node.if_true, node.if_false), strict=True)
    )
    for branch, at in ((first, node.if_true), (second, node.if_false)):
        if branch.type is VOID:
            raise CompileError(at.span, "both branches of '?:' must give a value", "use 'if' instead")
    for type_, other in ((first.type, second.type), (second.type, first.type)):
        if conversions.ease(other, type_) is Ease.IMPLICIT:
            chosen = folding.choose(
                condition, *(conversions.convert(each.expr, type_) for each in (first, second))
            )
            return Value(chosen, is_const=isinstance(type_, Slice) and (first.is_const or second.is_const))
    if all(isinstance(part, ir.Const) for part in (condition, first.expr, second.expr)):
        return Value(folding.choose(condition, first.expr, second.expr))
    raise CompileError(
        node.span, f"the branches of '?:' are {first.type} and {second.type}", "cast one of them"
    )
