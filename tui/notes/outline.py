"""Lays a module out as the rows of a tree.

A melody is a chain as deep as it is long, so plain indentation would leave the screen within a few
bars. Here a note's largest branch carries straight on below it, and only the others are indented.
Each indent at least halves what is left, so 65,000 notes need no more than 17.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import NamedTuple

from ...lang.rmt.expression import BASE
from ...lang.rmt.module import Entry, Module


class Line(NamedTuple):
    id: int
    guides: str  # what is drawn to the left of the note
    below: int  # how many entries hang from it, however indirectly


def parent_of(entry: Entry, entries: Mapping[int, Entry], by_time: bool) -> int:
    """In a tree by pitch, bars still form their chains, and silences stand under the base."""
    if by_time:
        parent = entry.time_source()
    elif entry.kind == "bar":
        parent = entry.time_source()
        parent = parent if parent and entries[parent].kind == "bar" else BASE
    else:
        parent = entry.pitch_source()
    return parent if parent and parent != entry.id else BASE


class Outline:
    def __init__(self) -> None:
        self.lines: list[Line] = []
        self.row_of: dict[int, int] = {}
        self.parents: dict[int, int] = {}
        self.depth = 0  # of the widest guides, in cells
        self._entries: Mapping[int, Entry] = {}
        self._settings: tuple[bool, frozenset[int]] = (False, frozenset())

    def update(self, module: Module, by_time: bool, folded: frozenset[int]) -> None:
        """Most edits move no note to another parent, and then the rows stay as they are."""
        entries, before = module.entries, self._entries
        if (by_time, folded) == self._settings:
            if entries is before:
                return
            edited = (entry for id, entry in entries.items() if before.get(id) is not entry and id != BASE)
            if len(entries) == len(before) and all(
                self.parents.get(entry.id) == parent_of(entry, entries, by_time) for entry in edited
            ):
                self._entries = entries
                return
        self._entries, self._settings = entries, (by_time, folded)
        self.parents = {id: parent_of(entries[id], entries, by_time) for id in sorted(entries) if id != BASE}
        self.lines = _lines(self.parents, folded)
        self.row_of = {line.id: row for row, line in enumerate(self.lines)}
        self.depth = max(len(line.guides) for line in self.lines)

    def ancestors(self, id: int) -> set[int]:
        found = set()
        while id != BASE:
            id = self.parents[id]
            found.add(id)
        return found


def _lines(parents: Mapping[int, int], folded: Collection[int]) -> list[Line]:
    children: dict[int, list[int]] = {}
    for id, parent in parents.items():
        children.setdefault(parent, []).append(id)
    order = [BASE]
    for id in order:
        order += children.get(id, ())
    below = dict.fromkeys(order, 0)
    for id in reversed(order[1:]):
        below[parents[id]] += below[id] + 1

    lines = []
    stack = [(BASE, "", "")]  # an id, its guides, and those of the rows under it
    while stack:
        id, guides, under = stack.pop()
        lines.append(Line(id, guides, below[id]))
        if id in folded or id not in children:
            continue
        branches = children[id]
        trunk = max(reversed(branches), key=below.__getitem__)
        if id != BASE and (below[trunk] or len(branches) == 1):
            stack.append((trunk, under, under))
            branches = [branch for branch in branches if branch != trunk]
        else:
            stack.append((branches[-1], under + "╰─", under + "  "))
            branches = branches[:-1]
        stack += ((branch, under + "├─", under + "│ ") for branch in reversed(branches))
    return lines
