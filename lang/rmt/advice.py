"""Warnings: what evaluates, but probably does not sound as its author meant."""

from __future__ import annotations

from collections.abc import Iterator

from . import instruments, limits
from .evaluation import Evaluation
from .expression import BASE
from .module import Entry
from .numbers import is_positive
from .problems import Problem
from .values import Values


def advise(evaluation: Evaluation) -> Iterator[Problem]:
    entries = evaluation.module.entries
    if len(entries) - 1 > limits.COMPOSE_MAX_NOTES:
        message = f"RMT Compose will not open more than {limits.COMPOSE_MAX_NOTES:,} notes"
        yield Problem(message, severity="warning", path=("notes",))
    for id, entry in entries.items():
        for key, message in _doubts(entry, evaluation.values[id], entries[BASE]):
            yield Problem(message, id, key, severity="warning")


def _doubts(entry: Entry, values: Values, base: Entry) -> Iterator[tuple[str | None, str]]:
    if entry.instrument and entry.instrument.lower() not in instruments.NAMES:
        yield "instrument", f"there is no instrument '{entry.instrument[:40]}'; {instruments.DEFAULT} plays"
    if "tempo" in entry.expressions and float(values.tempo) < 0:
        yield "tempo", "it is negative"
    if BASE in entry.targets and "duration" not in base.expressions:
        for name, expression in entry.expressions.items():
            if (BASE, "duration") in expression.references:
                yield name, "the base has no duration, so base.d counts as 1 second"
    if values.start is None:
        yield None, "it has no startTime, so it has no place in the piece"
    if entry.kind == "note":
        if values.duration is None:
            yield None, "it has no duration, so it is not played"
        for key, value in (("duration", values.duration), ("frequency", values.frequency)):
            if value is not None and not is_positive(value):
                yield key, "it is not above zero, so the note is not played"
