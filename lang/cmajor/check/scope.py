"""The checker's view of a program: templates, their instances, and the scopes inside them."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, Literal

from ..ir import code as ir
from ..ir.program import Connection, Endpoint, External, Node, Processor
from ..ir.types import Struct
from ..problems import Problem
from ..settings import NO_EXTERNALS, Externals, Settings
from ..source import Span
from ..syntax import tree
from .cells import Cell, Evaluation
from .meanings import Meaning, NodeRef, TypeRef
from .units import Unit

if TYPE_CHECKING:
    from .hoists import Exposure


@dataclass(eq=False)
class World:
    """All that is known under one set of settings. It lasts from build to build."""

    settings: Settings
    externals: Externals = NO_EXTERNALS
    evaluation: Evaluation = field(default_factory=Evaluation)
    units: set[Unit] = field(default_factory=set)
    new_units: int = 0
    # Bodies wait here, so that a constant can call a function that reads that constant's type.
    unchecked: list[Routine] = field(default_factory=list)
    # Twin instances of a processor, at two clock ratios say, declare equal structs.
    structs: dict[Struct, list[StructOrigin]] = field(default_factory=dict)
    std: Template | None = None
    intrinsics: Module | None = None


@dataclass(frozen=True, slots=True)
class StructOrigin:
    module: Module
    span: Span
    const_members: frozenset[int]
    member_count: int  # its own, and those of the structs inside it


@dataclass(eq=False)
class Template:
    """A module as written. Namespaces of one name share a template."""

    header: tree.Header
    members: tuple[tree.Member, ...]
    parent: Module | None
    world: World
    instances: dict[Hashable, Module] = field(default_factory=dict)

    @property
    def is_namespace(self) -> bool:
        return self.header.kind == "namespace"


@dataclass(eq=False)
class Module:
    """A template with its arguments."""

    template: Template
    unit: Unit
    name: str  # qualified
    specialised_name: str  # qualified, with arguments
    arguments: tuple[Argument, ...]
    symbols: dict[str, Cell[Meaning]] = field(default_factory=dict)
    functions: dict[str, Overloads] = field(default_factory=dict)
    templates: dict[str, Template] = field(default_factory=dict)
    wiring: Wiring | None = None
    is_complete: bool = False

    @property
    def kind(self) -> str:
        return self.template.header.kind

    @property
    def is_namespace(self) -> bool:
        return self.template.is_namespace

    def scope(self) -> Scope:
        """A fresh scope for checking one declaration."""
        return Scope(self.template.world, self, self.unit, Effects())

    def qualify(self, name: str) -> str:
        return f"{self.name}::{name}" if self.name else name


@dataclass(frozen=True, slots=True)
class Argument:
    """What a specialisation parameter was given; None takes its default."""

    meaning: Meaning | None
    span: Span
    is_final: bool  # already checked against the parameter


@dataclass(eq=False)
class Wiring:
    """The part of a module that only a processor or graph has."""

    processor: Processor
    ratio: Fraction  # its frames per host frame
    exposures: tuple[Exposure, ...]
    hoists: tuple[tree.Hoist, ...]
    console: Endpoint
    endpoints: Cell[list[Endpoint]]
    connections: Cell[list[Connection]]
    latency: Cell[int]
    implicit_nodes: dict[Hashable, NodeRef] = field(default_factory=dict)
    children: dict[Node, Module] = field(default_factory=dict)
    hoist_connections: list[Connection] = field(default_factory=list)
    timed_connections: list[Connection] | None = None  # those that decide the latency
    later_links: set[Connection] = field(default_factory=set)  # those after the first of their chain
    feedback: Problem | None = None  # only an error if the graph is played
    exposed: dict[Exposure, list[tuple[str, Endpoint]]] = field(default_factory=dict)
    connection_effects: Effects = field(default_factory=lambda: Effects())
    handlers: list[Routine] = field(default_factory=list)
    entries: list[Effects] = field(default_factory=list)  # of all code that runs by itself
    is_being_assembled: bool = False


@dataclass(eq=False)
class Overloads:
    name: str
    functions: list[FunctionSymbol]


@dataclass(eq=False)
class FunctionSymbol:
    declaration: tree.Function
    module: Module
    routine: Cell[Routine]  # unused by a generic function
    instances: dict[Hashable, Routine | FailedInstance] = field(default_factory=dict)


@dataclass(eq=False)
class FailedInstance:
    """A generic function whose signature makes no sense for these types."""

    unit: Unit
    problem: Problem


@dataclass(eq=False)
class Routine:
    """A function with all its types known."""

    declaration: tree.Function
    scope: Scope
    parameters: tuple[TypeRef, ...]
    function: ir.Function
    is_intrinsic: bool
    is_wanted: bool = False
    failure: tuple[Problem, ...] = ()  # of a generic instance's body; reported at each call

    @property
    def effects(self) -> Effects:
        return self.scope.effects


@dataclass(eq=False, slots=True)
class Definition:
    """A module's variable that has storage."""

    variable: ir.Variable
    module: Module
    effects: Effects  # of its initialiser
    external: External | None = None


EndpointUse = Literal["stream", "value read", "event write"]


@dataclass(frozen=True, slots=True)
class SliceFlow:
    """A value that holds slices is stored in a place, returned or written to an endpoint."""

    target: ir.Expr | Literal["return", "endpoint"]
    value: ir.Expr
    span: Span


@dataclass(eq=False, slots=True)
class Effects:
    """What a function or initialiser does, noted as it is checked for the whole-program checks."""

    calls: list[tuple[Routine, ir.Call]] = field(default_factory=list)
    definitions: dict[Definition, None] = field(default_factory=dict)
    locals: list[ir.Variable] = field(default_factory=list)
    advances: list[Span] = field(default_factory=list)
    endpoint_uses: list[tuple[EndpointUse, Span]] = field(default_factory=list)
    slice_flows: list[SliceFlow] = field(default_factory=list)
    # Endless loops with no way out of their own, and the functions that they call.
    closed_loops: list[tuple[Span, list[Routine]]] = field(default_factory=list)
    steps: int = 0  # how many ++ and -- so far
    failures: int = 0  # how many statements were abandoned
    has_forward_branch: bool = False
    uses_id: bool = False
    uses_instance: bool = False  # touches state, endpoints, nodes or the id


@dataclass(eq=False, slots=True)
class JumpTarget:
    label: ir.Label
    is_loop: bool
    is_left: bool = False  # by some break, return or labelled continue


@dataclass(eq=False, slots=True)
class Scope:
    """A block, a parameter list, or the bare inside of a module."""

    world: World
    module: Module
    unit: Unit
    effects: Effects
    parent: Scope | None = None
    routine: Routine | None = None
    target: JumpTarget | None = None
    holds_counters: bool = False  # the header of a `for`
    names: dict[str, Cell[Meaning]] = field(default_factory=dict)
    labels: dict[str, ir.Label] = field(default_factory=dict)  # of the blocks directly inside

    def inner(self, target: JumpTarget | None = None) -> Scope:
        return Scope(self.world, self.module, self.unit, self.effects, self, self.routine, target)
