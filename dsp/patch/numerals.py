"""Numbers as text: parameter formats, and the forms that JavaScript prints."""

from __future__ import annotations

import math
import re
from decimal import Decimal

from ...lang.cmajor.ir.numbers import to_float32

_FORMAT = re.compile(r"%(\+?)(\d{0,2})([df])")


def shortest(number: float) -> str:
    """The fewest digits that give this float32 back, without an exponent. Whole numbers keep `.0`."""
    if not math.isfinite(number):
        return str(number)
    digits = next(n for n in range(9) if to_float32(float(f"{number:.{n}e}")) == number or n == 8)
    text = format(Decimal(f"{number + 0.0:.{digits}e}"), "f")
    return text if "." in text else f"{text}.0"


def formatted(template: str, number: float) -> str:
    """A parameter's `text`, with each `%d` and `%f` filled in."""

    def fill(match: re.Match[str]) -> str:
        plus, digits, letter = match.groups()
        sign = "-" if number < 0 else plus
        if letter == "d":
            whole = math.floor(abs(number) + 0.5)
            return (sign if whole else plus) + str(whole).zfill(int(digits or 0))
        before, _, after = shortest(abs(number)).partition(".")
        places = int(digits or 0)
        if not places:
            return sign + before + ("" if after == "0" or digits else f".{after}")
        return f"{sign}{before}.{after[:places].rstrip('0') or '0'}"

    return _FORMAT.sub(fill, template)


def like_javascript(number: float) -> str:
    if not math.isfinite(number):
        return "NaN" if math.isnan(number) else "Infinity" if number > 0 else "-Infinity"
    exact = Decimal(repr(number + 0.0)).normalize()
    return format(exact, "f" if -7 < exact.adjusted() < 21 else "e")
