"""Rewrites of postfix code that keep its value, or change it in a known way."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from fractions import Fraction

from . import numbers, radicals
from .expression import NEGATE, Code, Reference, Step
from .numbers import NumberError, Surd, Value

# A sum of references times exact constants. The key None holds the plain constant.
Linear = Mapping[Reference | None, Fraction | Surd]

ONE = Fraction(1)


def substitute(code: Code, replacement: Callable[[Reference], Code | None]) -> Code:
    """`code`, with each reference for which `replacement` has code replaced by it."""
    result: list[Step] = []
    for step in code:
        result += (isinstance(step, Reference) and replacement(step)) or (step,)
    return tuple(result)


def simplified(code: Code) -> Code:
    """Collects like terms, so that repeated edits do not pile up: `[1].t + beat(base) * 3`."""
    form = linear(code)
    if form is None:
        return code
    collected = from_linear(form)
    return collected if len(collected) <= len(code) else code


def constant(value: Value) -> Code:
    if isinstance(value, float):
        return (numbers.read_decimal(repr(value)),)
    return from_linear({None: value})


def times(reference: Reference, factor: Value) -> Code:
    """`reference * factor`. A float factor becomes the decimal that it prints as."""
    return from_linear({reference: exact(factor)})


def exact(value: Value) -> Fraction | Surd:
    return numbers.read_decimal(repr(value)) if isinstance(value, float) else value


def scaled(code: Code, ratio: Fraction) -> Code:
    """`code * ratio`, merged into its rational coefficient. Other factors stay as they are."""
    others: list[tuple[Code, bool]] = []
    for factor, divides in _factors(code):
        if len(factor) == 1 and isinstance(factor[0], Fraction) and factor[0]:
            ratio = ratio / factor[0] if divides else ratio * factor[0]
        else:
            others.append((factor, divides))
    result: Code = (ratio,) if ratio != 1 or not others or others[0][1] else ()
    for factor, divides in others:
        result = (*result, *factor, "/" if divides else "*") if result else factor
    return result


def _factors(code: Code) -> list[tuple[Code, bool]]:
    """The outermost product's factors, each with whether it divides."""
    stack: list[tuple[int, list[tuple[int, int, bool]]]] = []  # where each operand starts, and its factors
    for position, step in enumerate(code):
        if not isinstance(step, str):
            stack.append((position, [(position, position + 1, False)]))
            continue
        right = [] if step == NEGATE else stack.pop()[1]
        start, left = stack.pop()
        if step in ("*", "/"):
            stack.append((start, left + [(a, b, divides != (step == "/")) for a, b, divides in right]))
        else:
            stack.append((start, [(start, position + 1, False)]))
    return [(code[start:end], divides) for start, end, divides in stack[0][1]]


class _NotLinear(Exception):
    pass


def linear(code: Code) -> Linear | None:
    """None if `code` multiplies references together, or cannot be worked out exactly."""
    stack: list[Linear] = []
    try:
        for step in code:
            if isinstance(step, Reference):
                stack.append({step: ONE})
            elif isinstance(step, Fraction):
                stack.append({None: step})
            elif step == NEGATE:
                stack.append(_scale(stack.pop(), -ONE))
            else:
                right = stack.pop()
                stack.append(_combine(stack.pop(), step, right))
    except (_NotLinear, NumberError):
        return None
    return stack[0]


def _combine(left: Linear, operator: str, right: Linear) -> Linear:
    if operator in "+-":
        total = dict(left)
        for key, factor in (right if operator == "+" else _scale(right, -ONE)).items():
            total[key] = _exactly(numbers.add(total.get(key, Fraction(0)), factor))
        return total
    if operator == "^":
        return {None: _exactly(numbers.power(_constant_of(left), _constant_of(right)))}
    if operator == "/":
        divisor, factor = next(iter(right.items()))
        if len(right) == 1 and divisor and divisor.quantity == "tempo":
            beats = numbers.divide(_constant_of(left), numbers.multiply(factor, Fraction(60)))
            return {Reference(divisor.target, "beat"): _exactly(beats)}
        return _scale(left, numbers.divide(ONE, _constant_of(right)))
    if left.keys() == {None}:
        return _scale(right, left[None])
    return _scale(left, _constant_of(right))


def _scale(form: Linear, by: Value) -> Linear:
    return {key: _exactly(numbers.multiply(factor, by)) for key, factor in form.items()}


def _constant_of(form: Linear) -> Value:
    if form.keys() != {None}:
        raise _NotLinear
    return form[None]


def _exactly(value: Value) -> Fraction | Surd:
    if isinstance(value, float):
        raise _NotLinear
    return value


def from_linear(form: Linear) -> Code:
    code: Code = ()
    for reference, value in form.items():
        for radical, factor in numbers.terms(value):
            if factor and code:
                code += (*_product(reference, radical, abs(factor)), "+" if factor > 0 else "-")
            elif factor:
                code = _product(reference, radical, factor)
    return code or (Fraction(0),)


def _product(reference: Reference | None, radical: radicals.Radical, factor: Fraction) -> Code:
    """Written as RMT Compose does: `(3/2) * [1].f`, `base.f * 2^(7/12)`, `beat(base) * 2`."""
    powers = [root.power for root in radical]
    if len(powers) == 1 and (single := _absorbed(powers[0], factor)):
        powers, factor = [single], ONE
    parts: list[Code] = [(reference,)] if reference else []
    if factor != 1 or not (parts or radical):
        parts.insert(0 if reference and reference.quantity == "frequency" else len(parts), (factor,))
    parts += [(Fraction(base), exponent, "^") for base, exponent in powers]
    return parts[0] + tuple(step for part in parts[1:] for step in (*part, "*"))


def _absorbed(power: radicals.Power, factor: Fraction) -> radicals.Power | None:
    """`factor * power` as a single power, if it is one: 2^(19/12) rather than 2 * 2^(7/12)."""
    if factor <= 0:
        return None
    base, exponent = power
    count = round((math.log2(factor.numerator) - math.log2(factor.denominator)) / math.log2(base))
    return (base, exponent + count) if Fraction(base) ** count == factor else None
