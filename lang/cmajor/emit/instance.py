"""The C struct that holds one instance of a processor, and the layout that describes it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple, TypeAlias

from ..description import NodeLayout, StateField, StateLayout
from ..ir.code import Function, Variable
from ..ir.layout import POINTER_SIZE, alignment_of, round_up, size_of
from ..ir.program import Endpoint, Node
from ..ir.types import INT32, Array, Type, Vector
from ..lower.unit import Unit
from .definition import Definition, define, unique_name
from .types import Types

Key: TypeAlias = Variable | Endpoint | Node

CACHE_LINE = 64
# Addresses this far apart share a set of the first-level cache. Delay lines are often a multiple of
# it long, and would evict one another if they lay end to end.
_CACHE_STRIDE = 1024


def port_type(endpoint: Endpoint) -> Type:
    return Array(endpoint.types[0], endpoint.size) if endpoint.size else endpoint.types[0]


class _Member(NamedTuple):
    key: object
    declaration: str
    size: int
    alignment: int


class StructBuilder:
    """Declares members, and works out where a C compiler for this machine will put them."""

    def __init__(self, types: Types) -> None:
        self.needs: list[Definition] = []
        self.offsets: dict[object, int] = {}
        self.size = 0
        self.alignment = 1
        self._types = types
        self._members: list[_Member] = []

    def add(self, key: object, declaration: str, size: int, alignment: int) -> None:
        self._members.append(_Member(key, declaration, size, alignment))

    def add_value(self, key: object, name: str, type_: Type) -> None:
        self.needs.append(self._types.of(type_))
        declaration, size, alignment = f"{self.needs[-1].name} {name}", size_of(type_), alignment_of(type_)
        if size >= CACHE_LINE and isinstance(type_, Vector | Array):
            declaration, alignment = f"CMAJ_ALIGNED ({CACHE_LINE}) {declaration}", CACHE_LINE
        self.add(key, declaration, size, alignment)

    def add_instances(self, key: object, name: str, instance: Instance, count: int | None) -> None:
        self.needs.append(instance.struct)
        declaration = f"{instance.struct.name} {name}{f'[{count}]' if count else ''}"
        self.add(key, declaration, instance.layout.size * (count or 1), instance.alignment)

    def finish(self, fixed: int = 0) -> str:
        """Small members go first, to share cache lines; but the first `fixed` stay where they are."""
        lines = []
        rest = sorted(self._members[fixed:], key=lambda member: member.size >= CACHE_LINE)
        for member in self._members[:fixed] + rest or [_Member(None, "char nothing", 1, 1)]:
            self.offsets[member.key] = round_up(self.size, member.alignment)
            self.size = self.offsets[member.key] + member.size
            self.alignment = max(self.alignment, member.alignment)
            lines.append(f"    {member.declaration};\n")
            if member.size % _CACHE_STRIDE == 0:
                lines.append(f"    char padding{len(lines)}[{CACHE_LINE}];\n")
                self.size += CACHE_LINE
        self.size = round_up(self.size, self.alignment)
        return "".join(lines)


@dataclass(eq=False)
class Instance:
    unit: Unit
    struct: Definition
    alignment: int
    layout: StateLayout  # without its endpoints' values, which only the parent knows the need for
    ports: dict[Endpoint, StateField]
    names: dict[Key, str]
    children: dict[Node, Instance]
    handlers: dict[tuple[Endpoint, Type], Function]
    # The number by which `send` knows each type of each output event.
    outputs: dict[tuple[Endpoint, Type], int]
    starter: Definition | None = None

    def layout_holding(self, endpoints: list[Endpoint]) -> StateLayout:
        held = tuple(self.ports[each] for each in endpoints if each in self.ports)
        return replace(self.layout, fields=self.layout.fields + held) if held else self.layout


def build_instance(unit: Unit, children: dict[Node, Instance], types: Types) -> Instance:
    builder = StructBuilder(types)
    taken: set[str] = set()
    names: dict[Key, str] = {}
    events = [each for each in unit.endpoints if each.kind == "event" and not each.is_input]
    ports = [each for each in unit.endpoints if each.kind != "event"]
    outputs = {pair: i for i, pair in enumerate((each, type_) for each in events for type_ in each.types)}

    if outputs:
        builder.add("send", "cmaj_sender send", POINTER_SIZE, POINTER_SIZE)
        builder.add_value("element", "element", INT32)
    if unit.uses_id:
        builder.add_value("id", "id", INT32)
    for endpoint in ports:
        names[endpoint] = unique_name(endpoint.name, taken)
        builder.add_value(endpoint, names[endpoint], port_type(endpoint))
    for variable, name, _ in unit.fields:
        names[variable] = unique_name(name, taken)
        builder.add_value(variable, names[variable], variable.type)
    for node, child in children.items():
        names[node] = unique_name(node.name, taken)
        builder.add_instances(node, names[node], child, node.size)

    # Code is cached under the struct's name, so that must change when the events' numbers do.
    sends = "".join(
        f"    /* event {number}: {unique_name(endpoint.name, set())} {types.of(type_).name} */\n"
        for (endpoint, type_), number in outputs.items()
    )
    struct = define(unit.name, f"typedef struct\n{{\n{sends}{builder.finish()}}} @;\n", builder.needs)

    offsets = builder.offsets
    fields = (
        StateField((), name, role, variable.type, offsets[variable]) for variable, name, role in unit.fields
    )
    nodes = (
        NodeLayout(node.name, node.size, offsets[node], child.layout_holding(_held(unit, node)))
        for node, child in children.items()
    )
    return Instance(
        unit,
        struct,
        builder.alignment,
        StateLayout(builder.size, tuple(fields), tuple(nodes)),
        {each: StateField((), each.name, "endpoint", port_type(each), offsets[each]) for each in ports},
        names,
        children,
        {(each.endpoint, each.type): each.function for each in unit.handlers},
        outputs,
    )


def _held(parent: Unit, node: Node) -> list[Endpoint]:
    """The ports of a node whose values last from one frame into the next."""
    return [
        each
        for each in node.processor.endpoints
        if (each.kind == "value" and not each.is_input) or (node, each) in parent.held_ports
    ]
