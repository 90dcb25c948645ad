"""Text to expressions and back, whichever of the two syntaxes the text is in."""

from __future__ import annotations

import re
from collections.abc import Mapping
from fractions import Fraction
from functools import lru_cache

from . import dsl, legacy, limits
from .expression import BASE, BINDING, NEGATE, Code, Expression, ExpressionError, Reference, read_id
from .numbers import fraction_text

_ATOM = max(BINDING.values()) + 1
_MEMBERS = {"startTime": "t", "duration": "d", "frequency": "f", "beatsPerMeasure": "bpm"}
_FUNCTIONS = {"tempo": "tempo", "beat": "beat", "measureLength": "measure"}
_ID = re.compile(rf"{dsl.COMMENT.pattern}|(\[\s*|getNoteById\s*\(\s*)([0-9]+)")


@lru_cache(maxsize=1024)
def parse(text: str) -> Expression:
    """Raises `ExpressionError`."""
    if len(text) > limits.MAX_EXPRESSION_LENGTH:
        message = f"an expression cannot be longer than {limits.MAX_EXPRESSION_LENGTH:,} characters"
        raise ExpressionError(message, 1)
    try:
        return dsl.parse(text)
    except ExpressionError:
        if not legacy.resembles(text):
            raise
    return legacy.parse(text)


def write(code: Code) -> str:
    """`code` in the short syntax, with no more brackets than it needs."""
    stack: list[tuple[str, int]] = []

    def pop(weakest: int) -> str:
        text, binding = stack.pop()
        return text if binding >= weakest else f"({text})"

    for step in code:
        if isinstance(step, Reference):
            stack.append((_reference_text(step), _ATOM))
        elif isinstance(step, Fraction):
            text = fraction_text(step)
            stack.append((text if text.isdigit() else f"({text})", _ATOM))
        elif step == NEGATE:
            stack.append(("-" + pop(BINDING[step]), BINDING[step]))
        elif step == "^":
            exponent = pop(_ATOM)
            stack.append((f"{pop(_ATOM)}^{exponent}", BINDING[step]))
        else:
            right = pop(BINDING[step] + (step in "-/"))
            stack.append((f"{pop(BINDING[step])} {step} {right}", BINDING[step]))
    return pop(0)


def rewritten(old: Expression | None, code: Code) -> Expression:
    """An expression for `code`, which keeps the comments of the one it replaces."""
    if old and old.code == code:
        return old
    return parse(" ".join([write(code), *dsl.COMMENT.findall(old.text if old else "")]))


def renumbered(expression: Expression, new_ids: Mapping[int, int]) -> Expression:
    """The same text, in the same syntax, with other ids."""

    def replace(match: re.Match[str]) -> str:
        if match[2] is None:
            return match[0]
        old = read_id(match[2], 1)
        return f"{match[1]}{new_ids.get(old, old)}"

    return parse(_ID.sub(replace, expression.text))


def short_text(expression: Expression) -> str:
    """The text itself, or its translation if it is in the legacy syntax."""
    return write(expression.code) if legacy.resembles(expression.text) else expression.text


def _reference_text(reference: Reference) -> str:
    target = "base" if reference.target == BASE else f"[{reference.target}]"
    if reference.quantity in _MEMBERS:
        return f"{target}.{_MEMBERS[reference.quantity]}"
    return f"{_FUNCTIONS[reference.quantity]}({target})"
