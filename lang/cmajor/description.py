"""What a host needs to know to run generated C: endpoints, state, externals and strings.

Values cross `csrc/program.h` in *wire layout*, which is plain C layout: each leaf is aligned to its
size; bool is 1 byte; bounded values, enum items and string handles are int32; a complex number is
its two parts; a vector is an array; a slice is a pointer and then an int32 size.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from ..diagnostics import Location
from .ir.program import EndpointKind, External
from .ir.types import Constant, Type

Tier = Literal["quick", "optimised"]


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

    With `lanes` above 1 the instance is lane `lane` of a node array stored field by field: a leaf of
    size s at wire offset k is then at `offset + k * lanes + lane * s`.
    """

    node: tuple[str | int, ...]  # names and array indexes from the main processor down
    name: str
    role: Literal["variable", "local", "resume", "endpoint", "delay", "resampler", "constant"]
    type: Type
    offset: int
    lanes: int = 1
    lane: int = 0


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
    state_size: int
    state: tuple[StateField, ...]
    nodes: tuple[NodeInfo, ...]  # the first is the main processor, with an empty path
    externals: tuple[External, ...]  # in the order of `cmaj_host.externals`
    natives: tuple[NativeInfo, ...]  # in the order of `cmaj_host.natives`
    strings: tuple[tuple[int, str], ...]  # (handle, text); a text has one handle in every build
    loops: tuple[Location, ...]  # `cmaj_host.stopped_at - 1` indexes this


@dataclass(frozen=True, slots=True)
class Generated:
    """C that defines the functions of `csrc/program.h`; it includes only headers from `csrc/`."""

    c_source: str
    description: Description
