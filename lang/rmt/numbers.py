"""Arithmetic that stays exact for as long as it can.

A value is a `Fraction`; or a `Surd`, which is a sum of fractions times roots of primes; or, when
neither can hold it, a `float`. Roots of distinct primes are linearly independent, so a surd has one
form, and one that turns out rational (twelve equal semitones) becomes a `Fraction` again.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import MAX_PREC, Context, Decimal
from fractions import Fraction
from functools import lru_cache
from operator import itemgetter, truediv

from . import limits, radicals
from .radicals import Radical

Term = tuple[Radical, Fraction]


@dataclass(frozen=True, slots=True)
class Surd:
    """An irrational number, held exactly."""

    terms: tuple[Term, ...]

    def __float__(self) -> float:
        total = 0.0
        for radical, factor in self.terms:
            total += truediv(*factor.as_integer_ratio()) * radicals.approximate(radical)
        return total


Value = Fraction | Surd | float


class NumberError(ArithmeticError):
    """An operation with no usable result."""


_TOO_LONG = 1 << limits.MAX_EXACT_BITS
_UNROUNDED = Context(prec=MAX_PREC)
_OUT_OF_RANGE = "the result is too large or too small (the range is about 1e-300 to 1e300)"


def add(left: Value, right: Value) -> Value:
    if type(left) is Fraction and type(right) is Fraction:
        return _bounded(left + right)
    if isinstance(left, float) or isinstance(right, float):
        return _to_float(left) + _to_float(right)
    return _sum((*terms(left), *terms(right)))


def negate(value: Value) -> Value:
    if isinstance(value, Surd):
        return Surd(tuple((radical, -factor) for radical, factor in value.terms))
    return -value


def subtract(left: Value, right: Value) -> Value:
    return add(left, negate(right))


def multiply(left: Value, right: Value) -> Value:
    if type(left) is Fraction and type(right) is Fraction:
        return _bounded(left * right)
    if isinstance(left, float) or isinstance(right, float):
        return _to_float(left) * _to_float(right)
    products = [_term_product(one, other) for one in terms(left) for other in terms(right)]
    if len(products) == 1 and all(products[0]) and _fits(products[0]):
        return Surd((products[0],))  # a step of an equal temperament, with nothing to collect
    return _sum(products)


def divide(left: Value, right: Value) -> Value:
    if not right:
        raise NumberError("division by zero")
    if type(left) is Fraction and type(right) is Fraction:
        return _bounded(left / right)
    return multiply(left, power(right, Fraction(-1)))


@lru_cache(maxsize=1024, typed=True)
def power(base: Value, exponent: Value) -> Value:
    if not exponent:
        return Fraction(1)
    if not base:
        if _to_float(exponent) < 0:
            raise NumberError("division by zero")
        return base
    if isinstance(exponent, Fraction) and not isinstance(base, float):
        exact = _exact_power(base, exponent)
        if exact is not None:
            return exact
    signed = _to_float(base)
    sign = _sign_of_power(exponent) if signed < 0 else 1
    try:
        result = math.pow(abs(signed), _to_float(exponent))
    except (OverflowError, ValueError):
        raise NumberError(_OUT_OF_RANGE) from None
    if result == 0:
        raise NumberError(_OUT_OF_RANGE)
    return sign * result


def check_range(value: Value) -> None:
    """Refuses a value that a float cannot stand in for."""
    if type(value) is Fraction:
        numerator, denominator = value.as_integer_ratio()
        bits = numerator.bit_length() - denominator.bit_length()
    else:
        bits = math.frexp(_to_float(value))[1]
    if abs(bits) > limits.MAX_MAGNITUDE_BITS:
        raise NumberError(_OUT_OF_RANGE)


def is_positive(value: Value) -> bool:
    return value.numerator > 0 if type(value) is Fraction else float(value) > 0


def terms(value: Fraction | Surd) -> tuple[Term, ...]:
    return value.terms if isinstance(value, Surd) else (((), value),)


def read_decimal(text: str) -> Fraction:
    # Decimal is slower than int(), but takes a point, an exponent and any number of digits.
    return Fraction(int(text)) if len(text) < 100 and text.isdigit() else Fraction(Decimal(text))


def fraction_text(value: Fraction) -> str:
    """`n` or `n/d`, of any length."""
    numerator = str(_decimal(value.numerator))
    return numerator if value.denominator == 1 else f"{numerator}/{_decimal(value.denominator)}"


def _decimal(whole: int) -> Decimal:
    """By halves, since Decimal multiplies long numbers quickly but converts them slowly."""
    if whole.bit_length() <= 1024:
        return Decimal(whole)
    split = 1 << ((whole.bit_length() - 1).bit_length() - 1)
    high, low = whole >> split, whole & ((1 << split) - 1)
    return _UNROUNDED.fma(_decimal(high), _power_of_two(split), _decimal(low))


@lru_cache
def _power_of_two(exponent: int) -> Decimal:
    return _UNROUNDED.power(2, exponent)


def _to_float(value: Value) -> float:
    try:
        result = float(value)
    except (OverflowError, ValueError):
        raise NumberError(_OUT_OF_RANGE) from None
    if not math.isfinite(result) or (result == 0 and type(value) is Fraction and value):
        raise NumberError(_OUT_OF_RANGE)
    return result


def _bits(value: Fraction) -> int:
    numerator, denominator = value.as_integer_ratio()
    return (abs(numerator) | denominator).bit_length()


def _bounded(value: Fraction) -> Value:
    numerator, denominator = value.as_integer_ratio()
    return value if abs(numerator) < _TOO_LONG and denominator < _TOO_LONG else _to_float(value)


def _term_product(left: Term, right: Term) -> Term:
    if not left[0] or not right[0]:
        return left[0] or right[0], left[1] * right[1]
    rational, radical = radicals.product(left[0], right[0])
    factor = left[1] if right[1] == 1 else left[1] * right[1]
    return radical, factor if rational == 1 else factor * rational


def _sum(parts: Iterable[Term]) -> Value:
    merged: list[Term] = []
    for radical, factor in sorted(parts, key=itemgetter(0)):
        if merged and merged[-1][0] == radical:
            factor += merged.pop()[1]
        if factor:
            merged.append((radical, factor))
    if not merged:
        return Fraction(0)
    if len(merged) == 1 and not merged[0][0]:
        return _bounded(merged[0][1])
    surd = Surd(tuple(merged))
    return surd if len(merged) <= limits.MAX_TERMS and all(map(_fits, merged)) else _to_float(surd)


def _fits(term: Term) -> bool:
    radical, factor = term
    return (
        _bits(factor) <= limits.MAX_EXACT_BITS
        and len(radical) <= limits.MAX_ROOT_BASES
        and all(root.degree <= limits.MAX_ROOT_DEGREE for root in radical)
    )


def _sign_of_power(exponent: Value) -> int:
    """-1 raised to `exponent`."""
    if isinstance(exponent, Fraction) and exponent.denominator % 2:
        return -1 if exponent.numerator % 2 else 1
    raise NumberError("this power of a negative number is not a real number")


def _exact_power(base: Fraction | Surd, exponent: Fraction) -> Value | None:
    if len(terms(base)) > 1:
        return _power_of_sum(base, exponent)
    ((radical, factor),) = terms(base)
    sign = _sign_of_power(exponent) if factor < 0 else 1
    # Judged before anything is computed, so that 2^(10^9) costs nothing.
    size = _bits(factor) - 1 + sum(root.base.bit_length() for root in radical)
    if size * abs(exponent) > limits.MAX_EXACT_BITS:
        return None
    if not radical and exponent.denominator == 1:
        return _bounded(factor**exponent.numerator)
    powers = [*radicals.powers_of(abs(factor), exponent.denominator), *(root.power for root in radical)]
    rational, radical = radicals.gather((prime, count * exponent) for prime, count in powers)
    return _sum([(radical, sign * rational)])


def _power_of_sum(base: Value, exponent: Fraction) -> Value | None:
    if exponent.denominator != 1 or not 0 < exponent <= limits.MAX_TERMS:
        return None
    result = base
    for _ in range(exponent.numerator - 1):
        result = multiply(result, base)
    return result
