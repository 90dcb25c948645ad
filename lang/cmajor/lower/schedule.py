"""Which nodes of a graph run, and in what order."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import TypeVar

from ..ir.code import Const, Expr, Read
from ..ir.program import Connection, Node, Terminal
from ..ir.walk import descendants

Item = TypeVar("Item", bound=Hashable)


def sources_of(source: Terminal | Expr) -> list[Terminal]:
    """The terminals that the source of a connection reads."""
    if isinstance(source, Terminal):
        return [source]
    ports = [each.port for each in descendants(source) if isinstance(each, Read)]
    return [
        Terminal(port.endpoint, _constant(port.index), port.node, _constant(port.node_index))
        for port in ports
    ]


def _constant(index: Expr | None) -> int | None:
    return index.value if isinstance(index, Const) and isinstance(index.value, int) else None


def live_nodes(nodes: Sequence[Node], connections: Iterable[Connection]) -> list[Node]:
    """Those with a path to one of the graph's outputs."""
    feeders: dict[Node | None, list[Node | None]] = {}
    for connection in connections:
        sources = (source.node for source in sources_of(connection.source) if source.node)
        feeders.setdefault(connection.target.node, []).extend(sources)
    live = set(_sources_first([None], lambda node: feeders.get(node, ()))[0])
    return [node for node in nodes if node in live]


def running_order(nodes: Sequence[Node], connections: Sequence[Connection]) -> list[tuple[Node, int | None]]:
    """Each node after all that feed it. An array runs whole, unless its elements feed each other."""
    undelayed = [each for each in connections if not each.delay and each.target.node]
    feeders: dict[Node | None, list[Node]] = {}
    for connection in undelayed:
        sources = (source.node for source in sources_of(connection.source) if source.node)
        feeders.setdefault(connection.target.node, []).extend(sources)
    order, has_cycle = _sources_first(nodes, lambda node: feeders.get(node, ()))
    return _element_order(nodes, undelayed) if has_cycle else [(node, None) for node in order]


def _element_order(nodes: Sequence[Node], connections: Sequence[Connection]) -> list[tuple[Node, int | None]]:
    feeders: dict[tuple[Node | None, int | None], list[tuple[Node, int | None]]] = {}
    for connection in connections:
        for source, target in connection.pairs():
            ends = (end for each in sources_of(source) for end in each.elements())
            feeders.setdefault((target.node, target.node_index), []).extend(
                (end.node, end.node_index) for end in ends if end.node
            )
    elements: list[tuple[Node, int | None]] = []
    for node in nodes:
        elements += [(node, i) for i in range(node.size)] if node.size else [(node, None)]
    return _sources_first(elements, lambda element: feeders.get(element, ()))[0]


def _sources_first(
    items: Iterable[Item], feeders: Callable[[Item], Iterable[Item]]
) -> tuple[list[Item], bool]:
    """Depth first, with a stack of its own because a chain may be thousands of nodes long."""
    order: list[Item] = []
    finished: dict[Item, bool] = {}
    has_cycle = False
    for item in items:
        if item in finished:
            continue
        finished[item] = False
        stack = [(item, iter(feeders(item)))]
        while stack:
            for feeder in stack[-1][1]:
                if feeder not in finished:
                    finished[feeder] = False
                    stack.append((feeder, iter(feeders(feeder))))
                    break
                has_cycle |= not finished[feeder]
            else:
                order.append(stack.pop()[0])
                finished[order[-1]] = True
    return order, has_cycle
