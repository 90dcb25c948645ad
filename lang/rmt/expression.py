"""A parsed expression: its text, and the same thing in postfix order.

Postfix code is run, rewritten and printed with a loop and a list, so no depth of brackets can
overflow the stack.
"""

from __future__ import annotations

from fractions import Fraction
from typing import Literal, NamedTuple

from . import limits

BASE = 0

# Spelled as in a file.
Property = Literal["startTime", "duration", "frequency", "tempo", "beatsPerMeasure", "measureLength"]
PROPERTIES: tuple[Property, ...] = (
    "startTime",
    "duration",
    "frequency",
    "tempo",
    "beatsPerMeasure",
    "measureLength",
)

# What an expression can ask of an entry: a property, or the length of its beat.
Quantity = Property | Literal["beat"]


class Reference(NamedTuple):
    target: int
    quantity: Quantity


# An operator is one of + - * / ^, or NEGATE.
Step = Fraction | Reference | str
Code = tuple[Step, ...]
NEGATE = "neg"

# How tightly each operator binds. Only ^ groups to the right.
BINDING = {"+": 1, "-": 1, "*": 2, "/": 2, NEGATE: 3, "^": 4}


class Expression(NamedTuple):
    text: str
    code: Code
    columns: tuple[int, ...]  # where each step is in the text, counting from 1
    references: tuple[Reference, ...]  # in the order of the text


class ExpressionError(Exception):
    def __init__(self, message: str, column: int) -> None:
        super().__init__(message)
        self.message = message
        self.column = column


def read_id(digits: str | None, column: int) -> int:
    """The id that a reference names. No digits means the base."""
    if digits is None:
        return BASE
    # The length comes first, because int() refuses a few thousand digits in its own words.
    if len(digits) > 100 or (id := int(digits)) > limits.MAX_ID:
        raise ExpressionError(f"an id cannot be above {limits.MAX_ID}", column)
    return id
