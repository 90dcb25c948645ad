"""The difference between two modules, as JSON, so that an edit to a large one is a small message."""

from __future__ import annotations

import json

from ...lang.jsontext import Json
from ...lang.rmt.expression import BASE
from ...lang.rmt.format import entry_json, read_entry
from ...lang.rmt.module import Module
from ...lang.rmt.problems import ModuleError


def describe(before: Module, after: Module) -> str:
    entries = [
        (id, entry_json(new)) for id, new in after.entries.items() if before.entries.get(id) is not new
    ]
    change: dict[str, Json] = {"entries": entries}
    added = [id for id, _ in entries if id not in before.entries]
    if [*before.entries, *added] != list(after.entries):
        change["ids"] = list(after.entries)
    if before.unknown != after.unknown:
        change["unknown"] = dict(after.unknown)
    return json.dumps(change)


def applied(before: Module, text: str) -> Module:
    """Raises `ModuleError`."""
    try:
        change = json.loads(text)
        entries = before.changed(read_entry(int(id), members) for id, members in change["entries"]).entries
        if "ids" in change:
            entries = {id: entries[id] for id in (BASE, *change["ids"])}
        return Module(entries, dict(change.get("unknown", before.unknown)))
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise ModuleError("the edit does not fit the open module") from None
