"""The playing build's node graph, drawn like a commit graph: a row for each node, and lanes for the wires."""

from __future__ import annotations

import heapq
import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from ...dsp.session.protocol import PatchStatus
from ...lang.cmajor.assist.queries import processor_definition
from ...lang.cmajor.description import NodeInfo
from ...lang.diagnostics import Location
from ..widgets.canvas import Row, fit
from ..widgets.listing import Listing

_PARAMETERS = "(parameters)"
_LANE_ROLES = ("primary", "accent", "number", "string", "type", "annotation")
_WIDEST_NAME = 22
# A node's lane is left out past this many, and its row still names where its outputs go.
_MOST_LANES = 12


@dataclass(slots=True)
class _Vertex:
    name: str
    node: NodeInfo | None = None  # None for one of the graph's own endpoints
    targets: dict[str, None] = field(default_factory=dict)  # the vertices that it feeds, in order
    wires: list[str] = field(default_factory=list)


def graph_rows(nodes: Sequence[NodeInfo], parameters: set[str]) -> list[tuple[str, Row]]:
    """Each row, with the processor that it stands for. Inner graphs follow the one that holds them."""
    children: dict[tuple[str, ...], list[NodeInfo]] = {}
    for node in nodes[1:]:
        children.setdefault(node.path[:-1], []).append(node)
    rows: list[tuple[str, Row]] = []
    for graph in nodes:
        if graph.connections or graph.path in children or not graph.path:
            title = [(f" {'.'.join(graph.path) or graph.processor}", "primary bold")]
            remark = graph.processor if graph.path else "" if graph.connections else "a single processor"
            rows.append((graph.processor, [*title, (f"  {remark}", "muted")]))
            vertices = _in_signal_order(_vertices(graph, children.get(graph.path, []), parameters))
            width = min(_WIDEST_NAME, max((len(_label(vertex)) for vertex in vertices), default=0))
            for vertex, lanes in zip(vertices, _lanes(vertices), strict=True):
                processor = vertex.node.processor if vertex.node else ""
                name = (fit(_label(vertex), width), "bold" if vertex.node else "annotation")
                wires = (f"  {', '.join(vertex.wires)}", "muted")
                rows.append(
                    (
                        processor or graph.processor,
                        [(" ", ""), *lanes, name, (f"  {processor}".rstrip(), "type"), wires],
                    )
                )
    return rows


def _label(vertex: _Vertex) -> str:
    return f"{vertex.name}[{vertex.node.size}]" if vertex.node and vertex.node.size else vertex.name


def _vertices(graph: NodeInfo, children: list[NodeInfo], parameters: set[str]) -> dict[str, _Vertex]:
    vertices = {node.path[-1]: _Vertex(node.path[-1], node) for node in children}

    def vertex_of(end: str) -> _Vertex:
        name = re.sub(r"\[.*?\]", "", end.rpartition(".")[0] or end)
        name = _PARAMETERS if name in parameters and "." not in end else name
        return vertices.setdefault(name, _Vertex(name))

    for source, target in graph.connections:
        start, end = vertex_of(source), vertex_of(target)
        wire = (
            f"→ {end.name}" if start.name == _PARAMETERS else f"{source.partition('.')[2]} → {target}".strip()
        )
        if wire not in start.wires:
            start.wires.append(wire)
        start.targets[end.name] = None
    return vertices


def _in_signal_order(vertices: dict[str, _Vertex]) -> list[_Vertex]:
    """Sources before what they feed. A feedback loop is cut at its earliest declared node."""
    listed = sorted(vertices.values(), key=lambda vertex: vertex.node is not None)
    number = {vertex.name: place for place, vertex in enumerate(listed)}
    feeds = dict.fromkeys(vertices, 0)
    for vertex in listed:
        for target in vertex.targets:
            feeds[target] += 1
    ready = [number[name] for name, count in feeds.items() if not count]
    heapq.heapify(ready)
    order: dict[str, _Vertex] = {}
    while len(order) < len(listed):
        vertex = (
            listed[heapq.heappop(ready)]
            if ready
            else next(v for v in listed if v.name not in order and v.targets)
        )
        order[vertex.name] = vertex
        for target in vertex.targets:
            feeds[target] -= 1
            if not feeds[target] and target not in order:
                heapq.heappush(ready, number[target])
    # Each of the graph's inputs goes just above the first thing that it feeds, which keeps lanes short.
    place = {name: row for row, name in enumerate(order)}

    def first_use(vertex: _Vertex) -> float:
        is_input = vertex.node is None and vertex.targets
        return min(place[target] for target in vertex.targets) - 0.5 if is_input else place[vertex.name]

    return sorted(order.values(), key=first_use)


def _lanes(order: list[_Vertex]) -> list[Row]:
    """A vertex's lane runs down to the last vertex that it feeds, and each of those branches off it."""
    place = {vertex.name: row for row, vertex in enumerate(order)}
    lanes: list[set[int]] = []  # for each, the rows that it has still to feed
    rows: list[list[str]] = []
    for row, vertex in enumerate(order):
        feeding = [lane for lane, waiting in enumerate(lanes) if row in waiting]
        for lane in feeding:
            lanes[lane].remove(row)
        free = [lane for lane in [*feeding, *range(len(lanes))] if not lanes[lane]]
        if not free:
            lanes.append(set())
        own = free[0] if free else len(lanes) - 1
        low, high = min([own, *feeding]), max([own, *feeding])
        cells = []
        for lane, waiting in enumerate(lanes):
            if lane == own:
                sign = "●" if vertex.node else "○"
            elif lane in feeding:
                sign = ("├┼┤" if waiting else "╰┴╯")[0 if lane == low else 2 if lane == high else 1]
            else:
                sign = "│" if waiting else "─" if low < lane < high else " "
            cells.append(sign + ("─" if low <= lane < high else " "))
        if own < _MOST_LANES:
            lanes[own] = {place[target] for target in vertex.targets if place[target] > row}
        rows.append(cells)
    return [
        [
            (cell, _LANE_ROLES[lane % len(_LANE_ROLES)])
            for lane, cell in enumerate(cells + ["  "] * (len(lanes) - len(cells)))
        ]
        for cells in rows
    ]


class GraphPane(Listing):
    SCOPES = ("graph", "list")
    LABEL = "Graph"
    JUMP = "g"
    EMPTY = "Nothing is playing."

    def __init__(self) -> None:
        super().__init__()
        self._patch = PatchStatus()
        self._lines: list[tuple[str, Row]] | None = None  # laid out only when someone looks

    def on_mount(self) -> None:
        self.instrument.session.subscribe(PatchStatus, self._receive, self)

    def _receive(self, patch: PatchStatus) -> None:
        self._patch, self._lines = patch, None
        self.redraw()

    def _graph(self) -> list[tuple[str, Row]]:
        if self._lines is None:
            self._lines = graph_rows(self._patch.nodes, {each.id for each in self._patch.parameters})
        return self._lines

    def count(self) -> int:
        return len(self._graph())

    def row(self, index: int, width: int) -> Row:
        return self._graph()[index][1]

    def action_choose(self) -> None:
        if self._graph():
            self.instrument.workspace.ask(
                "definition", self._reveal, processor_definition, self._graph()[self.cursor][0]
            )

    def _reveal(self, location: Location | None) -> None:
        if location:
            self.instrument.workspace.reveal(location)
        else:
            self.instrument.say("That processor is not in the open files.")
