"""Changes to an entry's own properties: typed expressions, pitch, place, length and labels."""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import replace
from fractions import Fraction

from .. import algebra, numbers
from ..evaluation import BASE_DEFAULTS, Evaluation
from ..expression import BASE, Code, ExpressionError, Property, Reference
from ..module import Module, name_of
from ..problems import ModuleError, Problem
from ..syntax import parse
from .writing import BASE_BEAT, with_code, within_range

GRID = Fraction(1, 4)  # of a beat
LENGTHS = (Fraction(4), Fraction(2), Fraction(1), Fraction(1, 2), Fraction(1, 4))  # in beats
DOTTED = (Fraction(1), Fraction(3, 2), Fraction(7, 4))  # by the number of dots
WIDEST_TRANSPOSITION = 16

# These decide an entry's kind and place, so they can be changed but not taken away.
_ESSENTIAL = ("startTime", "duration", "frequency")


def set_expression(piece: Evaluation, id: int, name: Property, text: str) -> Module:
    """Blank text takes away a tempo or metre, so that the base's applies again."""
    entry = piece.module.entries[id]
    if not text.strip() and name not in _ESSENTIAL:
        kept = {key: value for key, value in entry.expressions.items() if key != name}
        return piece.module.changed([replace(entry, expressions=kept)])
    try:
        expression = parse(text)
    except ExpressionError as error:
        raise ModuleError([Problem(error.message, id, name, error.column)]) from None
    for step, column in zip(expression.code, expression.columns, strict=True):
        if id != BASE and isinstance(step, Reference) and step.target == id:
            raise ModuleError([Problem("a note cannot refer to itself", id, name, column)])
    return piece.module.changed([entry.with_expression(name, expression)])


def set_instrument(piece: Evaluation, ids: Collection[int], name: str | None) -> Module:
    """None lets the notes inherit their instrument again."""
    chosen = [piece.module.entries[id] for id in _having(piece, ids, "frequency")]
    return piece.module.changed(replace(entry, instrument=name) for entry in chosen)


def set_color(piece: Evaluation, ids: Collection[int], color: str | None) -> Module:
    return piece.module.changed(replace(piece.module.entries[id], color=color) for id in ids)


def transpose(piece: Evaluation, ids: Collection[int], ratio: Fraction) -> Module:
    """On the base, this moves the whole piece."""
    if ratio == 1 or not Fraction(1, WIDEST_TRANSPOSITION) <= ratio <= WIDEST_TRANSPOSITION:
        raise ModuleError(f"transpose by 1/{WIDEST_TRANSPOSITION} to {WIDEST_TRANSPOSITION}, and not by 1")
    leaders, _ = _leaders(piece, _having(piece, ids, "frequency"), "frequency")
    return piece.module.changed(
        with_code(piece.module.entries[id], "frequency", algebra.scaled(_code(piece, id, "frequency"), ratio))
        for id in leaders
    )


@within_range()
def move(piece: Evaluation, ids: Collection[int], steps: int) -> Module:
    """Moves by `steps` lines of the grid. A group keeps its shape, and nothing passes `base.t`."""
    if BASE in ids:
        raise ModuleError("the base stays where it is; edit its start instead")
    leaders, moving = _leaders(piece, _having(piece, ids, "startTime"), "startTime")
    offset = (algebra.linear(_code(piece, leaders[0], "startTime")) or {}).get(BASE_BEAT)
    offset = offset if isinstance(offset, Fraction) else Fraction(0)
    beats = _on_grid(offset, steps) - offset
    if steps < 0:
        base = piece.values[BASE]
        earliest = min((piece.values[id].start or Fraction(0) for id in moving), key=float)
        room = numbers.divide(numbers.subtract(earliest, base.start or Fraction(0)), base.beat)
        if float(room) <= 0:
            raise ModuleError("nothing can start before the base")
        if float(room) < -beats:
            beats = -room if isinstance(room, Fraction) else -Fraction(math.floor(float(room) * 64), 64)
    shift: Code = (BASE_BEAT, abs(beats), "*", "+" if beats > 0 else "-")
    return piece.module.changed(
        with_code(
            piece.module.entries[id], "startTime", algebra.simplified(_code(piece, id, "startTime") + shift)
        )
        for id in leaders
    )


@within_range()
def resize(piece: Evaluation, ids: Collection[int], steps: int) -> Module:
    """Lengthens by `steps` lines of the grid, down to one."""
    entries = []
    for id in _having(piece, ids, "duration"):
        written = list(algebra.linear(_code(piece, id, "duration")) or {})
        unit = written[0] if len(written) == 1 and written[0] and written[0].quantity == "beat" else BASE_BEAT
        beats = numbers.divide(piece.values[id].duration or Fraction(0), piece.values[unit.target].beat)
        length = _on_grid(beats if isinstance(beats, Fraction) else Fraction(float(beats)), steps)
        entries.append(
            with_code(piece.module.entries[id], "duration", algebra.times(unit, max(GRID, length)))
        )
    return piece.module.changed(entries)


def set_length(piece: Evaluation, ids: Collection[int], beats: Fraction) -> Module:
    code = algebra.times(BASE_BEAT, beats)
    chosen = _having(piece, ids, "duration")
    return piece.module.changed(with_code(piece.module.entries[id], "duration", code) for id in chosen)


@within_range()
def cycle_dots(piece: Evaluation, ids: Collection[int]) -> Module:
    """Plain, dotted, double-dotted, and plain again."""
    entries = []
    for id in _having(piece, ids, "duration"):
        beats = numbers.divide(piece.values[id].duration or Fraction(0), piece.values[BASE].beat)
        following = {
            length * dotted: length * DOTTED[(dots + 1) % len(DOTTED)]
            for length in LENGTHS
            for dots, dotted in enumerate(DOTTED)
        }
        if not isinstance(beats, Fraction) or beats not in following:
            raise ModuleError(f"{name_of(id)} is not 4, 2, 1, 1/2 or 1/4 beats long, so it takes no dot")
        code = algebra.times(BASE_BEAT, following[beats])
        entries.append(with_code(piece.module.entries[id], "duration", code))
    return piece.module.changed(entries)


def _on_grid(beats: Fraction, steps: int) -> Fraction:
    """The grid line `steps` away. From between two lines, the first step is to the nearer side's."""
    line = math.floor(beats / GRID) if steps > 0 else math.ceil(beats / GRID)
    return (line + steps) * GRID


def _code(piece: Evaluation, id: int, name: Property) -> Code:
    return (piece.module.entries[id].expressions.get(name) or BASE_DEFAULTS[name]).code


def _having(piece: Evaluation, ids: Collection[int], name: Property) -> list[int]:
    found = [id for id in ids if piece.values[id].of(name) is not None]
    if not found:
        subject = f"{name_of(next(iter(ids)))} has no" if len(ids) == 1 else "nothing selected has a"
        raise ModuleError(f"{subject} {name}")
    return found


def _leaders(piece: Evaluation, ids: Collection[int], name: Property) -> tuple[list[int], set[int]]:
    """Those of `ids` that follow no other of them in `name`, and everything that changes with them.

    Editing only the leaders keeps a follower from being changed twice.
    """
    chosen = set(ids)
    leaders: list[int] = []
    affected: set[int] = set()
    entries = piece.module.entries
    for id in piece.values:
        expression = None if affected.isdisjoint(entries[id].targets) else entries[id].expressions.get(name)
        if expression and any(
            each.target in affected and each.quantity == name for each in expression.references
        ):
            affected.add(id)
        elif id in chosen:
            leaders.append(id)
            affected.add(id)
    return leaders, affected
