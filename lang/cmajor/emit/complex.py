"""Complex numbers and complex vectors, as arithmetic on their two parts."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ..ir import code as ir
from ..ir.code import Expr
from ..ir.types import Vector
from ..lower.build import arithmetic, converted
from .types import is_complex, parts_of

# Evaluates an expression now, and gives one that is cheap to use twice.
Hold = Callable[[Expr], Expr]


def is_gathered(value: Expr) -> bool:
    """Whether it is lanes of a complex vector, whose two parts do not lie side by side."""
    return (
        isinstance(value, ir.Index | ir.Range)
        and isinstance(value.base.type, Vector)
        and is_complex(value.type)
    )


def is_computed(value: Expr) -> bool:
    return isinstance(value, ir.Unary | ir.Binary | ir.Cast | ir.Splat | ir.Build) or is_gathered(value)


def part(value: Expr, imaginary: bool) -> Expr:
    """One part of a place, as a place."""
    type_ = parts_of(value.type)
    if isinstance(value, ir.Index | ir.Range) and is_gathered(value):
        return replace(value, type=type_, base=part(value.base, imaginary))
    return ir.Part(type_, value, imaginary)


def split(value: Expr, hold: Hold) -> tuple[Expr, Expr]:
    type_ = parts_of(value.type)
    match value:
        case ir.Zero():
            return ir.Zero(type_), ir.Zero(type_)
        case ir.Const() if not isinstance(type_, Vector):
            number: Any = value.value
            return ir.Const(type_, number.real), ir.Const(type_, number.imag)
        case ir.Build() if isinstance(type_, Vector):
            reals, imags = zip(*(split(item, hold) for item in value.items), strict=True)
            return ir.Build(type_, reals), ir.Build(type_, imags)
        case ir.Build():
            return value.items[0], value.items[1]
        case ir.Cast() if not is_complex(value.operand.type):
            return converted(value.operand, type_), ir.Zero(type_)
        case ir.Cast() | ir.Splat() | ir.Unary():
            real, imag = split(value.operand, hold)
            return replace(value, type=type_, operand=real), replace(value, type=type_, operand=imag)
        case ir.Binary():
            return _binary(value, hold)
        case ir.Index() | ir.Range() if is_gathered(value):
            value = replace(value, base=hold(value.base))
        case _:
            value = hold(value)
    return part(value, False), part(value, True)


def _binary(operation: ir.Binary, hold: Hold) -> tuple[Expr, Expr]:
    operator = operation.operator
    parts = (*split(operation.left, hold), *split(operation.right, hold))
    if operator in ("+", "-"):
        return arithmetic(parts[0], operator, parts[2]), arithmetic(parts[1], operator, parts[3])
    a, b, c, d = map(hold, parts)
    if operator == "*":
        return _products(a, c, "-", b, d), _products(a, d, "+", b, c)
    scale = hold(_products(c, c, "+", d, d))
    return arithmetic(_products(a, c, "+", b, d), "/", scale), arithmetic(
        _products(b, c, "-", a, d), "/", scale
    )


def _products(a: Expr, b: Expr, operator: str, c: Expr, d: Expr) -> Expr:
    return arithmetic(arithmetic(a, "*", b), operator, arithmetic(c, "*", d))


def comparison(operation: ir.Binary, hold: Hold) -> Expr:
    """`==` or `!=`."""
    sides = zip(split(operation.left, hold), split(operation.right, hold), strict=True)
    real, imag = (ir.Binary(operation.type, operation.operator, left, right) for left, right in sides)
    return arithmetic(real, "&" if operation.operator == "==" else "|", imag)
