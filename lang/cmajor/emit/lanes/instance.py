"""The C that runs a group of instances across lanes, and moves their state in and out of them."""

from __future__ import annotations

from dataclasses import dataclass
from weakref import WeakKeyDictionary

from ...ir import code as ir
from ...ir.code import Port, Variable
from ...ir.program import Node
from ...ir.types import BOOL, INT32, VOID, Slice, Type
from ..blocks.registers import FrameScope, Registers, held_values, struct_of, subscripts
from ..definition import OWN_NAME, Definition
from ..expressions import Expressions
from ..instance import Instance, Key
from ..library import Library
from ..statements import Statements
from ..writer import Writer
from .control import Control
from .leaves import NotSuited, is_small, kinds, leaf_count, leaves
from .operations import c_type, splat
from .values import Values

# Work done lane by lane costs about this many times as much as it does in plain code.
_COST_APART = 3


@dataclass(frozen=True, slots=True)
class Lanes:
    struct: Definition
    load: Definition  # (cx, self, r, l) fills the lane l
    store: Definition
    frame: Definition  # (cx, first, stride, live, r), where `live` instances lie `stride` bytes apart
    members: dict[Key, list[str]]
    together: int
    apart: int


_lanes: WeakKeyDictionary[Registers, Lanes | None] = WeakKeyDictionary()


def lanes_of(library: Library, instance: Instance, registers: Registers) -> Lanes | None:
    """None if its code cannot run across lanes, or would mostly have to go lane by lane."""
    lanes = _attempt(library, instance, registers)
    is_held = lanes is not None and all(each in lanes.members for each in instance.ports)
    return lanes if lanes and is_held and lanes.apart * _COST_APART <= lanes.together else None


def _attempt(library: Library, instance: Instance, registers: Registers) -> Lanes | None:
    if registers not in _lanes:
        try:
            _lanes[registers] = _Builder(library, instance, registers).build()
        except NotSuited:
            _lanes[registers] = None
    return _lanes[registers]


class _Builder:
    def __init__(self, library: Library, instance: Instance, registers: Registers) -> None:
        self._library = library
        self._instance = instance
        self._registers = registers
        self._members: dict[Key, list[str]] = {}
        self._children: dict[Node, Lanes] = {}
        self._code = self._new_code()
        self._values = Values(self._code, self._port)

    def _new_code(self) -> Expressions:
        return Expressions(FrameScope(self._library, self._instance), Writer(self._library.types))

    def build(self) -> Lanes:
        instance, names = self._instance, self._registers.names
        loader, storer = self._new_code(), self._new_code()
        if instance.unit.phases:
            setup = self._library.function(instance.unit.phases[0], instance)
            loader.out.line(f"{loader.out.use(setup)} (cx, self);")
        members: list[tuple[Definition, str]] = []
        for key, origin, type_, is_kept in held_values(self._library, instance, self._registers):
            if is_small(type_):
                self._members[key] = [f"{names[key]}{i}" for i in range(leaf_count(type_))]
                members += [
                    (Definition(c_type(kind)), name)
                    for kind, name in zip(kinds(type_), self._members[key], strict=True)
                ]
                vectors = [f"r->{name}" for name in self._members[key]]
                into_lane(loader, vectors, type_, origin)
                if is_kept:
                    out_of_lane(storer, vectors, type_, origin)
                if isinstance(key, Variable):
                    self._values.vectors[key] = vectors
            elif isinstance(key, Variable):
                self._code.names[key] = origin
                if isinstance(type_, Slice) and not is_kept:
                    members += self._hold_slice(key, type_, origin, loader)
        for node, inner in self._registers.children.items():
            child = _attempt(self._library, instance.children[node], inner)
            if child is None:
                raise NotSuited
            self._children[node] = child
            members.append((child.struct, names[node] + (f"[{node.size}]" if node.size else "")))
            for subscript in subscripts(node):
                arguments = f"cx, &self->{instance.names[node]}{subscript}, &r->{names[node]}{subscript}, l"
                loader.out.line(f"{loader.out.use(child.load)} ({arguments});")
                storer.out.line(f"{storer.out.use(child.store)} ({arguments});")

        struct = struct_of(f"{instance.unit.name}_lanes", members)
        load, store = (
            self._finish(code.out, verb, "static", f"* self, {code.out.use(struct)}* r, int l")
            for code, verb in ((loader, "load_lane"), (storer, "store_lane"))
        )
        frame, values = self._frame(struct), self._values
        return Lanes(struct, load, store, frame, self._members, values.together, values.apart)

    def _hold_slice(
        self, variable: Variable, type_: Slice, origin: str, loader: Expressions
    ) -> list[tuple[Definition, str]]:
        name, types = self._registers.names[variable], self._library.types
        self._values.slices[variable] = f"r->{name}data", f"r->{name}size"
        nothing = loader.out.use(self._library.constants.zero(type_.element))
        loader.out.line(f"r->{name}data[l] = {origin}.size ? {origin}.data : &{nothing};")
        loader.out.line(f"r->{name}size[l] = {origin}.size;")
        return [
            (types.of(type_.element), f"const* {name}data[CMAJ_LANES]"),
            (Definition(c_type(INT32)), f"{name}size"),
        ]

    def _finish(self, out: Writer, verb: str, storage: str, parameters: str) -> Definition:
        head = f"{storage} void {OWN_NAME} (cmaj_context* cx, {out.use(self._instance.struct)}{parameters})"
        return out.finish(f"{self._instance.unit.name}_{verb}", head)

    def _frame(self, struct: Definition) -> Definition:
        out = self._code.out
        body, effects = self._library.functions.lower(self._registers.frame)
        if effects.sliced:
            raise NotSuited
        out.line(f"cmaj_i32s m = {splat(BOOL, '1')};")
        plain = Statements(self._code, effects, VOID, None)
        Control(self._values, plain, self._registers, self._advance_node).statement(body)
        return self._finish(
            out, "across_lanes", "CMAJ_INLINE", f"* first, int stride, int live, {out.use(struct)}* r"
        )

    def _element(self, node: Node, index: ir.Expr | None) -> tuple[Lanes, str]:
        if node not in self._children or not isinstance(index, ir.Const | None):
            raise NotSuited
        return self._children[node], f"[{index.value}]" if index else ""

    def _port(self, port: Port) -> list[str] | None:
        members, owner = self._members, "r->"
        if port.node:
            if not self._instance.children[port.node].unit.frame:
                return None
            child, subscript = self._element(port.node, port.node_index)
            members, owner = child.members, f"r->{self._registers.names[port.node]}{subscript}."
        if port.endpoint not in members:
            return None
        vectors = [owner + name for name in members[port.endpoint]]
        if port.index is None:
            return vectors
        if not isinstance(port.index, ir.Const) or not isinstance(port.index.value, int):
            raise NotSuited
        count = leaf_count(port.endpoint.types[0])
        return vectors[port.index.value * count :][:count]

    def _advance_node(self, statement: ir.AdvanceNode) -> None:
        node, out = statement.node, self._code.out
        if not self._instance.unit.is_graph:
            raise NotSuited
        if self._instance.children[node].unit.frame:
            child, subscript = self._element(node, statement.index)
            in_state, in_lanes = (
                self._instance.names[node] + subscript,
                self._registers.names[node] + subscript,
            )
            out.line(f"{out.use(child.frame)} (cx, &first->{in_state}, stride, live, &r->{in_lanes});")
            self._values.together += child.together
            self._values.apart += child.apart


def into_lane(code: Expressions, vectors: list[str], type_: Type, place: str) -> None:
    for vector, leaf in zip(vectors, leaves(code.bind(type_, place)), strict=True):
        code.out.line(f"{vector}[l] = {'-' * (leaf.type is BOOL)}{code.text(leaf)};")


def out_of_lane(code: Expressions, vectors: list[str], type_: Type, place: str) -> None:
    for vector, leaf in zip(vectors, leaves(code.bind(type_, place)), strict=True):
        code.out.line(f"{code.place(leaf, writes=True)} = {vector}[l]{' & 1' * (leaf.type is BOOL)};")
