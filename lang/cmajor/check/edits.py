"""Brings templates up to date with new text, dropping only the instances that it changes."""

from __future__ import annotations

from collections.abc import Sequence

from ..syntax import tree
from . import tables
from .scope import Template


def apply(template: Template, header: tree.Header, members: tuple[tree.Member, ...]) -> None:
    if header is template.header and _same(template.members, members):
        return
    old, template.header, template.members = template.members, header, members
    module = template.instances.get(()) if template.is_namespace and not header.parameters else None
    groups = tables.group_modules(members)
    if module and _own(old) == _own(members) and _outline(tables.group_modules(old)) == _outline(groups):
        # The namespace has the same names and the same code of its own, so only its children changed.
        for parts in groups:
            if child := module.templates.get(parts[0].header.name):
                apply(child, parts[0].header, tables.merged_members(parts))
    else:
        for instance in list(template.instances.values()):
            instance.unit.drop()


def _same(old: Sequence[tree.Member], new: Sequence[tree.Member]) -> bool:
    """The parser gives back the very same node for unchanged text, bar the namespaces around it."""
    return len(old) == len(new) and all(
        a is b
        or (
            isinstance(a, tree.Module)
            and isinstance(b, tree.Module)
            and a.header is b.header
            and _same(a.members, b.members)
        )
        for a, b in zip(old, new, strict=True)
    )


def _own(members: Sequence[tree.Member]) -> list[tree.Member]:
    return [member for member in members if not isinstance(member, tree.Module)]


def _outline(groups: Sequence[Sequence[tree.Module]]) -> list[tuple[str, str, bool]]:
    return [
        (parts[0].header.name, parts[0].header.kind, bool(parts[0].header.parameters)) for parts in groups
    ]
