"""Builds IR expressions, and works them out on the spot when their operands are constants.

Results are those that the generated C gives at run time.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

from ..ir import code as ir
from ..ir.types import (
    BOOL,
    COMPLEXES,
    Array,
    Constant,
    Struct,
    Type,
    Vector,
    lane_type,
    zero_value,
)
from ..limits import MAX_FOLDED_LEAVES
from . import arithmetic, mathematics

# Above this, a zeroed or filled aggregate stays a `Zero` or `Splat`, which is shorter as C.
_MAX_REPEATED_LEAVES = 256


def leaf_count(type_: Type) -> int:
    if isinstance(type_, Vector):
        return type_.size
    if isinstance(type_, Array):
        return type_.size * leaf_count(type_.element)
    if isinstance(type_, Struct):
        return sum(leaf_count(member) for _, member in type_.members) or 1
    return 1


def leaves(value: Constant) -> Iterator[Constant]:
    if isinstance(value, tuple):
        for item in value:
            yield from leaves(item)
    else:
        yield value


def zero(type_: Type) -> ir.Expr:
    if isinstance(type_, Array | Struct) and leaf_count(type_) > _MAX_REPEATED_LEAVES:
        return ir.Zero(type_)
    return ir.Const(type_, zero_value(type_))


def spelled_out(expr: ir.Expr) -> ir.Expr:
    """A `Const` in place of a `Zero` or a `Splat` of a constant, if it is not too large."""
    if isinstance(expr, ir.Zero | ir.Splat) and leaf_count(expr.type) <= MAX_FOLDED_LEAVES:
        if isinstance(expr, ir.Zero):
            return ir.Const(expr.type, zero_value(expr.type))
        if isinstance(item := spelled_out(expr.operand), ir.Const) and isinstance(expr.type, Array | Vector):
            return ir.Const(expr.type, (item.value,) * expr.type.size)
    return expr


def splat(type_: Vector | Array, item: ir.Expr) -> ir.Expr:
    if isinstance(item, ir.Const) and leaf_count(type_) <= _MAX_REPEATED_LEAVES:
        return ir.Const(type_, (item.value,) * type_.size)
    return ir.Splat(type_, item)


def build(type_: Type, items: Sequence[ir.Expr]) -> ir.Expr:
    values = [item.value for item in items if isinstance(item, ir.Const)]
    if len(values) < len(items):
        return ir.Build(type_, tuple(items))
    if type_ in COMPLEXES:
        return ir.Const(type_, complex(arithmetic.real(values[0]), arithmetic.real(values[1])))
    return ir.Const(type_, tuple(values))


def cast(expr: ir.Expr, target: Type) -> ir.Expr:
    if isinstance(expr, ir.Zero):
        return ir.Zero(target)
    if not isinstance(expr, ir.Const):
        return ir.Cast(target, expr)
    return ir.Const(target, _rebuilt(_elements(expr.value, expr.type), target))


def _elements(value: Constant, type_: Type) -> Iterator[Constant]:
    """Like `leaves`, but a struct or slice is one element."""
    if isinstance(type_, Array | Vector) and isinstance(value, tuple):
        for item in value:
            yield from _elements(item, type_.element)
    else:
        yield value


def _rebuilt(elements: Iterator[Constant], type_: Type) -> Constant:
    if isinstance(type_, Array | Vector):
        return tuple([_rebuilt(elements, type_.element) for _ in range(type_.size)])
    return arithmetic.convert(next(elements), type_)


def _item(base: ir.Expr, position: int, type_: Type) -> ir.Expr | None:
    if type(base) is ir.Zero:
        return zero(type_)
    if type(base) is ir.Const and isinstance(base.value, tuple):
        return ir.Const(type_, base.value[position % len(base.value)]) if base.value else zero(type_)
    return None


def member(base: ir.Expr, position: int, type_: Type) -> ir.Expr:
    return _item(base, position, type_) or ir.Member(type_, base, position)


def index(base: ir.Expr, position: ir.Expr, type_: Type) -> ir.Expr:
    known = position.value if isinstance(position, ir.Const) else None
    return (_item(base, known, type_) if isinstance(known, int) else None) or ir.Index(type_, base, position)


def part(base: ir.Expr, imaginary: bool, type_: Type) -> ir.Expr:
    def pick(value: Constant) -> Constant:
        assert isinstance(value, complex)
        return value.imag if imaginary else value.real

    return _lane_wise(type_, pick, base) or ir.Part(type_, base, imaginary)


def fixed_range(base: ir.Expr, start: int, type_: Vector | Array) -> ir.Expr:
    if isinstance(base, ir.Const) and isinstance(base.value, tuple):
        return ir.Const(type_, base.value[start : start + type_.size])
    return zero(type_) if isinstance(base, ir.Zero) else ir.Range(type_, base, start)


def _lane_wise(type_: Type, operation: Callable[..., Constant], *operands: ir.Expr) -> ir.Const | None:
    values = [operand.value for operand in operands if isinstance(operand, ir.Const)]
    if len(values) < len(operands):
        return None
    lanes = [value for value in values if isinstance(value, tuple)]
    return ir.Const(type_, tuple(map(operation, *lanes)) if lanes else operation(*values))


def unary(operator: str, operand: ir.Expr) -> ir.Expr:
    type_ = operand.type
    folded = _lane_wise(type_, lambda value: arithmetic.unary(operator, value, lane_type(type_)), operand)
    return folded or ir.Unary(type_, operator, operand)


def binary(type_: Type, operator: str, left: ir.Expr, right: ir.Expr) -> ir.Expr:
    if not isinstance(left, ir.Const) or not isinstance(right, ir.Const):
        return ir.Binary(type_, operator, left, right)
    lane = lane_type(left.type)
    folded = _lane_wise(type_, lambda a, b: arithmetic.binary(operator, a, b, lane), left, right)
    assert folded
    return folded


def logical(operator: str, left: ir.Expr, right: ir.Expr) -> ir.Expr:
    if isinstance(left, ir.Const):
        return left if left.value == (operator == "||") else right
    return ir.Logical(BOOL, operator, left, right)


def choose(condition: ir.Expr, if_true: ir.Expr, if_false: ir.Expr) -> ir.Expr:
    if isinstance(condition, ir.Const):
        return if_true if condition.value else if_false
    return ir.Choose(if_true.type, condition, if_true, if_false)


def intrinsic(type_: Type, name: str, arguments: Sequence[ir.Expr]) -> ir.Expr:
    lane = lane_type(arguments[-1].type)
    folded = None
    if name != "vectorSum":
        folded = _lane_wise(type_, lambda *values: mathematics.apply(name, values, lane), *arguments)
    return folded or ir.Intrinsic(type_, name, tuple(arguments))


def refold(expr: ir.Expr, substitute: Callable[[ir.Variable], ir.Expr | None]) -> ir.Expr:
    """Folds again, with the values that `substitute` has for variables."""

    def again(expr: ir.Expr) -> ir.Expr:
        match expr:
            case ir.Load():
                return again(known) if (known := substitute(expr.variable)) else expr
            case ir.Member():
                return member(again(expr.base), expr.index, expr.type)
            case ir.Index():
                return index(again(expr.base), again(expr.index), expr.type)
            case ir.Cast():
                return cast(again(expr.operand), expr.type)
            case ir.Unary():
                return unary(expr.operator, again(expr.operand))
            case ir.Binary():
                return binary(expr.type, expr.operator, again(expr.left), again(expr.right))
            case ir.Logical():
                return logical(expr.operator, again(expr.left), again(expr.right))
            case ir.Choose():
                return choose(again(expr.condition), again(expr.if_true), again(expr.if_false))
            case ir.Build():
                return build(expr.type, [again(item) for item in expr.items])
            case ir.Intrinsic():
                return intrinsic(expr.type, expr.name, [again(item) for item in expr.arguments])
        return expr

    return again(expr)
