"""One stage as a C function: load the registers, loop over the frames, store the registers."""

from __future__ import annotations

from ...ir.code import Function
from ...ir.program import Endpoint, Node
from ...ir.types import VOID
from ...lower.build import method
from ..definition import OWN_NAME, Definition
from ..expressions import Expressions
from ..instance import Key, port_type
from ..lanes.instance import Lanes
from ..lanes.run import run_lanes
from ..library import Library
from ..startup import sender_of
from ..statements import Statements
from ..writer import Writer
from .cutting import Stage
from .plan import Plan
from .registers import FrameScope, held_code
from .tasks import Site, Task, Wire

# A sum over a node array is written out up to this size, so that its frames can be vectorised.
_MAX_UNROLLED_WIRES = 32


def memory(wire: Wire, subscript: str = "") -> str:
    return f"{wire.site.place}{subscript}.{wire.site.instance.names[wire.endpoint]}"


class StageWriter:
    def __init__(self, library: Library, plan: Plan, buffers: dict[Wire, str], stage: Stage) -> None:
        self.library = library
        self.out = Writer(library.types)
        self._plan = plan
        self._buffers = buffers
        self._stage = stage
        self._leaves = {
            task.leaf: self.out.name(task.leaf.place.rpartition(".")[2]) for task in stage.tasks if task.leaf
        }
        self._locals: dict[Wire, str] = {}
        self._is_steady = False

    def write(self, wires: Definition) -> Definition:
        out, stage = self.out, self._stage
        out.line("cmaj_state* s = CMAJ_GLOBALS (cx);")
        out.line(f"{out.use(wires)}* wires = ({wires.name}*) cx->wires;")
        self._is_steady = True
        for task in stage.tasks:
            if task.is_steady:
                self._statements(task)
        self._is_steady = False
        tasks = [task for task in stage.tasks if not task.is_steady or not task.statements]
        self._name_host_buffers(tasks)
        if tasks and tasks[0].leaf and tasks[0].leaf.lanes:
            self._across_lanes(tasks[0], tasks[0].leaf, tasks[0].leaf.lanes)
        else:
            self._frames(tasks)
        stem = next((leaf.instance.unit.name for leaf in self._leaves), "wiring")
        return out.finish(
            f"{stem}_stage", f"CMAJ_NOINLINE void {OWN_NAME} (cmaj_context* cx, int from, int to)"
        )

    def _across_lanes(self, task: Task, leaf: Site, lanes: Lanes) -> None:
        assert leaf.count
        rows = {
            wire.endpoint: f"wires->{self._buffers[wire]}[frame]"
            for wire in (*task.reads, *task.writes)
            if wire in self._buffers
        }
        run_lanes(Expressions(FrameScope(self.library, None), self.out), lanes, leaf.place, leaf.count, rows)

    def _frames(self, tasks: list[Task]) -> None:
        out, stage, subscript = self.out, self._stage, ""
        if stage.kind == "array":
            assert tasks[0].leaf and tasks[0].leaf.count
            subscript = f"[{out.count(tasks[0].leaf.count, 'element')}]"
        self._move_registers(subscript, loading=True)
        if stage.kind == "memoryless":
            out.line("CMAJ_INDEPENDENT")
        out.open("for (int frame = from; frame < to; ++frame)")
        if stage.sends_events:
            out.line("cx->frame = wires->start + frame;")
        for task in tasks:
            self._task(task, subscript)
        out.close()
        self._move_registers(subscript, loading=False)
        if subscript:
            out.close()

    def _name_host_buffers(self, tasks: list[Task]) -> None:
        for wire in dict.fromkeys(wire for task in tasks for wire in (*task.reads, *task.writes)):
            if wire.site is self._plan.main and wire.endpoint.kind == "stream":
                name = self._buffers[wire]
                self.out.line(f"{self.out.type(port_type(wire.endpoint))}* {name} = wires->{name};")

    def _buffer(self, wire: Wire, subscript: str) -> str:
        is_hosts = wire.site is self._plan.main and wire.endpoint.kind == "stream"
        index = f"[frame]{subscript}" if wire.site.lanes else f"{subscript}[frame]"
        return f"{'' if is_hosts else 'wires->'}{self._buffers[wire]}{index}"

    def _move_registers(self, subscript: str, loading: bool) -> None:
        for leaf, name in self._leaves.items():
            if leaf.registers:
                held = held_code(self.library, leaf.instance, leaf.registers)
                if loading:
                    self.out.line(f"{self.out.use(held.struct)} {name};")
                function = self.out.use(held.load if loading else held.store)
                self.out.line(f"{function} (cx, &{leaf.place}{subscript}, &{name});")
                if loading and leaf.parent and leaf.node and leaf.parent.instance.unit.routes[leaf.node]:
                    sender = sender_of(self.library, leaf.parent.instance, leaf.node)
                    self.out.line(f"{name}.send = {self.out.use(sender)};")

    def place(self, wire: Wire, subscript: str) -> str:
        """Where a wire's value for the current frame is."""
        site = wire.site
        if self._is_steady:
            return memory(wire, subscript)
        if site in self._leaves:
            if site.registers and wire.endpoint in site.registers.names:
                return f"{self._leaves[site]}.{site.registers.names[wire.endpoint]}"
            return memory(wire, subscript)
        if wire in self._locals:
            return self._locals[wire]
        return self._buffer(wire, subscript) if wire in self._buffers else memory(wire, subscript)

    def frame_call(self, leaf: Site, subscript: str) -> tuple[Definition, str]:
        instance, place = leaf.instance, f"cx, &{leaf.place}{subscript}"
        if leaf.registers:
            return held_code(self.library, instance, leaf.registers).frame, f"{place}, &{self._leaves[leaf]}"
        assert instance.unit.frame
        return self.library.function(instance.unit.frame, instance), place

    def _task(self, task: Task, subscript: str) -> None:
        out = self.out
        if task.leaf:
            written = {wire for each in self._stage.tasks for wire in each.writes}
            for wire in task.reads:
                if wire in self._buffers and wire not in written:
                    self._for_elements(wire, subscript, "{place} = {buffer};")
        else:
            for wire in task.writes:
                self._begin_writing(wire)
        if task.statements:
            self._statements(task)
        elif task.leaf and task.leaf.instance.unit.frame:
            definition, arguments = self.frame_call(task.leaf, subscript)
            out.line(f"{out.use(definition)} ({arguments});")
        for wire in task.writes:
            if wire in self._buffers and (wire.site in self._leaves or wire in self._locals):
                self._for_elements(wire, subscript, "{buffer} = {place};")
            if wire in self._locals and wire.endpoint.kind == "value" and not wire.endpoint.is_input:
                out.line(f"{memory(wire)} = {self._locals[wire]};")

    def _begin_writing(self, wire: Wire) -> None:
        """Elements that no connection reaches keep the value that the state block has for them."""
        if wire.site in self._leaves:
            return
        if not wire.site.count:
            self._locals[wire] = self.out.declare(
                port_type(wire.endpoint), self.out.name(wire.endpoint.name), memory(wire)
            )
        elif wire in self._buffers:
            self._for_elements(wire, "", "{buffer} = {memory};")

    def _for_elements(self, wire: Wire, subscript: str, statement: str) -> None:
        count = None if subscript else wire.site.count
        if count:
            subscript = f"[{self.out.count(count)}]"
        buffer = self._buffer(wire, subscript)
        self.out.line(
            statement.format(place=self.place(wire, subscript), buffer=buffer, memory=memory(wire, subscript))
        )
        if count:
            self.out.close()

    def _statements(self, task: Task) -> None:
        unit = task.graph.instance.unit
        body, effects = self.library.functions.lower(
            method("stage", unit.name, unit.start.span, (), task.statements)
        )
        if body.statements:
            self.out.open()
            Statements(Expressions(_GraphScope(self, task.graph), self.out), effects, VOID, None).body(body)
            self.out.close()


class _GraphScope(FrameScope):
    """For the statements of an opened graph, which has no `self`."""

    def __init__(self, stage: StageWriter, graph: Site) -> None:
        super().__init__(stage.library, graph.instance)
        self._stage = stage
        self._graph = graph

    def unrolls(self, passes: int) -> bool:
        return passes <= _MAX_UNROLLED_WIRES

    def member(self, key: Key) -> str:
        if isinstance(key, Endpoint):
            return self._stage.place(Wire(self._graph, key), "")
        return f"{self._graph.place}.{self.instance.names[key]}"

    def node_member(self, node: Node, subscript: str, key: Key) -> str:
        assert isinstance(key, Endpoint)
        return self._stage.place(Wire(self._graph.children[node], key), subscript)

    def processor_property(self, name: str) -> str:
        return f"{self._graph.place}.id" if name == "id" else super().processor_property(name)

    def callee(self, function: Function) -> tuple[Definition, str]:
        if function.in_processor:
            return self.library.function(function, self.instance), f"cx, &{self._graph.place}"
        return super().callee(function)

    def node_callee(self, node: Node, subscript: str, function: Function) -> tuple[Definition, str]:
        return self._stage.frame_call(self._graph.children[node], subscript)
