"""Holds an instance's small state in a local struct, `r`, while it runs many frames.

Every function that sees `r` is inlined and nothing indexes it at run time, so the C compiler breaks
it up into registers. Work that depends only on parameters then leaves the frame loop by itself.
"""

from __future__ import annotations

from dataclasses import dataclass
from weakref import WeakKeyDictionary

from ...ir.code import Function, Variable
from ...ir.layout import size_of
from ...ir.program import Endpoint, Node
from ...ir.types import Struct, Type, Vector
from ..definition import OWN_NAME, Definition, define
from ..instance import CACHE_LINE, Instance, Key, port_type
from ..library import Library
from ..scope import Scope
from ..writer import Writer
from .usage import steady_frame, usage_of

# IR nodes. Inlining more than this into one frame would cost seconds of C compiling.
_MAX_FRAME_SIZE = 40000
# A larger function that sees no `r` is left for the C compiler to inline or not.
_MAX_INLINED_SIZE = 600
_MAX_HELD_BYTES = 1024
# A node array inside a held graph is written out element by element, up to this many.
MAX_UNROLLED_NODES = 8


@dataclass(eq=False, slots=True)
class Registers:
    struct: Definition
    keys: frozenset[Key]
    children: dict[Node, Registers]
    load: Definition
    store: Definition
    count: int  # roughly how many registers its lasting values take


_registers: WeakKeyDictionary[Instance, Registers | None] = WeakKeyDictionary()


def registers_of(library: Library, instance: Instance) -> Registers | None:
    """None for an instance that is better left in memory."""
    if instance not in _registers:
        is_suited = instance.unit.frame and usage_of(instance, library.functions).size <= _MAX_FRAME_SIZE
        _registers[instance] = _build(library, instance) if is_suited else None
    return _registers[instance]


def _build(library: Library, instance: Instance) -> Registers:
    usage, names, unit = usage_of(instance, library.functions), instance.names, instance.unit
    held: dict[Variable | Endpoint, Type] = {each: port_type(each) for each in instance.ports}
    held |= {each.variable: each.variable.type for each in unit.fields if each.variable in usage.used}
    held = {
        key: type_
        for key, type_ in held.items()
        if key not in usage.addressed and size_of(type_) <= _MAX_HELD_BYTES
    }
    children = _held_nodes(library, instance)

    needs = [
        *(library.types.of(type_) for type_ in held.values()),
        *(each.struct for each in children.values()),
    ]
    members = [f"    {library.types.of(type_).name} {names[key]};\n" for key, type_ in held.items()]
    members += [
        f"    {each.struct.name} {names[node]}{f'[{node.size}]' if node.size else ''};\n"
        for node, each in children.items()
    ]
    struct = define(
        f"{unit.name}_registers",
        f"typedef struct\n{{\n{''.join(members) or '    char nothing;'}}} @;\n",
        needs,
    )

    load, store = Writer(library.types), Writer(library.types)
    if unit.phases:
        load.line(f"{load.use(library.function(unit.phases[0], instance))} (cx, self);")
    for key in held:
        load.line(f"r->{names[key]} = self->{names[key]};")
        if key in usage.written and not (isinstance(key, Endpoint) and key.kind == "stream"):
            store.line(f"self->{names[key]} = r->{names[key]};")
    for node, child in children.items():
        for element in [f"{names[node]}[{i}]" for i in range(node.size)] if node.size else [names[node]]:
            load.line(f"{load.use(child.load)} (cx, &self->{element}, &r->{element});")
            store.line(f"{store.use(child.store)} (cx, &self->{element}, &r->{element});")

    def finish(out: Writer, verb: str) -> Definition:
        parameters = f"cmaj_context* cx, {out.use(instance.struct)}* self, {out.use(struct)}* r"
        return out.finish(f"{unit.name}_{verb}", f"CMAJ_INLINE void {OWN_NAME} ({parameters})")

    count = sum(_registers_for(type_) for key, type_ in held.items() if isinstance(key, Variable))
    count += sum(child.count * (node.size or 1) for node, child in children.items())
    return Registers(struct, frozenset(held), children, finish(load, "load"), finish(store, "store"), count)


def _held_nodes(library: Library, graph: Instance) -> dict[Node, Registers]:
    """Handlers work on memory, so a node that may get an event between two frames stays there."""
    if not graph.unit.is_graph:
        return {}
    has_events = usage_of(graph, library.functions).sends_events
    held = {}
    for node, child in graph.children.items():
        if (node.size or 1) <= MAX_UNROLLED_NODES and not (has_events and child.handlers):
            held[node] = registers_of(library, child)
    return {node: registers for node, registers in held.items() if registers}


def _registers_for(type_: Type) -> int:
    if isinstance(type_, Struct):
        return sum(_registers_for(member) for _, member in type_.members)
    return -(-size_of(type_) // CACHE_LINE) if isinstance(type_, Vector) else 1


class InlinedScope(Scope):
    """For a function outside any processor, which may be given a reference into `r`."""

    storage_class = "CMAJ_INLINE"

    @property
    def key(self) -> str:
        return "inlined"

    def callee(self, function: Function) -> tuple[Definition, str]:
        if self.library.functions.effects(function).size > _MAX_INLINED_SIZE:
            return self.library.function(function, None), "cx"
        return self.library.function_in(function, InlinedScope(self.library, None)), "cx"


class RegisterScope(InlinedScope):
    def __init__(self, library: Library, instance: Instance, registers: Registers) -> None:
        super().__init__(library, instance)
        self._registers = registers

    @property
    def key(self) -> str:
        return self.instance.struct.name + self._registers.struct.name

    def parameters(self, out: Writer) -> str:
        return f"{super().parameters(out)}, {out.use(self._registers.struct)}* r"

    def unrolls(self, passes: int) -> bool:
        return self.instance.unit.is_graph and passes <= MAX_UNROLLED_NODES

    def member(self, key: Key) -> str:
        return f"{'r' if key in self._registers.keys else 'self'}->{self.instance.names[key]}"

    def node_member(self, node: Node, subscript: str, key: Key) -> str:
        place, child = super().node_member(node, subscript, key), self._registers.children.get(node)
        return "r" + place.removeprefix("self") if child and key in child.keys else place

    def callee(self, function: Function) -> tuple[Definition, str]:
        if function.in_processor:
            return self.library.function_in(function, self), "cx, self, r"
        return super().callee(function)

    def node_callee(self, node: Node, subscript: str, function: Function) -> tuple[Definition, str]:
        registers, name = self._registers.children.get(node), self.instance.names[node] + subscript
        if not registers:
            return super().node_callee(node, subscript, function)
        return held_frame(
            self.library, self.instance.children[node], registers
        ), f"cx, &self->{name}, &r->{name}"


def held_frame(library: Library, instance: Instance, registers: Registers) -> Definition:
    frame = steady_frame(instance)
    assert frame is not None
    return library.function_in(frame, RegisterScope(library, instance, registers))
