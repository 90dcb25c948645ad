"""Flattens the graphs into one list of tasks, and cuts that into stages.

A graph is opened up unless it has delays or its array elements feed each other. What is not opened
is a leaf, and runs by its frame function.
"""

from __future__ import annotations

from dataclasses import dataclass

from ...ir import code as ir
from ...ir.code import Statement
from ...ir.program import Node
from ...ir.walk import Tree, descendants
from ..instance import Instance
from ..lanes.instance import lanes_of
from ..library import Library
from .cutting import Stage, cut
from .registers import registers_of
from .tasks import Kind, Site, Task, Wire
from .usage import usage_of

# Intrinsics that cost tens of cycles, and that C compilers can run for several frames at once.
_VECTORISED = frozenset({"tanh", "sqrt"})
# A smaller array is as quick one element after another.
_FEWEST_LANES = 3


@dataclass(frozen=True, slots=True)
class Plan:
    main: Site
    stages: list[Stage]
    varying: set[Wire]  # those that may differ from frame to frame
    buffered: list[Wire]  # those that pass between stages, or to or from the host


def plan_stages(library: Library, main: Instance) -> Plan:
    planner = _Planner(library)
    site = Site("s->main", main)
    streams = [Wire(site, each) for each in main.ports if each.kind == "stream"]
    planner.varying.update(streams)
    if planner.can_open(main):
        planner.open(site)
    else:
        planner.add_leaf(site, site, (), is_held=True)
    planner.tasks[-1].writes += [
        wire for wire in streams if not wire.endpoint.is_input and wire not in planner.tasks[-1].writes
    ]

    stages = cut(planner.tasks)
    written = {wire: stage for stage in stages for task in stage.tasks for wire in task.writes}
    crossing = (
        wire
        for stage in stages
        for task in stage.tasks
        for wire in task.reads
        if wire in planner.varying and written.get(wire) is not stage
    )
    return Plan(site, stages, planner.varying, list(dict.fromkeys([*streams, *crossing])))


class _Planner:
    def __init__(self, library: Library) -> None:
        self.tasks: list[Task] = []
        self.varying: set[Wire] = set()
        self._library = library
        # After a node that sends in every frame, later stages would only ever get one frame to run.
        self._in_lockstep = False
        self._functions = library.functions

    def _add(self, task: Task) -> None:
        task.in_lockstep = self._in_lockstep
        self.tasks.append(task)

    def can_open(self, instance: Instance) -> bool:
        unit = instance.unit
        return bool(
            unit.is_graph
            and unit.frame
            and len(unit.turns) == len(unit.nodes) + 1
            and not any(each.role == "delay" for each in unit.fields)
            and not usage_of(instance, self._functions).is_entangled
            and not any(
                self._functions.effects(each).uses_ports
                for each in self._functions.effects(unit.frame).callees
            )
        )

    def open(self, graph: Site) -> None:
        instance = graph.instance
        for node, child in instance.children.items():
            graph.children[node] = Site(
                f"{graph.place}.{instance.names[node]}", child, graph, node, graph.gets_events
            )
        for turn in instance.unit.turns:
            if turn.node and turn.node.ratio != 1:
                # Resampling overwrites a node's inputs, so even a constant must be fed in each frame.
                inner = graph.children[turn.node]
                self.varying.update(Wire(inner, each) for each in inner.instance.ports)
            self._add_feed(graph, turn.feed)
            if turn.node is None:
                continue
            site, is_simple = graph.children[turn.node], turn.node.ratio == 1
            if is_simple and not site.count and self.can_open(site.instance):
                self.open(site)
            elif site.instance.unit.frame:
                # An array's elements must keep in step if their events are to keep their order.
                sends_events = usage_of(site.instance, self._functions).sends_events
                is_simple &= not (site.count and (sends_events or self._in_lockstep))
                is_held = is_simple or not site.count
                self.add_leaf(
                    graph,
                    site,
                    () if is_simple else turn.run,
                    is_held and not (graph.gets_events and _is_set_by_handler(graph, turn.node)),
                )

    def _add_feed(self, graph: Site, statements: tuple[Statement, ...]) -> None:
        ends = [_ends(graph, each) for each in statements]
        for reads, writes in ends:
            # In lockstep, a handler may change any value between two frames.
            if self._in_lockstep or any(wire in self.varying for wire in reads):
                self.varying.update(writes)
        for is_steady in (True, False):
            chosen = [i for i, (_, writes) in enumerate(ends) if (writes[0] not in self.varying) == is_steady]
            reads, writes = (
                list(dict.fromkeys(wire for i in chosen for wire in ends[i][side])) for side in (0, 1)
            )
            # Adding up a node array is worth a stage of its own, to be vectorised.
            is_sum = not is_steady and not self._in_lockstep and any(wire.site.count for wire in reads)
            kind: Kind | None = "memoryless" if is_sum else None
            self._add(Task(graph, tuple(statements[i] for i in chosen), reads, writes, None, kind, is_steady))

    def add_leaf(self, graph: Site, leaf: Site, statements: tuple[Statement, ...], is_held: bool) -> None:
        usage = usage_of(leaf.instance, self._functions)
        leaf.registers = registers_of(self._library, leaf.instance, leaf.gets_events) if is_held else None
        ports = [Wire(leaf, each) for each in leaf.instance.ports]
        reads = [wire for wire in ports if wire.endpoint.is_input]
        writes = [wire for wire in ports if not wire.endpoint.is_input]
        self.varying.update(writes)
        kind: Kind = "plain"
        if leaf.count and not statements:
            kind = "array"
            if leaf.registers and leaf.count >= _FEWEST_LANES:
                leaf.lanes = lanes_of(self._library, leaf.instance, leaf.registers)
        elif not statements and not self._in_lockstep and leaf.registers and leaf.registers.is_memoryless:
            trees = descendants(leaf.registers.frame.body)
            is_costly = any(isinstance(each, ir.Intrinsic) and each.name in _VECTORISED for each in trees)
            kind = "memoryless" if is_costly else "plain"
        self._in_lockstep |= usage.sends_every_frame
        task = Task(
            graph, statements, reads, writes, leaf, kind, sends_events=usage.sends_events, size=usage.size
        )
        self._add(task)
        if self._in_lockstep and usage.sends_events:
            _mark_receivers(leaf)


def _mark_receivers(sender: Site) -> None:
    """Marks every node that the sender's events may reach, through any handlers on the way."""
    senders = [sender]
    for site in senders:
        graph = site.parent
        routes = graph.instance.unit.routes[site.node] if graph and site.node else ()
        for write in (each for route in routes for each in descendants(route.function.body)):
            if graph and isinstance(write, ir.Write):
                target = graph.children[write.port.node] if write.port.node else graph
                target.gets_events |= target is not graph
                senders += [target] * (target not in senders)


def _is_set_by_handler(graph: Site, node: Node) -> bool:
    return any(each is node and endpoint.kind == "value" for each, endpoint in graph.instance.unit.held_ports)


def _ends(graph: Site, statement: Statement) -> tuple[list[Wire], list[Wire]]:
    """The wires that a statement of a feed reads, and the one that it writes."""

    def wires(tree: Tree) -> list[Wire]:
        ports = (each for each in descendants(tree) if isinstance(each, ir.Port))
        return [Wire(graph.children[port.node] if port.node else graph, port.endpoint) for port in ports]

    move = next(each for each in descendants(statement) if isinstance(each, ir.Assign | ir.Update))
    return wires(move.value), wires(move.target)
