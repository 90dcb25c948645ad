"""Turns a graph's stream and value connections into assignments between ports."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from ..ir import code as ir
from ..ir.code import Expr, Statement
from ..ir.program import Connection, Endpoint, Node, Terminal
from ..source import Span
from .build import converted, for_each
from .delays import Ring
from .terminals import name_of, place_of, width


@dataclass(frozen=True, slots=True)
class _Wire:
    source: Terminal | Expr
    target: Terminal
    span: Span


class StreamWiring:
    def __init__(self, connections: Sequence[Connection], unique: Callable[[str], str]) -> None:
        self.rings: list[Ring] = []
        self.pushes: list[Statement] = []
        self._wires: dict[Node | None, dict[Endpoint, list[_Wire]]] = {}
        for connection in connections:
            target = connection.target
            if target.endpoint.kind == "event":
                continue
            wires = self._wires.setdefault(target.node, {}).setdefault(target.endpoint, [])
            if not connection.delay:
                wires.append(_Wire(connection.source, target, connection.span))
                continue
            for source, each in connection.pairs():
                value = converted(place_of(source, connection.span), each.endpoint.types[0])
                ring = Ring(unique(f"{name_of(source)}->{name_of(each)}"), value.type, connection.delay)
                self.rings.append(ring)
                self.pushes += ring.push(value, connection.span)
                wires.append(_Wire(ring.oldest(), each, connection.span))

    def feed(self, node: Node | None, element: int | None = None) -> list[Statement]:
        """Sets the inputs of a node, or of one element of it; with no node, the graph's outputs."""
        statements: list[Statement] = []
        for endpoint, wires in self._wires.get(node, {}).items():
            if element is not None:
                wires = [each for wire in wires for each in _pairs(wire) if each.target.node_index == element]
            statements += (
                _sum(wires) if endpoint.kind == "stream" else [_carry(wire, add=False) for wire in wires]
            )
        return statements


def _pairs(wire: _Wire) -> list[_Wire]:
    connection = Connection(wire.source, wire.target, 0, None, wire.span)
    return [_Wire(source, target, wire.span) for source, target in connection.pairs()]


def _sum(wires: list[_Wire]) -> list[Statement]:
    """The first wire to reach an element sets it, and later ones add to it."""
    statements: list[Statement] = []
    reached: set[Terminal] = set()
    for wire in wires:
        targets = wire.target.elements()
        fresh = [each for each in targets if each not in reached]
        reached.update(fresh)
        fans_in = (width(wire.source) or 1) > len(targets)
        if len(fresh) == len(targets) and not fans_in:
            statements.append(_carry(wire, add=False))
            continue
        for target in fresh:
            zero = ir.Zero(target.endpoint.types[0])
            statements.append(_carry(replace(wire, source=zero, target=target), add=False))
        statements.append(_carry(wire, add=True))
    return statements


def _carry(wire: _Wire, add: bool) -> Statement:
    def move(index: Expr | None) -> list[Statement]:
        target = place_of(wire.target, wire.span, index)
        value = converted(place_of(wire.source, wire.span, index), target.type)
        return [ir.Update(target, "+", value) if add else ir.Assign(target, value, wire.span)]

    count = max(width(wire.source) or 1, width(wire.target) or 1)
    return for_each(count, wire.span, move) if count > 1 else move(None)[0]
