"""A module as it is written: entries with expressions. Edits make new ones and share the rest."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

from .expression import BASE, Expression, Property

Kind = Literal["base", "note", "silence", "bar"]


@dataclass(frozen=True, slots=True)
class Entry:
    """The base note, a note, a silence or a measure bar."""

    id: int
    expressions: Mapping[Property, Expression]
    color: str | None = None
    instrument: str | None = None
    unknown: Mapping[str, object] = field(default_factory=dict)  # keys kept only to be saved again
    targets: frozenset[int] = field(init=False, compare=False)  # every id that it refers to

    def __post_init__(self) -> None:
        targets = {each.target for expression in self.expressions.values() for each in expression.references}
        object.__setattr__(self, "targets", frozenset(targets))

    @property
    def kind(self) -> Kind:
        if self.id == BASE:
            return "base"
        if "frequency" in self.expressions:
            return "note"
        return "silence" if "duration" in self.expressions else "bar"

    def with_expression(self, name: Property, expression: Expression) -> Entry:
        return replace(self, expressions={**self.expressions, name: expression})

    def pitch_source(self) -> int | None:
        """The entry that this one takes its pitch from, and so its instrument."""
        frequency = self.expressions.get("frequency")
        source = None
        for target, quantity in frequency.references if frequency else ():
            if quantity == "frequency":
                if target != BASE:
                    return target
                source = BASE
        return source

    def time_source(self) -> int | None:
        """The entry that this one's start is measured from."""
        start = self.expressions.get("startTime")
        sources = [each.target for each in start.references if each.quantity == "startTime"] if start else []
        return next((target for target in sources if target != BASE), BASE if sources else None)


@dataclass(frozen=True, slots=True)
class Module:
    entries: Mapping[int, Entry]  # by id, in the file's order, starting with the base
    unknown: Mapping[str, object] = field(default_factory=dict)

    def changed(self, entries: Iterable[Entry] = (), removed: Iterable[int] = ()) -> Module:
        """This module with `entries` added or replaced, and `removed` left out."""
        result = dict(self.entries)
        for id in removed:
            del result[id]
        result.update((entry.id, entry) for entry in entries)
        return Module(result, self.unknown)


def name_of(id: int) -> str:
    return "the base note" if id == BASE else f"note {id}"
