"""Modules to and from JSON values, in the form that RMT Compose writes."""

from __future__ import annotations

import json
from collections.abc import Mapping
from decimal import Decimal

from ..diagnostics import Severity
from ..jsontext import Json, JsonPath
from . import limits
from .expression import BASE, PROPERTIES, Expression, ExpressionError, Property
from .module import Entry, Module
from .problems import ModuleError, Problem
from .syntax import parse

# The published guide has bars in a list of their own. RMT Compose ignores that list, so we read it
# and save its entries among the notes.
_LISTS = ("notes", "measures")
_PROPERTY_KEYS: Mapping[str, Property] = {name: name for name in PROPERTIES}


def read_module(document: Json, warnings: list[Problem] | None = None) -> Module:
    """Raises `ModuleError`. Checks shape and syntax; evaluation checks the references."""
    reader = _Reader()
    module = reader.module(document)
    if errors := [problem for problem in reader.problems if problem.severity == "error"]:
        raise ModuleError(errors)
    if warnings is not None:
        warnings += reader.problems
    return module


def read_entry(id: int, members: Mapping[str, Json]) -> Entry:
    """The reverse of `entry_json`. Raises `ModuleError`."""
    reader = _Reader()
    entry = reader.entry(id, members)
    if errors := [problem for problem in reader.problems if problem.severity == "error"]:
        raise ModuleError(errors)
    return entry


def entry_json(entry: Entry) -> dict[str, Json]:
    members: dict[str, Json] = {} if entry.id == BASE else {"id": entry.id}
    members.update((name, expression.text) for name, expression in entry.expressions.items())
    if entry.color is not None:
        members["color"] = entry.color
    if entry.instrument is not None:
        members["instrument"] = entry.instrument
    return members | {key: value for key, value in entry.unknown.items() if key not in members}


def module_json(module: Module) -> dict[str, Json]:
    notes = [entry_json(entry) for entry in module.entries.values() if entry.id != BASE]
    return {"baseNote": entry_json(module.entries[BASE]), "notes": notes, **module.unknown}


def module_text(module: Module) -> str:
    return json.dumps(module_json(module), indent=2, ensure_ascii=False) + "\n"


def path_of(problem: Problem, document: Json) -> JsonPath:
    """Where in the JSON a problem is."""
    if problem.id is None:
        return problem.path
    key = (problem.key,) if problem.key else ()
    if problem.id == BASE:
        return ("baseNote", *key)
    for name in _LISTS:
        for index, item in enumerate(document[name] if isinstance(document.get(name), list) else ()):
            if isinstance(item, dict) and _id_of(item) == problem.id:
                return (name, index, *key)
    return ()


def _id_of(members: Mapping[str, Json]) -> int | None:
    id: Json = members.get("id")
    if isinstance(id, str) and id.isascii() and id.isdigit() and len(id) < 10:
        id = int(id)
    is_number = isinstance(id, int | float) and not isinstance(id, bool)
    if is_number and 0 < id <= limits.MAX_ID and id == int(id):
        return int(id)
    return None


class _Reader:
    def __init__(self) -> None:
        self.problems: list[Problem] = []

    def module(self, document: Json) -> Module:
        if not isinstance(document, dict) or not isinstance(document.get("baseNote"), dict):
            raise ModuleError([Problem('a module needs a "baseNote" object', path=("baseNote",))])
        if not isinstance(document.get("notes"), list):
            raise ModuleError([Problem('a module needs a "notes" array', path=("notes",))])
        entries = {BASE: self.entry(BASE, document["baseNote"])}
        for name in _LISTS:
            items = document.get(name) or []
            if isinstance(items, list):
                self._add(entries, name, items)
            else:
                self.problems.append(Problem(f'"{name}" must be an array', path=(name,)))
        unknown = {key: value for key, value in document.items() if key not in ("baseNote", *_LISTS)}
        return Module(entries, unknown)

    def _add(self, entries: dict[int, Entry], name: str, items: list[Json]) -> None:
        for index, members in enumerate(items):
            if not isinstance(members, dict):
                message = f'entry {index + 1} of "{name}" must be an object'
            elif (id := _id_of(members)) is None:
                message = f'entry {index + 1} of "{name}" needs a whole "id" from 1 to {limits.MAX_ID}'
            elif id in entries:
                message = f"the id {id} is used twice"
            else:
                entries[id] = self.entry(id, members)
                continue
            self.problems.append(Problem(message, path=(name, index, "id")))

    def entry(self, id: int, members: Mapping[str, Json]) -> Entry:
        expressions: dict[Property, Expression] = {}
        labels: dict[str, str] = {}
        unknown = {}
        for key, value in members.items():
            if key in _PROPERTY_KEYS and value is not None:
                if expression := self._expression(id, key, value):
                    expressions[_PROPERTY_KEYS[key]] = expression
            elif key in ("color", "instrument") and value is not None:
                if isinstance(value, str):
                    labels[key] = value
                else:
                    self._report("it must be a string", id, key)
            elif key != "id" or id == BASE:
                unknown[key] = value
        return Entry(id, expressions, labels.get("color"), labels.get("instrument"), unknown)

    def _expression(self, id: int, key: str, text: Json) -> Expression | None:
        if type(text) in (int, float):
            message = "RMT Compose ignores a number without quotes; saving from here adds them"
            self._report(message, id, key, "warning")
            text = format(Decimal(repr(text)), "f")
        if not isinstance(text, str):
            self._report("an expression must be a string", id, key)
            return None
        try:
            return parse(text)
        except ExpressionError as error:
            self.problems.append(Problem(error.message, id, key, error.column))
            return None

    def _report(self, message: str, id: int, key: str, severity: Severity = "error") -> None:
        self.problems.append(Problem(message, id, key, severity=severity))
