"""Loops of connections that have no delay in them.

Such a loop is an error, unless it runs through a chain's second or later link. The reference does not
notice those, so patches have them. They are opened at the connection whose source would run too late.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from ..ir import code as ir
from ..ir.program import Connection, Node, Terminal
from ..ir.walk import Tree, descendants, rebuild
from ..problems import Problem
from . import folding, topology
from .units import Unit

Element = tuple[Node, int]  # a node, or one element of a node array

_HINT = "put a delay somewhere in the loop: a -> [1] -> b"


@dataclass(frozen=True, slots=True)
class _Loop:
    closer: Connection
    route: tuple[Element, ...]  # from the closer's source to its target, and round to the source again

    def __str__(self) -> str:
        route = " -> ".join(f"{node.name}[{i}]" if node.size else node.name for node, i in self.route)
        return f"these nodes feed back with no delay: {route}"


def _elements_feeding(source: Terminal | ir.Expr) -> Iterator[Element]:
    for node, index in topology.feeding(source):
        if node:
            yield from ((node, i) for i in (range(node.size or 1) if index is None else [index]))


def _loops(nodes: Sequence[Node], connections: Sequence[Connection]) -> Iterator[_Loop]:
    """Walks the nodes as the schedule does: in order, each after its sources."""
    sources: dict[Element, list[tuple[Element, Connection]]] = {}
    for connection in connections:
        for source, target in connection.pairs() if connection.target.node and not connection.delay else ():
            assert target.node
            feeds = sources.setdefault((target.node, target.node_index or 0), [])
            feeds += [(element, connection) for element in _elements_feeding(source)]
    finished: set[Element] = set()
    path: dict[Element, None] = {}

    def visit(element: Element) -> Iterator[_Loop]:
        path[element] = None
        for source, connection in sources.get(element, ()):
            if source in path:
                yield _Loop(connection, (source, *reversed(list(path)[list(path).index(source) :])))
            elif source not in finished:
                yield from visit(source)
        del path[element]
        finished.add(element)

    for node in nodes:
        for index in range(node.size or 1):
            if (node, index) not in finished:
                yield from visit((node, index))


def resolve(
    unit: Unit, nodes: Sequence[Node], connections: list[Connection], later_links: set[Connection]
) -> tuple[list[Connection], Problem | None]:
    """The connections with their loops opened, or else the error for one that cannot be."""
    closers: dict[Connection, list[_Loop]] = {}
    for loop in _loops(nodes, connections):
        closers.setdefault(loop.closer, []).append(loop)
    if not closers:
        return connections, None
    for loop in _loops(nodes, [each for each in connections if each not in later_links]):
        return connections, Problem(loop.closer.span, str(loop), _HINT)
    opened: list[Connection] = []
    for connection in connections:
        opened += _opened(unit, connection, closers[connection]) if connection in closers else [connection]
    return opened, None


def _opened(unit: Unit, closer: Connection, loops: Sequence[_Loop]) -> Iterator[Connection]:
    """A stream that has yet to be written is silent. Values and events come with the next frame."""
    is_stream = _reads_a_stream(closer.source)
    fate = "carries nothing back" if is_stream else "is a frame late"
    unit.warn(closer.span, f"{loops[0]}, so this connection {fate}", _HINT)
    for source, target in closer.pairs():
        late = {loop.route[0] for loop in loops if loop.route[1] == (target.node, target.node_index or 0)}
        pair = replace(closer, source=source, target=target)
        if late.isdisjoint(_elements_feeding(source)):
            yield pair
        elif not is_stream:
            yield replace(pair, delay=1)
        elif not isinstance(source, Terminal):
            yield replace(pair, source=_silenced(source, late))


def _reads_a_stream(source: Terminal | ir.Expr) -> bool:
    if isinstance(source, Terminal):
        return source.endpoint.kind == "stream"
    return any(
        isinstance(each, ir.Read) and each.port.endpoint.kind == "stream" for each in descendants(source)
    )


def _silenced(expr: ir.Expr, late: set[Element]) -> ir.Expr:
    def change(part: Tree) -> Tree:
        if isinstance(part, ir.Read) and not late.isdisjoint(_elements_feeding(part)):
            return folding.zero(part.type)
        return rebuild(part, change)

    silenced = change(expr)
    assert isinstance(silenced, ir.Expr)
    return silenced
