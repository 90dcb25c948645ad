"""A processor or graph after lowering."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from ..description import Role
from ..ir.code import Advance, Block, Function, Statement, ToSlice, Variable
from ..ir.program import Endpoint, Handler, Node


class Field(NamedTuple):
    """A variable that each instance keeps, with the name and role that describe it to a host."""

    variable: Variable
    name: str
    role: Role


@dataclass(frozen=True, slots=True)
class Resumption:
    """How a frame function that still holds `Advance` statements carries on where it stopped."""

    body: Block  # the part of the frame function that is resumed
    variable: Variable
    points: Mapping[Advance, int]


# The values of a resume variable before those that stand for an `advance()`.
START = 0
FINISHED = 1


@dataclass(frozen=True, slots=True)
class Turn:
    """One part of a graph's frame: a node's inputs and its run or, without a node, the graph's own work."""

    node: Node | None
    feed: tuple[Statement, ...]
    run: tuple[Statement, ...] = ()


@dataclass(eq=False)
class Unit:
    """Holds no reference to its `Processor`, so that it can be cached weakly under it."""

    name: str
    is_graph: bool
    uses_id: bool
    endpoints: tuple[Endpoint, ...]
    fields: tuple[Field, ...]
    nodes: tuple[Node, ...]  # those that are not dead, in the order that they start
    start: Function  # runs the initialisers and `init`, but does not start the nodes
    frame: Function | None
    handlers: tuple[Handler, ...]
    reset: Function | None = None
    # Where the code before main's loop needs no endpoint, `frame` also comes as two functions: one
    # that runs that code if it has not yet run, and one that makes a frame once it has.
    phases: tuple[Function, Function] | None = None
    resumption: Resumption | None = None
    # The field that holds each temporary array which a slice sees across an `advance()`.
    temporaries: Mapping[ToSlice, Variable] = field(default_factory=dict)
    # Where each node's output events go. In a node array, a route's first parameter is the element.
    routes: Mapping[Node, tuple[Handler, ...]] = field(default_factory=dict)
    # The ports of nodes that keep a value from one frame to the next because our own code sets them.
    held_ports: frozenset[tuple[Node, Endpoint]] = frozenset()
    turns: tuple[Turn, ...] = ()  # of a graph: together they are the body of `frame`
