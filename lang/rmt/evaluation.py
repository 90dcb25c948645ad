"""Gives every entry of a module its values.

Entries are visited depth first with an explicit stack, each after those it refers to. The results
keep that order, so after an edit one pass over them finds what has to be computed again.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from . import limits
from .expression import BASE, Expression, Property, Reference
from .module import Entry, Module
from .numbers import Value
from .problems import ModuleError, Problem
from .syntax import parse
from .values import Scope, Values

BASE_DEFAULTS: Mapping[Property, Expression] = {
    "frequency": parse("440"),
    "startTime": parse("0"),
    "tempo": parse("60"),
    "beatsPerMeasure": parse("4"),
    "measureLength": parse("beat(base) * base.bpm"),
}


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
            self._values[entry.id] = Scope(entry, self._values, self._by_text).values()
        except ModuleError as error:
            self._fail(error.problems[0], entry.id)


def _at_reference(entry: Entry, target: int, message: str) -> Problem:
    return next(
        Problem(message, entry.id, name, column)
        for name, expression in entry.expressions.items()
        for step, column in zip(expression.code, expression.columns, strict=True)
        if isinstance(step, Reference) and step.target == target
    )
