"""Hints for misspelt names."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from difflib import get_close_matches

from ..syntax import tree
from . import library, names
from .scope import Scope

_LIKENESS = 0.7


def closest(name: str, candidates: Iterable[str]) -> str:
    by_lower_case = {candidate.lower(): candidate for candidate in candidates if candidate != name}
    matches = get_close_matches(name.lower(), by_lower_case, n=1, cutoff=_LIKENESS)
    return f"did you mean '{by_lower_case[matches[0]]}'?" if matches else ""


def for_name(scope: Scope, name: str) -> str:
    """The nearest name in scope, or else the place in `std` that has this very name."""
    visible = [*names.BUILT_IN_CONSTANTS, "advance", "console", "float", "float32", "float64", "int", "bool"]
    visible += [found for found, _ in _declared(library.declarations("intrinsics"), "")]
    block: Scope | None = scope
    while block:
        visible += block.names
        block = block.parent
    for module in names.enclosing_modules(scope.module):
        visible += [*module.symbols, *module.functions]
    if hint := closest(name, visible):
        return hint
    paths = (path for found, path in _declared(library.whole().members, "std") if found == name)
    return next((f"did you mean '{path}'?" for path in paths), "")


def _declared(members: Iterable[tree.Member], path: str) -> Iterator[tuple[str, str]]:
    for member in members:
        if isinstance(member, tree.Module):
            inner = f"{path}::{member.header.name}"
            yield member.header.name, inner
            if member.header.kind == "namespace":
                yield from _declared(member.members, inner)
        elif isinstance(member, tree.Function | tree.Struct | tree.Enum | tree.Variable):
            yield member.name, f"{path}::{member.name}"
