"""Short ways to write the IR that lowering makes."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from ..ir import code as ir
from ..ir.code import Block, Expr, Statement, Storage, Variable
from ..ir.types import BOOL, INT32, VOID, Array, Bounded, Struct, Type, Vector, lane_type
from ..source import Span

# The variable of a loop made here, which always runs from its start to its end.
ELEMENT = "#i"


def block(statements: Iterable[Statement]) -> Block:
    return Block(tuple(statements))


def local(name: str, type_: Type) -> Variable:
    return Variable(name, type_, Storage.LOCAL)


def load(variable: Variable) -> Expr:
    return ir.Load(variable.type, variable)


def integer(value: int) -> Expr:
    return ir.Const(INT32, value)


def number(type_: Type, value: float) -> Expr:
    """A float, or a float vector with that value in every lane."""
    scalar = ir.Const(lane_type(type_), value)
    return ir.Splat(type_, scalar) if isinstance(type_, Vector) else scalar


def converted(value: Expr, type_: Type) -> Expr:
    return value if value.type == type_ else ir.Cast(type_, value)


def element(base: Expr, index: Expr | int) -> Expr:
    assert isinstance(base.type, Array | Vector)
    return ir.Index(base.type.element, base, integer(index) if isinstance(index, int) else index)


def member(base: Expr, name: str) -> Expr:
    assert isinstance(base.type, Struct)
    index = [each for each, _ in base.type.members].index(name)
    return ir.Member(base.type.members[index][1], base, index)


def arithmetic(left: Expr, operator: str, right: Expr) -> Expr:
    return ir.Binary(left.type, operator, left, right)


def compare(left: Expr, operator: str, right: int) -> Expr:
    return ir.Binary(BOOL, operator, converted(left, INT32), integer(right))


def when(condition: Expr, then: Iterable[Statement], otherwise: Iterable[Statement] = ()) -> Statement:
    return ir.If(condition, block(then), block(otherwise))


def increment(target: Expr, amount: int = 1) -> Statement:
    return ir.Update(target, "+", integer(amount))


def for_each(count: int, span: Span, body: Callable[[Expr], Iterable[Statement]]) -> Statement:
    index = local(ELEMENT, Bounded(count, wraps=True))
    return ir.ForRange(ir.Label(), index, ir.Const(index.type, 0), block(body(load(index))), span)


def method(
    name: str, scope: str, span: Span, parameters: Iterable[Variable], body: Iterable[Statement]
) -> ir.Function:
    """A void function of a processor."""
    return ir.Function(name, scope, tuple(parameters), VOID, span, in_processor=True, body=block(body))
