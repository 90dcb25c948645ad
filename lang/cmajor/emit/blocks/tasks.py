"""The pieces of work that make up one frame of the whole program, and the wires between them."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from ...ir.code import Statement
from ...ir.program import Endpoint, Node
from ..instance import Instance
from ..lanes.instance import Lanes
from .registers import Registers


@dataclass(eq=False, slots=True)
class Site:
    """A node, or a whole node array, at its place in the state block."""

    place: str
    instance: Instance
    parent: Site | None = None
    node: Node | None = None
    gets_events: bool = False  # from a node in its own stage
    children: dict[Node, Site] = field(default_factory=dict)
    registers: Registers | None = None
    lanes: Lanes | None = None

    @property
    def count(self) -> int | None:
        return self.node.size if self.node else None


class Wire(NamedTuple):
    site: Site
    endpoint: Endpoint


# plain: a leaf or a sum, like most. memoryless: costly, and no frame depends on the last, so a stage
# of only these is vectorised over time. array: each element runs all the frames in its turn.
Kind = Literal["plain", "memoryless", "array"]


@dataclass(eq=False, slots=True)
class Task:
    """Statements of an opened graph. With none, it is one call of its leaf's frame function."""

    graph: Site
    statements: tuple[Statement, ...]
    reads: list[Wire]
    writes: list[Wire]
    leaf: Site | None = None
    kind: Kind | None = None  # None suits any stage but an array's
    is_steady: bool = False  # the same in every frame, so it runs once, on the state block
    sends_events: bool = False
    size: int = 0  # in IR nodes
    # Whether it is, or comes after, a node that sends an event in every frame.
    in_lockstep: bool = False
