"""Reads the short syntax, such as `(3/2) * [4].f`, by the shunting-yard method.

    sum     = product {("+" | "-") product}
    product = signed {("*" | "/") signed}
    signed  = "-" signed | atom ["^" signed]
    atom    = number | "(" sum ")" | target "." property | ("tempo" | "beat" | "measure") "(" target ")"
    target  = "base" | "[" id "]"

A whole reference, or a bracketed ratio, is one token, which keeps large modules quick to load.
"""

from __future__ import annotations

import re
from fractions import Fraction
from functools import lru_cache

from .expression import BINDING, NEGATE, Expression, ExpressionError, Quantity, Reference, Step, read_id
from .numbers import read_decimal

COMMENT = re.compile(r"#[^\r\n]*")

_SPELLINGS: dict[str, Quantity] = {
    **dict.fromkeys(("f", "freq", "frequency"), "frequency"),
    **dict.fromkeys(("t", "s", "start", "startTime"), "startTime"),
    **dict.fromkeys(("d", "dur", "duration"), "duration"),
    **dict.fromkeys(("bpm", "beatsPerMeasure"), "beatsPerMeasure"),
    **dict.fromkeys(("ml", "measureLength"), "measureLength"),
    "tempo": "tempo",
}
_FUNCTIONS: dict[str, Quantity] = {"tempo": "tempo", "beat": "beat", "measure": "measureLength"}

_TARGET = r"(?:base|\[\s*([0-9]+)\s*\])"
_TOKEN = re.compile(
    rf"""(?P<member>{_TARGET}\s*\.\s*(\w+))
       | (?P<call>(tempo|beat|measure)\s*\(\s*{_TARGET}\s*\))
       | (?P<number>\(-?[0-9]+/[1-9][0-9]*\)|[0-9]+(?:\.[0-9]+)?)
       | (?P<symbol>[-+*/^()])
       | (?P<stray>\w+|\S)""",
    re.VERBOSE,
)


def without_comments(text: str) -> str:
    """`text` with its comments blanked, so that columns stay where they were."""
    return COMMENT.sub(lambda comment: " " * len(comment[0]), text) if "#" in text else text


def parse(text: str) -> Expression:
    code: list[Step] = []
    columns: list[int] = []
    references: list[Reference] = []
    waiting: list[tuple[str, int]] = []

    def release(weakest: int) -> None:
        while waiting and BINDING.get(waiting[-1][0], 0) >= weakest:
            operator, at = waiting.pop()
            code.append(operator)
            columns.append(at)

    wants_value = True
    for token in _TOKEN.finditer(without_comments(text)):
        kind, word, column = token.lastgroup, token[0], token.start() + 1
        if not wants_value:
            if word == ")":
                release(1)
                if not waiting:
                    raise ExpressionError("this ')' closes nothing", column)
                waiting.pop()
            elif kind == "symbol" and word != "(":
                if waiting:
                    release(BINDING[word] + (word == "^"))
                waiting.append((word, column))
                wants_value = True
            else:
                raise ExpressionError(f"expected an operator before '{word[:20]}'", column)
        elif word == "(" or word == "-":
            waiting.append((NEGATE if word == "-" else word, column))
        else:
            if kind == "number":
                code.append(_number(word))
            else:
                references.append(_reference(token, column))
                code.append(references[-1])
            columns.append(column)
            wants_value = False

    if wants_value:
        message = "a value is missing at the end" if waiting else "the expression is empty"
        raise ExpressionError(message, len(without_comments(text).rstrip()) + 1)
    release(1)
    if waiting:
        raise ExpressionError("this '(' is never closed", waiting[-1][1])
    return Expression(text, tuple(code), tuple(columns), tuple(references))


@lru_cache(maxsize=4096)
def _number(word: str) -> Fraction:
    if word[0] != "(":
        return read_decimal(word)
    numerator, denominator = word[1:-1].split("/")
    return read_decimal(numerator) / read_decimal(denominator)


def _reference(token: re.Match[str], column: int) -> Reference:
    if token.lastgroup == "call":
        return Reference(read_id(token[6], column), _FUNCTIONS[token[5]])
    if token.lastgroup != "member":
        raise ExpressionError(_not_a_value(token[0]), column)
    if token[3] not in _SPELLINGS:
        message = f"'{token[3][:20]}' is not a property: use f, t, d, tempo, bpm or ml"
        raise ExpressionError(message, token.start(3) + 1)
    return Reference(read_id(token[2], column), _SPELLINGS[token[3]])


def _not_a_value(word: str) -> str:
    if word in _FUNCTIONS:
        return f"write {word}(base) or {word}([1])"
    if word in ("base", "["):
        return "a reference is written base.f or [1].f"
    if word == ".":
        return "a number starts with a digit, as in 0.5"
    return f"unknown name '{word[:20]}'" if word.isidentifier() else f"expected a value, not '{word[:20]}'"
