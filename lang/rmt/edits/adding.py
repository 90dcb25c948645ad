"""New notes, silences and bars. Each takes the next id, so it is the module's highest."""

from __future__ import annotations

from ..evaluation import Evaluation
from ..expression import BASE, Expression, Property, Reference
from ..module import Entry, Module
from ..syntax import parse, write
from .writing import BASE_FREQUENCY, fresh_ids


def add_note(piece: Evaluation, beside: int, *, together: bool = False, silent: bool = False) -> Module:
    """A note like `beside`, which follows it or, for a chord, starts `together` with it."""
    parent = piece.module.entries[beside]
    length = parent.expressions.get("duration") if beside != BASE else None
    start = write((Reference(beside, "startTime"),))
    if length and not together:
        start += f" + [{beside}].d"
    expressions: dict[Property, Expression] = {
        "startTime": parse(start),
        "duration": length or parse("beat(base)"),
    }
    if not silent:
        pitch = Reference(beside, "frequency") if parent.kind == "note" else BASE_FREQUENCY
        expressions["frequency"] = parse(write((pitch,)))
    return piece.module.changed([Entry(fresh_ids(piece.module, 1)[0], expressions, parent.color)])


def add_measure(piece: Evaluation, beside: int) -> Module:
    """From the base, a new chain of bars. From a bar, one more on its chain; from a note, on the last."""
    entries = piece.module.entries
    starts = ((id, values.start) for id, values in piece.values.items() if entries[id].kind == "bar")
    bars = {id: float(start) for id, start in starts if start is not None}
    if entries[beside].kind == "bar":
        chain = {beside}
        for id in bars:
            if entries[id].time_source() in chain:
                chain.add(id)
        bars = {id: start for id, start in bars.items() if id in chain}
    last = max(bars, key=bars.__getitem__) if bars and beside != BASE else None
    start = f"[{last}].t + measure([{last}])" if last else "base.t"
    return piece.module.changed([Entry(fresh_ids(piece.module, 1)[0], {"startTime": parse(start)})])
