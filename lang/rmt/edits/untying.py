"""Operations that cut dependencies. None changes a value or an instrument of what remains."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from fractions import Fraction

from .. import algebra, limits, numbers, syntax
from ..evaluation import BASE_DEFAULTS, Evaluation
from ..expression import BASE, Code, Property, Quantity, Reference
from ..module import Entry, Module
from ..numbers import Value
from ..problems import ModuleError
from ..values import inherited_instrument
from .writing import BASE_BEAT, BASE_FREQUENCY, BASE_START, with_code, within_range

# Inlining can double an expression at each link of a chain. Past this many steps, the value is
# written against the base instead.
_LONGEST_INLINED = 200


@within_range()
def liberate(piece: Evaluation, ids: Collection[int]) -> Module:
    """Leaves `ids` without dependants, by writing their expressions in wherever they were referred to."""
    if any(piece.module.entries[id].kind in ("base", "bar") for id in ids):
        raise ModuleError("only notes and silences can be liberated")
    return piece.module.changed(_Inliner(piece, set(ids)).rewritten())


@within_range()
def delete_keeping_dependants(piece: Evaluation, ids: Collection[int]) -> Module:
    doomed = _deletable(ids)
    kept = [entry for entry in _Inliner(piece, doomed).rewritten() if entry.id not in doomed]
    return piece.module.changed(kept, doomed)


def delete_with_dependants(piece: Evaluation, ids: Collection[int]) -> Module:
    return piece.module.changed(removed=piece.with_dependants(_deletable(ids)))


def clean_slate(piece: Evaluation) -> Module:
    return piece.module.changed(removed=piece.module.entries.keys() - {BASE})


@within_range()
def evaluate_to_base(piece: Evaluation, ids: Collection[int]) -> Module:
    """Writes `ids` in terms of the base alone."""
    entries = []
    for id in set(ids) - {BASE}:
        entry = piece.module.entries[id]
        for name, expression in entry.expressions.items():
            if name in ("startTime", "duration", "frequency") or any(
                each.target for each in expression.references
            ):
                entry = with_code(
                    entry, name, against_base(piece, name, value_of(piece, Reference(id, name)))
                )
        entries.append(keeping_instrument(piece, entry))
    return piece.module.changed(entries)


def value_of(piece: Evaluation, reference: Reference) -> Value:
    value = piece.values[reference.target].of(reference.quantity)
    assert value is not None, "the module evaluated, so its references have values"
    return value


def against_base(piece: Evaluation, quantity: Quantity, value: Value) -> Code:
    """`value` as a number of the base's beats or a ratio to its pitch, so that it follows the base."""
    base = piece.values[BASE]
    if quantity == "startTime":
        beats = numbers.divide(numbers.subtract(value, value_of(piece, BASE_START)), base.beat)
        return algebra.from_linear({BASE_START: algebra.ONE, BASE_BEAT: algebra.exact(beats)})
    if quantity in ("duration", "measureLength", "beat"):
        return algebra.times(BASE_BEAT, numbers.divide(value, base.beat))
    if quantity == "frequency" and base.frequency:
        return algebra.times(BASE_FREQUENCY, numbers.divide(value, base.frequency))
    return algebra.constant(value)


def keeping_instrument(piece: Evaluation, entry: Entry) -> Entry:
    """`entry`, naming the instrument that it had if it would now inherit another."""
    before = piece.values[entry.id].instrument
    if entry.instrument or before is None or inherited_instrument(entry, piece.values) == before:
        return entry
    return replace(entry, instrument=before)


def _deletable(ids: Collection[int]) -> set[int]:
    if not set(ids) - {BASE}:
        raise ModuleError("the base note cannot be deleted")
    return set(ids) - {BASE}


class _Inliner:
    """Replaces every reference to the `sources`, in order of dependency so that each is done once."""

    def __init__(self, piece: Evaluation, sources: set[int]) -> None:
        self._piece = piece
        self._sources = sources
        self._entries = dict(piece.module.entries)

    def rewritten(self) -> list[Entry]:
        changed = []
        for id in self._piece.values:
            entry = self._entries[id]
            if self._sources.isdisjoint(entry.targets):
                continue
            for name, expression in entry.expressions.items():
                if any(each.target in self._sources for each in expression.references):
                    entry = with_code(entry, name, self._inlined(Reference(id, name), name))
            self._entries[id] = keeping_instrument(self._piece, entry)
            changed.append(self._entries[id])
        return changed

    def _inlined(self, owner: Reference, name: Property) -> Code:
        code = self._entries[owner.target].expressions[name].code
        inlined = algebra.substitute(code, self._definition)
        if any(isinstance(step, Reference) and step.target in self._sources for step in inlined):
            # Only a source that refers to itself leaves a reference behind.
            inlined = algebra.substitute(inlined, self._frozen)
        inlined = algebra.simplified(inlined)
        too_long = len(inlined) > max(_LONGEST_INLINED, len(code))
        if too_long or len(syntax.write(inlined)) > limits.MAX_EXPRESSION_LENGTH:
            return against_base(self._piece, name, value_of(self._piece, owner))
        return inlined

    def _frozen(self, reference: Reference) -> Code | None:
        if reference.target not in self._sources:
            return None
        return against_base(self._piece, reference.quantity, value_of(self._piece, reference))

    def _definition(self, reference: Reference) -> Code | None:
        target, quantity = reference
        if target not in self._sources:
            return None
        written = self._entries[target].expressions
        if quantity != "beat" and quantity in written:
            return written[quantity].code
        if quantity == "beat" and "tempo" in written:
            return (Fraction(60), *written["tempo"].code, "/")
        if quantity == "measureLength" and self._entries[target].kind == "bar" and not self._is_plain(target):
            derived: Code = (Reference(target, "beat"), Reference(target, "beatsPerMeasure"), "*")
            return algebra.substitute(derived, self._definition)
        return (Reference(BASE, quantity),)

    def _is_plain(self, bar: int) -> bool:
        """Whether the bar is as long as the base's measure, and would stay so."""
        usual = BASE_DEFAULTS["measureLength"]
        own_metre = self._entries[bar].expressions.keys() & {"tempo", "beatsPerMeasure"}
        return (
            not own_metre and self._entries[BASE].expressions.get("measureLength", usual).code == usual.code
        )
