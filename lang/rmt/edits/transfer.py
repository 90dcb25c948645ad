"""Operations that give entries new ids: reordering, importing and copying out."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import replace
from fractions import Fraction

from .. import algebra, numbers, syntax
from ..evaluation import Evaluation
from ..expression import BASE, Code, ExpressionError, Property, Reference
from ..module import Entry, Module, name_of
from ..numbers import Value
from ..problems import ModuleError, Problem
from .untying import against_base, keeping_instrument, value_of
from .writing import BASE_START, fresh_ids, with_code, within_range


def reordered_ids(piece: Evaluation) -> dict[int, int]:
    """Old id to new: from 1, bars first, then by start, then by old id."""

    def place(id: int) -> tuple[bool, float, int]:
        return piece.module.entries[id].kind != "bar", float(piece.values[id].start or 0), id

    return {old: new for new, old in enumerate([BASE, *sorted(piece.values.keys() - {BASE}, key=place)])}


def reorder(piece: Evaluation) -> Module:
    new_ids = reordered_ids(piece)
    entries = {new: _renumbered(piece.module.entries[old], new_ids) for old, new in new_ids.items()}
    return Module(entries, piece.module.unknown)


def import_module(piece: Evaluation, guest: Module, target: int, *, at_end: bool = False) -> Module:
    """Adds `guest`'s entries with `target` standing in for their base, or starting where it ends."""
    kind = piece.module.entries[target].kind
    if kind == "silence":
        raise ModuleError(f"{name_of(target)} is a silence, which has no pitch to build on")
    old_ids = sorted(guest.entries.keys() - {BASE})
    if not old_ids:
        raise ModuleError("that module has no notes")
    new_ids = dict(zip(old_ids, fresh_ids(piece.module, len(old_ids)), strict=True))

    def on_target(reference: Reference) -> Code | None:
        if reference.target != BASE or piece.values[target].of(reference.quantity) is None:
            return None
        return (Reference(target, reference.quantity),)

    def after_target(reference: Reference) -> Code | None:
        if reference != BASE_START or not at_end:
            return on_target(reference)
        length = Reference(target, "measureLength" if kind == "bar" else "duration")
        return (Reference(target, "startTime"), length, "+")

    entries = []
    for old in old_ids:
        entry = _renumbered(guest.entries[old], new_ids)
        for name, expression in entry.expressions.items() if target != BASE else ():
            replacement = after_target if name == "startTime" else on_target
            entry = with_code(entry, name, algebra.substitute(expression.code, replacement))
        entries.append(entry)
    return piece.module.changed(entries)


@within_range()
def copy_as_module(piece: Evaluation, ids: Collection[int]) -> Module:
    """A module of `ids` alone, which sounds as they do and starts on `base.t`."""
    chosen = {id for id in ids if id != BASE}
    if not chosen:
        raise ModuleError("select some notes to copy")
    starts = [start for id in chosen if (start := piece.values[id].start) is not None]
    base_start = value_of(piece, BASE_START)
    shift = numbers.subtract(min(starts, key=float, default=base_start), base_start)
    new_ids = {old: new for new, old in enumerate([BASE, *sorted(chosen)])}
    entries = {BASE: piece.module.entries[BASE]}
    for id in sorted(chosen):
        entry = piece.module.entries[id]
        for name in entry.expressions:
            entry = with_code(entry, name, _standing_alone(piece, entry, name, chosen, shift))
        entries[new_ids[id]] = _renumbered(keeping_instrument(piece, entry), new_ids)
    return Module(entries)


def _standing_alone(piece: Evaluation, entry: Entry, name: Property, chosen: set[int], shift: Value) -> Code:
    """The code of one property in a copy of `chosen` that has moved earlier by `shift`."""
    expression = entry.expressions[name]
    anchors = [each for each in expression.references if each.quantity == "startTime"]
    if name == "startTime":
        # A start moves with the copy only if it is another copied start plus some length.
        form = algebra.linear(expression.code) or {}
        follows = len(anchors) == 1 and anchors[0].target in chosen and form.get(anchors[0]) == Fraction(1)
    else:
        follows = not anchors
    if not follows:
        value = value_of(piece, Reference(entry.id, name))
        return against_base(piece, name, numbers.subtract(value, shift) if name == "startTime" else value)

    def outside(reference: Reference) -> Code | None:
        if reference.target == BASE or reference.target in chosen:
            return None
        return against_base(piece, reference.quantity, value_of(piece, reference))

    code = algebra.substitute(expression.code, outside)
    return code if code == expression.code else algebra.simplified(code)


def _renumbered(entry: Entry, new_ids: Mapping[int, int]) -> Entry:
    if all(new_ids.get(id, id) == id for id in (entry.id, *entry.targets)):
        return entry
    try:
        expressions = {name: syntax.renumbered(each, new_ids) for name, each in entry.expressions.items()}
    except ExpressionError as error:
        raise ModuleError([Problem(error.message, entry.id)]) from None
    return replace(entry, id=new_ids[entry.id], expressions=expressions)
