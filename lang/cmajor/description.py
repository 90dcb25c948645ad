"""What a host needs to know to run generated C: endpoints, state, externals and strings.

Values cross `csrc/program.h` in *wire layout*, which is plain C layout: each leaf is aligned to its
size; bool is 1 byte; bounded values, enum items and string handles are int32; a complex number is
its two parts; a vector is an array, except that a complex vector is all its real parts and then all
its imaginary parts; a slice is a pointer and then an int32 size. `ir/layout.py` gives the sizes.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from hashlib import blake2b
from typing import Literal

from ..diagnostics import Location
from .ir.program import EndpointKind, External
from .ir.types import Constant, Type

Tier = Literal["quick", "optimised"]
Role = Literal["variable", "local", "resume", "endpoint", "delay", "resampler", "constant"]

# The names of the struct types that hold the contents of a delayed connection.
RING = "delay::Ring"
QUEUE = "delay::Queue"


@dataclass(frozen=True, slots=True)
class EndpointInfo:
    """An endpoint of the main processor. Its number is its position in `Description.endpoints`."""

    name: str
    is_input: bool
    kind: EndpointKind
    types: tuple[Type, ...]
    annotation: tuple[tuple[str, Constant], ...]
    location: Location


@dataclass(frozen=True, slots=True)
class StateField:
    """One piece of one instance's state. Together the fields cover all that outlives a block.

    A field is known by its node, role and name, which are the same on both tiers:

    variable   A state variable.
    constant   A constant computed at start-up. Those of namespaces belong to the main processor.
    resume     Where `main` stands: an enum of `start`, `finished`, then each `advance()` in source
               order, named for the loops around it, as in `loop#1/loop#2/advance#1`.
    local      A local that lives across an `advance()`: `phase`, or `play.phase` in a function that
               `main` calls. `loop#1/loop#2` counts the passes that a `loop (n)` has left.
    endpoint   A value that an endpoint holds, or `name.ramp` for the ramp of an input value.
    delay      Named `source->target`. A `RING` struct holds `buffer` and the `position` of its
               oldest item, which is the next to be overwritten. A `QUEUE` struct holds events, each
               with the frame at which it is due, and can be copied whatever the delay's length.
    resampler  The filters of one endpoint of an over- or undersampled node, or that node's phase.
    """

    node: tuple[str | int, ...]  # names and array indexes from the main processor down
    name: str
    role: Role
    type: Type
    offset: int


@dataclass(frozen=True, slots=True)
class StateLayout:
    """The state of one processor, shared by its instances. Offsets are from an instance's start."""

    size: int
    fields: tuple[StateField, ...]  # each with an empty `node`
    nodes: tuple[NodeLayout, ...]

    def flatten(self, path: tuple[str | int, ...] = (), start: int = 0) -> Iterator[StateField]:
        for field in self.fields:
            yield StateField(path, field.name, field.role, field.type, start + field.offset)
        for node in self.nodes:
            if node.count is None:
                yield from node.layout.flatten((*path, node.name), start + node.offset)
            for i in range(node.count or 0):
                offset = start + node.offset + i * node.layout.size
                yield from node.layout.flatten((*path, node.name, i), offset)


@dataclass(frozen=True, slots=True)
class NodeLayout:
    name: str
    count: int | None  # of a node array, whose elements lie `layout.size` apart
    offset: int
    layout: StateLayout


@dataclass(frozen=True, slots=True)
class NodeInfo:
    """A node, or a whole node array, for drawing the graph."""

    path: tuple[str, ...]
    processor: str
    size: int | None
    # Its connections, as (source, target) with each end written `node.endpoint` or `endpoint`.
    connections: tuple[tuple[str, str], ...]


@dataclass(frozen=True, slots=True)
class NativeInfo:
    """An `external` function. A slice parameter arrives as a bare pointer."""

    name: str  # qualified
    parameters: tuple[Type, ...]
    result: Type


@dataclass(frozen=True, slots=True)
class Description:
    main_processor: str
    location: Location
    latency: int
    endpoints: tuple[EndpointInfo, ...]
    layout: StateLayout  # of the whole state block
    nodes: tuple[NodeInfo, ...]  # the first is the main processor, with an empty path
    externals: tuple[External, ...]  # in the order of `cmaj_host.externals`
    natives: tuple[NativeInfo, ...]  # in the order of `cmaj_host.natives`
    strings: tuple[tuple[int, str], ...]  # (handle, text); a text has one handle in every build
    loops: tuple[Location, ...]  # `cmaj_host.stopped_at - 1` indexes this

    @property
    def state_size(self) -> int:
        return self.layout.size

    @property
    def state(self) -> tuple[StateField, ...]:
        """Every field of every instance. Built on each call, since only `layout` is small."""
        return tuple(self.layout.flatten())


def string_handle(text: str) -> int:
    """The int32 that stands for a text; 0 for the empty one."""
    if not text:
        return 0
    digest = blake2b(text.encode(errors="surrogatepass"), digest_size=4).digest()
    return int.from_bytes(digest, "little") >> 1 or 1


@dataclass(frozen=True, slots=True)
class Generated:
    """C that defines the functions of `csrc/program.h`; it includes only headers from `csrc/`."""

    c_source: str
    description: Description
