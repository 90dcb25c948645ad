"""Reads the older syntax, which looks like JavaScript. Nothing here runs it.

    chain  = term {"." ("add" | "sub" | "mul" | "div" | "pow") "(" chain ")" | ".neg()"}
    term   = "(" chain ")" | number | "new Fraction(" number ["," number] ")" | property
           | target ".getVariable('" property "')"
           | "module." ("findTempo" | "findMeasureLength") "(" target ")"
    target = "module.baseNote" | "module.getNoteById(" id ")"

Calls apply from left to right, so they are in postfix order already.
"""

from __future__ import annotations

import re
from fractions import Fraction
from functools import lru_cache

from .dsl import without_comments
from .expression import BASE, NEGATE, PROPERTIES, Expression, ExpressionError, Reference, Step, read_id
from .numbers import read_decimal

_OPERATORS = {"add": "+", "sub": "-", "mul": "*", "div": "/", "pow": "^"}
_NAMES = {name: name for name in PROPERTIES}

# In these patterns a space stands for any amount of white space.
_NUMBER = r"(-?[0-9]+(?:\.[0-9]+)?)"
_TARGET = r"module \. (?:baseNote|getNoteById \( ([0-9]+) \))"
_TOKENS = (
    rf"(?P<variable>{_TARGET} \. getVariable \( '(\w*)' \))",
    rf"(?P<lookup>module \. find(Tempo|MeasureLength) \( {_TARGET} \))",
    rf"(?P<fraction>new\s+Fraction \( {_NUMBER} (?:, {_NUMBER} )?\))",
    rf"(?P<call>\. ({'|'.join(_OPERATORS)}) \()",
    r"(?P<negate>\. neg \( \))",
    rf"(?P<number>{_NUMBER})",
    r"(?P<word>\.?\w+|\S)",
)
_TOKEN = re.compile("|".join(_TOKENS).replace(" ", r"\s*"))
_SIGNS = re.compile(
    rf"\b(?:new|module)\b|\.\s*(?:neg|{'|'.join(_OPERATORS)})\s*\(|^[\s(]*(?:{'|'.join(PROPERTIES)})[\s)]*$"
)


def resembles(text: str) -> bool:
    return _SIGNS.search(without_comments(text)) is not None


def parse(text: str) -> Expression:
    code: list[Step] = []
    columns: list[int] = []
    brackets: list[tuple[str | None, int]] = []  # each with the operator that its ")" completes
    wants_value = True
    for token in _TOKEN.finditer(without_comments(text)):
        column = token.start() + 1
        step: Step | None = None
        if wants_value and token[0] == "(":
            brackets.append((None, column))
        elif wants_value:
            step, wants_value = _term(token, column), False
        elif token.lastgroup == "call":
            brackets.append((_OPERATORS[token[11]], column))
            wants_value = True
        elif token.lastgroup == "negate":
            step = NEGATE
        elif token[0] == ")" and brackets:
            step, column = brackets.pop()
        else:
            message = f"expected .add(), .sub(), .mul(), .div(), .pow() or .neg(), not '{token[0][:20]}'"
            raise ExpressionError(message, column)
        if step is not None:
            code.append(step)
            columns.append(column)

    if wants_value:
        raise ExpressionError("a value is missing at the end", len(text.rstrip()) + 1)
    if brackets:
        raise ExpressionError("this bracket is never closed", brackets[-1][1])
    references = tuple(step for step in code if type(step) is Reference)
    return Expression(text, tuple(code), tuple(columns), references)


def _term(token: re.Match[str], column: int) -> Step:
    match token.lastgroup:
        case "variable" if token[3] in _NAMES:
            return Reference(read_id(token[2], column), _NAMES[token[3]])
        case "variable":
            raise ExpressionError(f"'{token[3][:20]}' is not a property", token.start(3) + 1)
        case "lookup":
            return Reference(read_id(token[6], column), "tempo" if token[5] == "Tempo" else "measureLength")
        case "fraction" | "number":
            try:
                return _ratio(token[8] or token[0], token[9] or "1")
            except ZeroDivisionError:
                raise ExpressionError("division by zero", token.start(9) + 1) from None
        case "word" if token[0] in _NAMES:
            return Reference(BASE, _NAMES[token[0]])
    message = f"expected a number, new Fraction(n, d) or a note's getVariable('name') at '{token[0][:20]}'"
    raise ExpressionError(message, column)


@lru_cache(maxsize=4096)
def _ratio(numerator: str, denominator: str) -> Fraction:
    return read_decimal(numerator) / read_decimal(denominator)
