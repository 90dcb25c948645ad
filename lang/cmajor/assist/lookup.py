"""Finds what a name means at a place in a file, among a patch's sources and `std`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fnmatch import fnmatchcase

from ..source import Source
from .outline import MODULES, Symbol, locals_before, outline

# Aliases, nodes and hoisted endpoints lead to others, and in a half-typed file may go in circles.
_MOST_HOPS = 8


class Index:
    def __init__(self, sources: Sequence[Source]) -> None:
        self._roots = [outline(source).root for source in sources]

    def modules(self) -> Iterator[Symbol]:
        waiting = list(reversed(self._roots))
        while waiting:
            module = waiting.pop()
            yield module
            waiting += [member for member in reversed(module.members) if member.kind in MODULES]

    def enclosing(self, source: Source, offset: int) -> Symbol:
        scope = outline(source).root
        while inner := [
            member
            for member in scope.members
            if member.start < offset < member.end
            and member.kind in (*MODULES, "struct", "function", "handler")
        ]:
            scope = inner[-1]
        return scope

    def visible(self, source: Source, offset: int) -> list[Symbol]:
        """Every symbol that can be named without qualification, nearest first."""
        return self._visible_from(self.enclosing(source, offset), offset)

    def _visible_from(self, innermost: Symbol, offset: int) -> list[Symbol]:
        symbols = locals_before(innermost, outline(innermost.source).tokens, offset)
        scope: Symbol | None = innermost
        while scope:
            if scope.kind == "struct":
                symbols.append(
                    Symbol(
                        "this",
                        "variable",
                        scope.source,
                        scope.offset,
                        scope.signature,
                        (scope.name,),
                        parent=scope,
                    )
                )
            else:
                symbols += self._declared_in(scope)
            scope = scope.parent
        for intrinsics in self._namespaces(("std", "intrinsics")):
            symbols += intrinsics.members
        return [symbol for symbol in symbols if symbol.kind != "handler"]

    def _declared_in(self, scope: Symbol) -> list[Symbol]:
        """A namespace can be opened many times, in many files."""
        if scope.kind != "namespace":
            return scope.members
        names: list[str] = []
        while scope.parent:
            names.insert(0, scope.name)
            scope = scope.parent
        return [member for part in self._namespaces(names) for member in part.members]

    def _namespaces(self, names: Sequence[str]) -> list[Symbol]:
        parts = self._roots
        for name in names:
            parts = [
                each
                for part in parts
                for each in part.members
                if each.name == name and each.kind == "namespace"
            ]
        return parts

    def resolve(self, names: Sequence[str], among: list[Symbol], hops: int = _MOST_HOPS) -> list[Symbol]:
        """What `a::b.c` names: one symbol, or a function's overloads."""
        found = [symbol for symbol in among if symbol.name == names[0]]
        for name in names[1:]:
            inner = next((members for each in found if (members := self.members_of(each, hops))), [])
            found = [symbol for symbol in inner if symbol.name == name]
        return found

    def members_of(self, symbol: Symbol, hops: int = _MOST_HOPS) -> list[Symbol]:
        """What can follow `symbol` and a `.` or `::`."""
        if symbol.kind in ("namespace", "enum"):
            return self._declared_in(symbol)
        if symbol.kind == "struct":
            return symbol.members + self._functions_of(symbol)
        if hops <= 0:
            return []
        if symbol.kind in MODULES:
            return [each for member in symbol.members for each in self._expanded(member, hops - 1)]
        if not symbol.refers_to or symbol.parent is None:
            return []
        among = [
            each
            for each in self._visible_from(symbol.parent, symbol.offset)
            if each.offset != symbol.offset or each.name != symbol.name
        ]
        targets = self.resolve(symbol.refers_to, among, hops - 1)
        members = self.members_of(targets[0], hops - 1) if targets else []
        return [each for each in members if symbol.kind != "node" or each.kind in ("input", "output")]

    def _expanded(self, member: Symbol, hops: int) -> list[Symbol]:
        """For `input node.*`, the endpoints that it stands for."""
        if not (member.hoists[1:] and member.parent and set(member.name) & set("*?")):
            return [] if member.kind == "handler" else [member]
        nodes = self.resolve(member.hoists[:-1], self._visible_from(member.parent, member.offset), hops)
        inner = self.members_of(nodes[0], hops) if nodes else []
        return [
            each for each in inner if each.kind == member.kind and fnmatchcase(each.name, member.hoists[-1])
        ]

    def _functions_of(self, struct: Symbol) -> list[Symbol]:
        """The functions beside a struct that take it first, since `f (s)` can be written `s.f()`."""
        beside = self._declared_in(struct.parent) if struct.parent else []
        return [
            each
            for each in beside
            if each.kind == "function" and each.members and each.members[0].refers_to[-1:] == (struct.name,)
        ]
