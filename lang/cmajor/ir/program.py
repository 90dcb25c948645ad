"""Processors, graphs and the whole checked program.

Hoists are already ordinary endpoints and connections, and so is `console`: an event output, listed
last, that each enclosing graph forwards. A processor that was not edited, and depends on nothing
that was, is the same object in the next build.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal, TypeAlias

from ..source import Span
from .code import Const, Expr, Function, Variable
from .types import Type

EndpointKind: TypeAlias = Literal["stream", "value", "event"]
Resampling: TypeAlias = Literal["latch", "linear", "sinc"]
Annotation: TypeAlias = Mapping[str, Const]


@dataclass(eq=False)
class Endpoint:
    name: str
    is_input: bool
    kind: EndpointKind
    types: tuple[Type, ...]  # only events have several, or VOID; `console` may have none
    size: int | None  # of an endpoint array
    annotation: Annotation
    span: Span


@dataclass(eq=False)
class Node:
    name: str  # unique in its parent; an implicit node is named after its processor
    processor: Processor
    size: int | None  # of a node array
    ratio: Fraction  # its frames per frame of its parent: 4 for `* 4`, 1/2 for `/ 2`
    span: Span


@dataclass(frozen=True, slots=True)
class Terminal:
    """One end of a connection. On an array, no index means every element.

    At most one of the node and the endpoint is an array without an index.
    """

    endpoint: Endpoint
    index: int | None = None
    node: Node | None = None
    node_index: int | None = None

    def elements(self) -> list[Terminal]:
        """The terminals with every index filled in."""
        node, endpoint = self.node, self.endpoint
        if node and node.size and self.node_index is None:
            return [Terminal(endpoint, self.index, node, i) for i in range(node.size)]
        if endpoint.size and self.index is None:
            return [Terminal(endpoint, i, node, self.node_index) for i in range(endpoint.size)]
        return [self]


@dataclass(eq=False, slots=True)
class Connection:
    """A stream or value joins ends of one type, where `T<1>` counts as `T`. An event connection
    passes the types that both ends have. A value may feed a stream.

    An expression source has the target's type and is computed each frame from `Read`s with
    constant indexes.
    """

    source: Terminal | Expr
    target: Terminal
    delay: int  # frames; 0 for none
    resampling: Resampling | None  # None leaves it to the default
    span: Span

    def pairs(self) -> Iterator[tuple[Terminal | Expr, Terminal]]:
        """Element to element: equal sizes pair up, one fans out to many, many fan in to one."""
        sources = self.source.elements() if isinstance(self.source, Terminal) else [self.source]
        targets = self.target.elements()
        for i in range(max(len(sources), len(targets))):
            yield sources[i % len(sources)], targets[i % len(targets)]


@dataclass(eq=False, slots=True)
class Handler:
    """Its parameters are the int32 index if the endpoint is an array, then the value if not VOID."""

    endpoint: Endpoint
    type: Type  # one of the endpoint's types; the parameter's may differ as `T<1>` does from `T`
    function: Function


@dataclass(eq=False)
class Processor:
    """A processor or a graph, specialised for its arguments and its clock ratio.

    A graph's nodes run by its connections, and it has no `main` or `init`. A processor's nodes run
    when its code says so, and it has no connections.
    """

    name: str  # qualified, without specialisation arguments
    is_graph: bool
    annotation: Annotation
    span: Span
    endpoints: tuple[Endpoint, ...] = ()
    state: tuple[Variable, ...] = ()  # in the order that their initialisers must run
    nodes: tuple[Node, ...] = ()  # in declaration order, implicit ones last
    connections: tuple[Connection, ...] = ()  # in the order that events fan out
    handlers: tuple[Handler, ...] = ()
    main: Function | None = None
    init: Function | None = None
    reset: Function | None = None
    latency: int = 0
    uses_id: bool = False  # only such instances take a `processor.id`


@dataclass(frozen=True, slots=True)
class External:
    """An `external` variable. `name` is qualified, without specialisation arguments."""

    name: str
    type: Type
    annotation: Annotation


@dataclass(eq=False)
class Program:
    main: Processor
    # Constants computed at start-up, before any processor starts, in this order.
    globals: tuple[Variable, ...] = ()
    # The externals that are bound at load. The others were folded into the code.
    externals: Mapping[Variable, External] = field(default_factory=dict)
