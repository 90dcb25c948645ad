"""Products of roots of primes, in the one form that makes equal products compare equal."""

from __future__ import annotations

import math
from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

Power = tuple[int, Fraction]  # a base and its exponent


class Root(NamedTuple):
    """`base^(numerator/degree)`, with that exponent in lowest terms and strictly between 0 and 1.

    It holds no `Fraction`, which is many times slower to hash and compare.
    """

    base: int
    numerator: int
    degree: int

    @property
    def power(self) -> Power:
        return self.base, Fraction(self.numerator, self.degree)


Radical = tuple[Root, ...]  # in order of base; empty means 1

# Trial division stops here. What is left counts as one base: still exact, but less often simplified.
_LARGEST_DIVISOR = 10_000


def gather(powers: Iterable[Power]) -> tuple[Fraction, Radical]:
    """A product of powers, as its rational part and its radical."""
    exponents: dict[int, Fraction] = {}
    for base, exponent in powers:
        exponents[base] = exponents[base] + exponent if base in exponents else exponent
    rational = Fraction(1)
    radical = []
    for base, exponent in sorted(exponents.items()):
        whole = math.floor(exponent)
        if whole:
            rational *= Fraction(base) ** whole
            exponent -= whole
        if exponent:
            radical.append(Root(base, *exponent.as_integer_ratio()))
    return rational, tuple(radical)


@lru_cache(maxsize=4096)
def product(left: Radical, right: Radical) -> tuple[Fraction, Radical]:
    """An equal temperament has few radicals, so these repeat."""
    return gather(root.power for root in left + right)


def powers_of(number: Fraction, degree: int = 1) -> list[Power]:
    """A positive number as a product of powers. `degree` is the root about to be taken of it."""
    above = [(base, Fraction(count)) for base, count in _factors(number.numerator, degree)]
    return above + [(base, Fraction(-count)) for base, count in _factors(number.denominator, degree)]


def approximate(radical: Radical) -> float:
    octaves = 0.0
    for base, numerator, degree in radical:
        octaves += math.log2(base) * numerator / degree
    return math.exp2(octaves)


@lru_cache(maxsize=1024)
def _factors(number: int, degree: int) -> tuple[tuple[int, int], ...]:
    factors = []
    for divisor in range(2, _LARGEST_DIVISOR):
        if divisor * divisor > number:
            break
        count = 0
        while number % divisor == 0:
            # Squaring the step takes out a high power in a few divisions.
            step, weight = divisor, 1
            while number % step == 0:
                number //= step
                count += weight
                step, weight = step * step, weight * 2
        if count:
            factors.append((divisor, count))
    if number > 1:
        root = _whole_root(number, degree)
        factors.append((root, degree) if root else (number, 1))
    return tuple(factors)


def _whole_root(number: int, degree: int) -> int | None:
    if not 1 < degree < number.bit_length():
        return None
    # Newton's method, from a guess just above the root.
    bits = math.log2(number) / degree
    shift = max(0, int(bits) - 40)
    root = (int(math.exp2(bits - shift) * (1 + 1e-9)) + 1) << shift
    while (better := ((degree - 1) * root + number // root ** (degree - 1)) // degree) < root:
        root = better
    return root if root**degree == number else None
