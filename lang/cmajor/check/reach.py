"""Follows calls and initialisers from one piece of code to all that it can run."""

from __future__ import annotations

from collections.abc import Iterable

from .scope import Definition, Effects


def effects_from(starts: Iterable[Effects]) -> list[Effects]:
    """The starting code and every function that it calls, directly or not."""
    found = list(dict.fromkeys(starts))
    seen = set(found)
    for effects in found:
        for routine, _ in effects.calls:
            if routine.effects not in seen:
                seen.add(routine.effects)
                found.append(routine.effects)
    return found


def in_start_up_order(definitions: Iterable[Definition]) -> list[Definition]:
    """These variables and all that their initialisers read, each after those that it reads."""
    ordered: list[Definition] = []
    seen: set[Definition] = set()

    def visit(definition: Definition) -> None:
        if definition not in seen:
            seen.add(definition)
            for effects in effects_from([definition.effects]):
                for needed in effects.definitions:
                    visit(needed)
            ordered.append(definition)

    for definition in definitions:
        visit(definition)
    return ordered
