"""What the operations share: writing code into an entry, choosing new ids, and refusing."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from .. import limits, syntax
from ..expression import BASE, Code, ExpressionError, Property, Reference
from ..module import Entry, Module
from ..problems import ModuleError, Problem

BASE_START = Reference(BASE, "startTime")
BASE_BEAT = Reference(BASE, "beat")
BASE_FREQUENCY = Reference(BASE, "frequency")


@contextmanager
def within_range() -> Iterator[None]:
    """For an operation that computes. Every value is in range, but the ratio of two may not be."""
    try:
        yield
    except ArithmeticError:
        raise ModuleError("its values are too far from the base's to be written against them") from None


def with_code(entry: Entry, name: Property, code: Code) -> Entry:
    old = entry.expressions.get(name)
    try:
        expression = syntax.rewritten(old, code)
    except ExpressionError as error:
        raise ModuleError([Problem(error.message, entry.id, name)]) from None
    return entry if expression is old else entry.with_expression(name, expression)


def fresh_ids(module: Module, count: int) -> range:
    first = max(module.entries) + 1
    if first + count - 1 > limits.MAX_ID:
        raise ModuleError(f"ids end at {limits.MAX_ID}; reorder the module to reuse the free ones")
    return range(first, first + count)
