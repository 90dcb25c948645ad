"""Operators and conversions on single constants, in the precision of their type."""

from __future__ import annotations

import math
import operator as python
from collections.abc import Callable
from typing import Any

from ..ir.numbers import bit_width, float_to_integer, integer_to_float32, to_float32, wrap_integer
from ..ir.types import BOOL, COMPLEXES, FLOAT32, FLOATS, INT32, INTEGERS, Bounded, Constant, Type, part_type

_COMPARISONS: dict[str, Callable[[Any, Any], bool]] = {
    "==": python.eq,
    "!=": python.ne,
    "<": python.lt,
    "<=": python.le,
    ">": python.gt,
    ">=": python.ge,
}
COMPARISONS = frozenset(_COMPARISONS)
_PLAIN: dict[str, Callable[[Any, Any], Any]] = {
    "+": python.add,
    "-": python.sub,
    "*": python.mul,
    "&": python.and_,
    "|": python.or_,
    "^": python.xor,
}


def real(value: Constant) -> float:
    assert isinstance(value, int | float)
    return value


def rounded(value: float, type_: Type) -> float:
    return to_float32(value) if type_ is FLOAT32 else value


def convert(value: Constant, target: Type) -> Constant:
    if isinstance(value, tuple | str):
        return value
    if target in COMPLEXES:
        part = part_type(target)
        return complex(real(convert(value.real, part)), real(convert(value.imag, part)))
    assert not isinstance(value, complex)
    if target is BOOL:
        return value != 0
    if target in FLOATS:
        return (
            integer_to_float32(value)
            if target is FLOAT32 and isinstance(value, int)
            else rounded(float(value), target)
        )
    width = target if target in INTEGERS else INT32
    whole = float_to_integer(value, width) if isinstance(value, float) else wrap_integer(value, width)
    if isinstance(target, Bounded):
        return whole % target.size if target.wraps else min(max(whole, 0), target.size - 1)
    return whole


def unary(operator: str, value: Constant, type_: Type) -> Constant:
    if operator == "!":
        return not value
    if isinstance(value, int):
        return wrap_integer(-value if operator == "-" else ~value, type_)
    assert isinstance(value, float | complex)
    return -value


def binary(operator: str, left: Constant, right: Constant, type_: Type) -> Constant:
    if operator in _COMPARISONS:
        return _COMPARISONS[operator](left, right)
    if isinstance(left, int) and isinstance(right, int):
        return wrap_integer(_integer(operator, left, right, bit_width(type_)), type_)
    if isinstance(left, complex) and isinstance(right, complex):
        return _complex(operator, left, right, part_type(type_))
    return rounded(_float(operator, real(left), real(right)), type_)


def _integer(operator: str, left: int, right: int, width: int) -> int:
    if operator in _PLAIN:
        return int(_PLAIN[operator](left, right))
    if operator in ("/", "%"):
        quotient = abs(left) // abs(right) * (1 if (left < 0) == (right < 0) else -1) if right else 0
        return quotient if operator == "/" or not right else left - quotient * right
    count = right & (width - 1)
    if operator == "<<":
        return left << count
    return (left if operator == ">>" else left % (1 << width)) >> count


def _float(operator: str, left: float, right: float) -> float:
    if operator in _PLAIN:
        return float(_PLAIN[operator](left, right))
    if operator == "/":
        return left / right if right else left * math.copysign(math.inf, right)
    if operator == "%":
        return fmod(left, right)
    return power(left, right)


def fmod(left: float, right: float) -> float:
    return 0.0 if right == 0 else math.nan if math.isinf(left) else math.fmod(left, right)


def power(base: float, exponent: float) -> float:
    """C's `pow`, which gives infinity or NaN where Python raises."""
    try:
        return math.pow(base, exponent)
    except (OverflowError, ValueError):
        if base < 0 and exponent != math.floor(exponent):
            return math.nan
        return math.copysign(math.inf, base) if exponent % 2 == 1 else math.inf


def _complex(operator: str, left: complex, right: complex, part: Type) -> complex:
    def step(operator: str, a: float, b: float) -> float:
        return rounded(_float(operator, a, b), part)

    def cross(a: float, b: float, operator: str, c: float, d: float) -> float:
        return step(operator, step("*", a, b), step("*", c, d))

    a, b, c, d = left.real, left.imag, right.real, right.imag
    if operator == "*":
        return complex(cross(a, c, "-", b, d), cross(a, d, "+", b, c))
    if operator == "/":
        norm = cross(c, c, "+", d, d)
        return complex(step("/", cross(a, c, "+", b, d), norm), step("/", cross(b, c, "-", a, d), norm))
    return complex(step(operator, a, c), step(operator, b, d))
