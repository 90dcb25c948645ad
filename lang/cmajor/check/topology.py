"""Checks on a graph as a whole: feedback, resampling policies and latency."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from ..ir import code as ir
from ..ir.program import Connection, Node, Resampling, Terminal
from ..ir.types import FLOATS, lane_type
from ..ir.walk import descendants
from ..problems import CompileError, Problem

Element = tuple[Node, int]  # a node, or one element of a node array


def _feeding(source: Terminal | ir.Expr) -> Iterator[tuple[Node | None, int | None]]:
    """The nodes that a source takes data from. None stands for the graph's inputs, or every index."""
    if isinstance(source, Terminal):
        yield source.node, source.node_index
        return
    for part in descendants(source):
        if isinstance(part, ir.Read):
            index = part.port.node_index
            yield (
                part.port.node,
                index.value if isinstance(index, ir.Const) and isinstance(index.value, int) else None,
            )


def find_feedback(nodes: Sequence[Node], connections: Sequence[Connection]) -> Problem | None:
    sources: dict[Element, list[tuple[Element, Connection]]] = {}
    for connection in connections:
        for source, target in connection.pairs() if connection.target.node and not connection.delay else ():
            assert target.node
            feeds = sources.setdefault((target.node, target.node_index or 0), [])
            for node, index in _feeding(source):
                if node:
                    feeds += [
                        ((node, i), connection) for i in (range(node.size or 1) if index is None else [index])
                    ]
    finished: set[Element] = set()
    path: dict[Element, None] = {}

    def visit(element: Element) -> None:
        path[element] = None
        for source, connection in sources.get(element, ()):
            if source in path:
                loop = [source, *reversed(list(path)[list(path).index(source) :])]
                route = " -> ".join(f"{node.name}[{i}]" if node.size else node.name for node, i in loop)
                hint = "put a delay somewhere in the loop: a -> [1] -> b"
                raise CompileError(connection.span, f"these nodes feed back with no delay: {route}", hint)
            if source not in finished:
                visit(source)
        del path[element]
        finished.add(element)

    try:
        for node in nodes:
            for index in range(node.size or 1):
                visit((node, index))
    except CompileError as error:
        return error.problem
    return None


def check_resampling(connections: Sequence[Connection]) -> None:
    chosen: dict[tuple[Node, bool], Resampling] = {}
    for connection in connections:
        policy = connection.resampling
        for end in (connection.source, connection.target) if policy else ():
            if (
                not isinstance(end, Terminal)
                or not end.node
                or end.node.ratio == 1
                or end.endpoint.kind != "stream"
            ):
                continue
            assert policy
            type_ = end.endpoint.types[0]
            if policy != "latch" and lane_type(type_) not in FLOATS:
                raise CompileError(connection.span, f"a stream of {type_} can only be resampled with [latch]")
            earlier = chosen.setdefault((end.node, end.endpoint.is_input), policy)
            if earlier != policy:
                side = "inputs" if end.endpoint.is_input else "outputs"
                raise CompileError(
                    connection.span, f"the {side} of '{end.node.name}' already use [{earlier}]"
                )


class Latencies:
    """How late the signal is at each point of a graph, by its slowest path."""

    def __init__(self, own: Mapping[Node, int], connections: Sequence[Connection]) -> None:
        self._own = own
        self._inputs: dict[Node | None, list[Connection]] = {}
        self._arrivals: dict[Node | None, int] = {}
        for connection in connections:
            self._inputs.setdefault(connection.target.node, []).append(connection)

    def arrival(self, node: Node | None) -> int:
        """At a node's inputs or, for None, at the graph's outputs."""
        if node not in self._arrivals:
            self._arrivals[node] = 0  # what a feedback loop sees when it comes back here
            self._arrivals[node] = max(map(self._departure, self._inputs.get(node, ())), default=0)
        return self._arrivals[node]

    def _departure(self, connection: Connection) -> int:
        nodes = {node for node, _ in _feeding(connection.source) if node}
        return max((self.arrival(node) + int(self._own[node] / node.ratio) for node in nodes), default=0)

    def compensated(self, connection: Connection) -> Connection:
        """With the delay that lines it up with the slowest path to the same place."""
        early_by = self.arrival(connection.target.node) - self._departure(connection)
        return replace(connection, delay=connection.delay + early_by) if early_by > 0 else connection
