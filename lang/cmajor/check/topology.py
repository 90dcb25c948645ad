"""Checks on a graph as a whole: resampling policies and latency."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from ..ir import code as ir
from ..ir.program import Connection, Node, Resampling, Terminal
from ..ir.types import FLOATS, lane_type
from ..ir.walk import descendants
from ..problems import CompileError, note


def feeding(source: Terminal | ir.Expr) -> Iterator[tuple[Node | None, int | None]]:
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
                message = f"a stream of {type_} can only be resampled with [latch]"
                notes = (note(connection.span, f"this connection asks for [{policy}]"),)
                raise CompileError(end.endpoint.span, message, notes=notes)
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
        nodes = {node for node, _ in feeding(connection.source) if node}
        return max((self.arrival(node) + int(self._own[node] / node.ratio) for node in nodes), default=0)

    def compensated(self, connection: Connection) -> Connection:
        """With the delay that lines it up with the slowest path to the same place."""
        early_by = self.arrival(connection.target.node) - self._departure(connection)
        return replace(connection, delay=connection.delay + early_by) if early_by > 0 else connection
