"""Holds an instance's slots and ports in a local struct, `r`, while it runs many frames.

Every function that sees `r` is inlined and nothing indexes it at run time, so the C compiler breaks
it up into registers. Work that depends only on parameters then leaves the frame loop by itself.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

from ...ir import code as ir
from ...ir.code import Block, Function, Variable
from ...ir.layout import size_of
from ...ir.program import Endpoint, Node
from ...ir.types import Struct, Type, Vector
from ...ir.walk import descendants
from ...lower.build import load, method
from ...lower.flatten import MAX_EXPANDED_SIZE, MAX_UNROLLED_PASSES
from ...lower.unit import Resumption
from ..definition import OWN_NAME, Definition, define, unique_name
from ..expressions import Expressions
from ..instance import CACHE_LINE, Instance, Key, port_type
from ..library import Library
from ..scope import Scope
from ..writer import Writer
from .slots import MAX_SLOT_BYTES, Slot, find_slots
from .usage import steady_frame, touched_by_events, usage_of

# IR nodes. Inlining more than this into one frame would cost seconds of C compiling.
_MAX_FRAME_SIZE = 40000
# Less for a graph, whose many small nodes give the C compiler far more values to place.
_MAX_GRAPH_SIZE = 4000


@dataclass(eq=False)
class Registers:
    frame: Function  # flattened, with its slots in place
    resumption: Resumption | None
    slots: tuple[Slot, ...]
    written: frozenset[Variable]  # the slots that a frame may change
    addressed: frozenset[Variable | Endpoint]
    names: dict[Key, str]  # of the slots and ports in `r`
    children: dict[Node, Registers]
    count: int  # roughly how many registers its lasting values take
    is_memoryless: bool


_registers: WeakKeyDictionary[Instance, dict[bool, Registers | None]] = WeakKeyDictionary()


def registers_of(library: Library, instance: Instance, gets_events: bool) -> Registers | None:
    """None for an instance that is better left in memory.

    Handlers work on memory. So if it `gets_events` between frames, whatever they touch stays there.
    """
    variants, gets_events = _registers.setdefault(instance, {}), gets_events and bool(instance.handlers)
    if gets_events not in variants:
        frame, size = steady_frame(instance), usage_of(instance, library.functions).size
        is_suited = not instance.unit.temporaries and size <= (
            _MAX_GRAPH_SIZE if instance.unit.is_graph else _MAX_FRAME_SIZE
        )
        variants[gets_events] = (
            _choose(library, instance, frame, gets_events) if frame and is_suited else None
        )
    return variants[gets_events]


def _choose(library: Library, instance: Instance, frame: Function, gets_events: bool) -> Registers:
    unit, usage = instance.unit, usage_of(instance, library.functions)
    gets_events |= unit.is_graph and usage.sends_events
    shared = touched_by_events(instance, library.functions) if gets_events else set()
    fields = {each.variable for each in unit.fields if each.variable not in shared}
    slotted = find_slots(library.flattener.flatten(frame).body, fields - usage.lent)
    flat = method(frame.name, frame.scope, frame.span, (), slotted.body.statements)
    body, effects = library.functions.lower(flat)

    slots, written, resumption = slotted.slots, set(effects.writes), unit.resumption
    written.update(each.variable for each in descendants(body) if isinstance(each, ir.Declare | ir.ForRange))
    if resumption:
        assert isinstance(body.statements[-1], Block)
        resumption = replace(resumption, body=body.statements[-1])
        slots += (Slot(resumption.variable, "resume", load(resumption.variable)),)
        written.add(resumption.variable)

    taken: set[str] = set()
    ports = (
        each
        for each in instance.ports
        if each not in slotted.addressed and each not in shared and size_of(port_type(each)) <= MAX_SLOT_BYTES
    )
    names: dict[Key, str] = {each: unique_name(each.name, taken) for each in ports}
    names |= {each.variable: unique_name(each.name, taken) for each in slots}
    children = _held_nodes(library, instance, gets_events)
    names |= {node: unique_name(node.name, taken) for node in children}
    count = sum(_registers_for(each.variable.type) for each in slots)
    count += sum(child.count * (node.size or 1) for node, child in children.items())
    changes = [each for each in written if each in instance.names or each in names]
    is_memoryless = not changes and not instance.children and not usage.sends_events
    held = frozenset(each.variable for each in slots if each.variable in written)
    return Registers(flat, resumption, slots, held, slotted.addressed, names, children, count, is_memoryless)


def _held_nodes(library: Library, graph: Instance, gets_events: bool) -> dict[Node, Registers]:
    nodes = (
        node for node in graph.children if graph.unit.is_graph and (node.size or 1) <= MAX_UNROLLED_PASSES
    )
    held = {node: registers_of(library, graph.children[node], gets_events) for node in nodes}
    # A value that our own handler sets in a node's input would not reach that node's registers.
    is_set = {node for node, endpoint in graph.unit.held_ports if gets_events and endpoint.kind == "value"}
    return {node: registers for node, registers in held.items() if registers and node not in is_set}


def _registers_for(type_: Type) -> int:
    if isinstance(type_, Struct):
        return sum(_registers_for(member) for _, member in type_.members)
    return -(-size_of(type_) // CACHE_LINE) if isinstance(type_, Vector) else 1


@dataclass(frozen=True, slots=True)
class Held:
    """The C that runs an instance in registers. Each function takes `(cx, self, r)`."""

    struct: Definition
    load: Definition
    frame: Definition
    store: Definition


_held: WeakKeyDictionary[Registers, Held] = WeakKeyDictionary()


def held_code(library: Library, instance: Instance, registers: Registers) -> Held:
    if registers not in _held:
        _held[registers] = _write(library, instance, registers)
    return _held[registers]


def _write(library: Library, instance: Instance, registers: Registers) -> Held:
    unit, names = instance.unit, registers.names
    loader, storer = Writer(library.types), Writer(library.types)
    if unit.phases:
        loader.line(f"{loader.use(library.function(unit.phases[0], instance))} (cx, self);")
    members: list[tuple[Definition, str]] = []
    if instance.outputs:
        # A stage that knows which function this is says so, and the C compiler can then inline it.
        members.append((Definition("cmaj_sender"), "send"))
        loader.line("r->send = self->send;")
    for key, origin, type_, is_kept in held_values(library, instance, registers):
        members.append((library.types.of(type_), names[key]))
        loader.line(f"r->{names[key]} = {origin};")
        if is_kept:
            storer.line(f"{origin} = r->{names[key]};")
    for node, inner in registers.children.items():
        child = held_code(library, instance.children[node], inner)
        members.append((child.struct, names[node] + (f"[{node.size}]" if node.size else "")))
        for subscript in subscripts(node):
            arguments = f"cx, &self->{instance.names[node]}{subscript}, &r->{names[node]}{subscript}"
            loader.line(f"{loader.use(child.load)} ({arguments});")
            storer.line(f"{storer.use(child.store)} ({arguments});")
    struct = struct_of(f"{unit.name}_registers", members)
    scope = _RegisterScope(library, instance, registers, struct)
    load_, store = (
        out.finish(f"{unit.name}_{verb}", f"CMAJ_INLINE void {OWN_NAME} ({scope.parameters(out)})")
        for out, verb in ((loader, "load"), (storer, "store"))
    )
    return Held(struct, load_, library.function_in(registers.frame, scope), store)


def held_values(
    library: Library, instance: Instance, registers: Registers
) -> list[tuple[Key, str, Type, bool]]:
    """Each port and slot in `r`: its C place under `self`, its type, and whether it must be put back."""
    code = Expressions(Scope(library, instance), Writer(library.types))
    values: list[tuple[Key, str, Type, bool]] = [
        (each, f"self->{instance.names[each]}", port_type(each), each.kind == "value" and not each.is_input)
        for each in instance.ports
        if each in registers.names
    ]
    for slot in registers.slots:
        values.append(
            (slot.variable, code.text(slot.origin), slot.variable.type, slot.variable in registers.written)
        )
    return values


def subscripts(node: Node) -> list[str]:
    return [f"[{i}]" for i in range(node.size)] if node.size else [""]


def struct_of(stem: str, members: list[tuple[Definition, str]]) -> Definition:
    lines = "".join(f"    {type_.name} {name};\n" for type_, name in members) or "    char nothing;\n"
    return define(stem, f"typedef struct\n{{\n{lines}}} @;\n", (type_ for type_, _ in members))


class FrameScope(Scope):
    """For code that runs in every frame, or is called from such code."""

    is_hot = True

    def __init__(self, library: Library, instance: Instance | None, is_inlined: bool = True) -> None:
        super().__init__(library, instance)
        self.storage_class = "CMAJ_INLINE" if is_inlined else "static inline"

    @property
    def key(self) -> str:
        return f"{self.storage_class} in a frame"

    def callee(self, function: Function) -> tuple[Definition, str]:
        is_small = self.library.functions.effects(function).size <= MAX_EXPANDED_SIZE
        return self.library.function_in(function, FrameScope(self.library, None, is_small)), "cx"


class _RegisterScope(FrameScope):
    sender = "r->send"

    def __init__(
        self, library: Library, instance: Instance, registers: Registers, struct: Definition
    ) -> None:
        super().__init__(library, instance)
        self._registers = registers
        self._struct = struct

    def parameters(self, out: Writer) -> str:
        return f"{super().parameters(out)}, {out.use(self._struct)}* r"

    def resumption(self, function: Function) -> Resumption | None:
        return self._registers.resumption

    def member(self, key: Key) -> str:
        names = self._registers.names
        return f"r->{names[key]}" if key in names else super().member(key)

    def node_member(self, node: Node, subscript: str, key: Key) -> str:
        child = self._registers.children.get(node)
        if child and key in child.names:
            return f"r->{self._registers.names[node]}{subscript}.{child.names[key]}"
        return super().node_member(node, subscript, key)

    def node_callee(self, node: Node, subscript: str, function: Function) -> tuple[Definition, str]:
        child = self._registers.children.get(node)
        if not child or function in self.instance.children[node].handlers.values():
            return super().node_callee(node, subscript, function)
        frame = held_code(self.library, self.instance.children[node], child).frame
        in_state, in_registers = self.instance.names[node], self._registers.names[node]
        return frame, f"cx, &self->{in_state}{subscript}, &r->{in_registers}{subscript}"
