"""The values of one entry, computed from those of the entries that it refers to."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import NamedTuple, cast

from . import instruments, numbers
from .expression import BASE, NEGATE, PROPERTIES, Expression, ExpressionError, Property, Quantity, Reference
from .module import Entry, name_of
from .numbers import NumberError, Value
from .problems import ModuleError, Problem

# The base has no duration, but RMT Compose reads `base.d` as 1, and old files rely on it.
BASE_DURATION = Fraction(1)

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


class Scope:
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
                return cast("Value", self._known[BASE].of(quantity))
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
                if isinstance(step, Reference):
                    known = self._known.get(step.target)
                    value = known.of(step.quantity) if known else None
                    stack.append(self._read(step, expression.columns[position]) if value is None else value)
                elif not isinstance(step, str):
                    stack.append(step)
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
