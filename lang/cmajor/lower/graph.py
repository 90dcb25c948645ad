"""Lowers a graph to a fixed list of statements that makes one frame."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from ..ir import code as ir
from ..ir.code import Expr, Statement
from ..ir.program import Connection, Endpoint, Node, Processor, Resampling
from .build import for_each, integer, method
from .events import EventWiring
from .resampling import Resampler
from .schedule import live_nodes, running_order, sources_of
from .streams import StreamWiring
from .unit import Field, Turn, Unit


def wire_up(graph: Processor, unit: Unit) -> None:
    """Adds the nodes, the frame function and the event routes to a graph's unit."""
    nodes = live_nodes(graph.nodes, graph.connections)
    targets = {None, *nodes}
    connections = [each for each in graph.connections if each.target.node in targets]
    seen: Counter[str] = Counter()

    def unique(name: str) -> str:
        seen[name] += 1
        return name if seen[name] == 1 else f"{name}#{seen[name]}"

    streams = StreamWiring(connections, unique)
    events = EventWiring(graph, connections, unique)
    resamplers = _resamplers(nodes, connections)

    turns = [
        Turn(node, tuple(streams.feed(node, element)), tuple(_run(node, element, resamplers.get(node))))
        for node, element in running_order(nodes, connections)
    ]
    # The outputs come before the pushes, since they may read what a ring is about to overwrite.
    ticks = [queue.tick() for queue in events.queues]
    turns.append(Turn(None, (*events.releases, *ticks, *streams.feed(None), *streams.pushes)))

    delays = [*(each.variable for each in streams.rings), *(each.variable for each in events.queues)]
    unit.fields += tuple(Field(variable, variable.name, "delay") for variable in delays)
    unit.fields += tuple(field for each in resamplers.values() for field in each.fields)
    unit.nodes = tuple(nodes)
    unit.turns = tuple(turns)
    body = [statement for turn in turns for statement in (*turn.feed, *turn.run)]
    unit.frame = method("frame", graph.name, graph.span, (), body)
    unit.handlers = events.handlers()
    unit.routes = {node: events.routes(node) for node in nodes}


def _run(node: Node, element: int | None, resampler: Resampler | None) -> list[Statement]:
    def run(index: Expr | None) -> list[Statement]:
        return resampler.run(index) if resampler else [ir.AdvanceNode(node, index)]

    if element is not None:
        return run(integer(element))
    return [for_each(node.size, node.span, run)] if node.size else run(None)


def _resamplers(nodes: Sequence[Node], connections: Sequence[Connection]) -> dict[Node, Resampler]:
    policies: dict[Node | None, dict[Endpoint, Resampling | None]] = {
        node: {} for node in nodes if node.ratio != 1
    }
    for connection in connections if policies else ():
        for end in (*sources_of(connection.source), connection.target):
            if end.node in policies and end.endpoint.kind == "stream":
                named = policies[end.node]
                named[end.endpoint] = named.get(end.endpoint) or connection.resampling
    return {node: Resampler(node, policies[node]) for node in nodes if node in policies}
