"""Gives every entry of a module its values.

Entries are visited depth first with an explicit stack, each after those it refers to. The results
keep that order, so after an edit one pass over them finds what has to be computed again.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple, cast

from . import instruments, limits, numbers
from .expression import BASE, NEGATE, PROPERTIES, Expression, ExpressionError, Property, Quantity, Reference
from .module import Entry, Module, name_of
from .numbers import NumberError, Value
from .problems import ModuleError, Problem
from .syntax import parse

# The base has no duration, but RMT Compose reads `base.d` as 1, and old files rely on it.
BASE_DURATION = Fraction(1)

BASE_DEFAULTS: Mapping[Property, Expression] = {
    "frequency": parse("440"),
    "startTime": parse("0"),
    "tempo": parse("60"),
    "beatsPerMeasure": parse("4"),
    "measureLength": parse("beat(base) * base.bpm"),
}

_OPERATIONS: Mapping[str, Callable[[Value, Value], Value]] = {
    "+": numbers.add,
    "-": numbers.subtract,
    "*": numbers.multiply,
    "/": numbers.divide,
    "^": numbers.power,
}


class Values(NamedTuple):
    """One entry's values, in seconds, hertz and beats per minute. `None` is a property it lacks."""

    start: Value | None
    duration: Value | None
    frequency: Value | None
    tempo: Value
    beats_per_measure: Value
    measure_length: Value
    beat: Value
    instrument: str | None

    def of(self, quantity: Quantity) -> Value | None:
        return cast("Value | None", self[_POSITION[quantity]])


_POSITION: dict[Quantity, int] = {name: position for position, name in enumerate(PROPERTIES)}
_POSITION["beat"] = len(PROPERTIES)
_PLAIN = {"startTime", "duration", "frequency"}
_METRE: tuple[Quantity, ...] = ("tempo", "beatsPerMeasure", "measureLength", "beat")


@dataclass(frozen=True, slots=True)
class Evaluation:
    """A sound module with its values."""

    module: Module
    values: Mapping[int, Values]  # by id; each comes after all that it depends on

    def with_dependants(self, ids: Iterable[int]) -> set[int]:
        """`ids` and every entry that depends on one of them, however indirectly."""
        found = set(ids)
        if BASE in found:
            return found | self.values.keys()
        entries = self.module.entries
        for id in self.values:
            if not found.isdisjoint(entries[id].targets):
                found.add(id)
        return found


def evaluate(module: Module, previous: Evaluation | None = None) -> Evaluation:
    """Raises `ModuleError`. With `previous`, only what differs from it is computed."""
    pending: Iterable[int] = module.entries
    values: dict[int, Values] = {}
    if previous and previous.module.entries[BASE] is module.entries[BASE]:
        before = previous.module.entries
        edited = [id for id, entry in module.entries.items() if before.get(id) is not entry]
        stale = previous.with_dependants([*edited, *(before.keys() - module.entries.keys())])
        values = dict(previous.values)
        for id in stale:
            values.pop(id, None)
        pending = sorted(id for id in stale if id in module.entries)
    _Walk(module.entries, values).run(pending)
    return Evaluation(module, values)


class _Walk:
    def __init__(self, entries: Mapping[int, Entry], values: dict[int, Values]) -> None:
        self._entries = entries
        self._values = values
        self._failed: set[int] = set()  # with their dependants, which are not reported again
        self._problems: list[Problem] = []
        self._by_text: dict[str, Value] = {}

    def run(self, ids: Iterable[int]) -> None:
        if BASE not in self._values:
            self._base()
        for id in ids if BASE in self._values else ():
            if id not in self._values and id not in self._failed:
                self._visit(id)
            if len(self._problems) >= limits.MAX_PROBLEMS:
                break
        if self._problems:
            raise ModuleError(self._problems)

    def _base(self) -> None:
        base = self._entries[BASE]
        for target in sorted(base.targets - {BASE}):
            message = f"it cannot refer to note {target}, because every note depends on the base"
            self._problems.append(_at_reference(base, target, message))
        if not self._problems:
            self._compute(Entry(BASE, {**BASE_DEFAULTS, **base.expressions}, instrument=base.instrument))

    def _visit(self, first: int) -> None:
        if self._entries[first].targets <= self._values.keys():
            return self._compute(self._entries[first])  # the usual case: files are mostly in order
        path: dict[int, Iterator[int]] = {first: iter(self._entries[first].targets)}
        while path:
            id = next(reversed(path))
            for target in path[id]:
                if target in self._values or target in self._failed or target == id:
                    continue
                if target in path:
                    cycle = list(path)
                    self._report_cycle(cycle[cycle.index(target) :])
                elif target not in self._entries:
                    self._fail(_at_reference(self._entries[id], target, f"there is no note {target}"), id)
                else:
                    path[target] = iter(self._entries[target].targets)
                    break
            else:
                path.popitem()
                self._compute(self._entries[id])

    def _report_cycle(self, cycle: list[int]) -> None:
        chain = " -> ".join(f"[{id}]" for id in [*cycle, cycle[0]])
        problem = _at_reference(self._entries[cycle[0]], cycle[1], f"these notes form a cycle: {chain}")
        self._fail(problem, *cycle)

    def _fail(self, problem: Problem, *ids: int) -> None:
        self._problems.append(problem)
        self._failed.update(ids)

    def _compute(self, entry: Entry) -> None:
        if self._failed and (entry.id in self._failed or not self._failed.isdisjoint(entry.targets)):
            self._failed.add(entry.id)
            return
        try:
            self._values[entry.id] = _Scope(entry, self._values, self._by_text).values()
        except ModuleError as error:
            self._fail(error.problems[0], entry.id)


def _at_reference(entry: Entry, target: int, message: str) -> Problem:
    return next(
        Problem(message, entry.id, name, column)
        for name, expression in entry.expressions.items()
        for step, column in zip(expression.code, expression.columns, strict=True)
        if isinstance(step, Reference) and step.target == target
    )


class _Scope:
    """Computes one entry, whose properties may refer to each other."""

    __slots__ = ("_active", "_by_text", "_entry", "_known")

    def __init__(self, entry: Entry, known: Mapping[int, Values], by_text: dict[str, Value]) -> None:
        """A text has one value wherever it stands, and most modules repeat a few many times."""
        self._by_text = by_text
        self._entry = entry
        self._known = known
        self._active: list[Property] = []

    def values(self) -> Values:
        entry = self._entry
        own = {name: self._written(name) for name in entry.expressions}
        frequency = own.get("frequency")
        if frequency is not None and own.keys() <= _PLAIN and entry.id != BASE:
            tempo, beats, measure, beat = self._known[BASE][3:7]
        else:
            tempo, beats, measure, beat = map(self._metre, _METRE)
        instrument = (
            None if frequency is None else entry.instrument or inherited_instrument(entry, self._known)
        )
        return Values(
            own.get("startTime"), own.get("duration"), frequency, tempo, beats, measure, beat, instrument
        )

    def _metre(self, quantity: Quantity) -> Value:
        """Tempo and metre fall back to the base in one step; no chain is followed."""
        written = self._entry.expressions
        if quantity != "beat" and quantity in written:
            return self._written(quantity)
        try:
            if quantity == "beat" and "tempo" in written:
                value = numbers.divide(Fraction(60), self._written("tempo"))
            elif quantity == "measureLength" and self._entry.kind == "bar":
                value = numbers.multiply(self._metre("beatsPerMeasure"), self._metre("beat"))
            else:
                return self._known[BASE][_POSITION[quantity]]  # type: ignore[return-value]
            numbers.check_range(value)
        except NumberError as error:
            message = f"a beat or measure has no length at this tempo: {error}"
            raise ModuleError([Problem(message, self._entry.id, "tempo")]) from None
        return value

    def _written(self, name: Property) -> Value:
        expression = self._entry.expressions[name]
        value = self._by_text.get(expression.text)
        if value is None:
            self._active.append(name)
            try:
                value = self._by_text[expression.text] = self._run(expression)
            except ExpressionError as error:
                raise ModuleError([Problem(error.message, self._entry.id, name, error.column)]) from None
            self._active.pop()
        return value

    def _run(self, expression: Expression) -> Value:
        stack: list[Value] = []
        position = 0
        try:
            for position, step in enumerate(expression.code):
                if type(step) is Reference:
                    known = self._known.get(step[0])
                    value = known and known[_POSITION[step[1]]]
                    stack.append(self._read(step, expression.columns[position]) if value is None else value)  # type: ignore[arg-type]
                elif not isinstance(step, str):
                    stack.append(step)  # type: ignore[arg-type]
                elif step == NEGATE:
                    stack[-1] = numbers.negate(stack[-1])
                else:
                    right = stack.pop()
                    stack[-1] = _OPERATIONS[step](stack[-1], right)
            numbers.check_range(stack[0])
        except NumberError as error:
            raise ExpressionError(str(error), expression.columns[position]) from None
        return stack[0]

    def _read(self, reference: Reference, column: int) -> Value:
        """A value that is not among the known ones: the entry's own, or else missing."""
        target, quantity = reference
        value: Value | None
        if target != self._entry.id:
            value = None
        elif (needed := "tempo" if quantity == "beat" else quantity) in self._active:
            chain = " -> ".join([*self._active[self._active.index(needed) :], needed])
            raise ExpressionError(f"its own properties form a cycle: {chain}", column)
        elif quantity == "startTime" or quantity == "duration" or quantity == "frequency":
            value = self._written(quantity) if quantity in self._entry.expressions else None
        else:
            value = self._own_metre(quantity, column)
        if value is not None:
            return value
        if reference == (BASE, "duration"):
            return BASE_DURATION
        raise ExpressionError(f"{name_of(target)} has no {quantity}", column)

    def _own_metre(self, quantity: Quantity, column: int) -> Value:
        derived = quantity == "measureLength" and quantity not in self._entry.expressions
        if derived and self._entry.kind == "bar" and {"tempo", "beatsPerMeasure"} & set(self._active):
            raise ExpressionError("a bar's length comes from its tempo and beats, which form a cycle", column)
        return self._metre(quantity)


def inherited_instrument(entry: Entry, values: Mapping[int, Values]) -> str:
    """What `entry` plays on if it names no instrument itself."""
    source = entry.pitch_source()
    return (source is not None and values[source].instrument) or instruments.DEFAULT
