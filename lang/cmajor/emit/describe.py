"""The parts of a description that come straight from the checked program."""

from __future__ import annotations

from collections.abc import Iterator
from weakref import WeakKeyDictionary

from ..description import EndpointInfo, NodeInfo
from ..ir.program import Processor, Terminal
from ..lower.schedule import sources_of

_connections: WeakKeyDictionary[Processor, tuple[tuple[str, str], ...]] = WeakKeyDictionary()


def describe_endpoints(processor: Processor) -> tuple[EndpointInfo, ...]:
    return tuple(
        EndpointInfo(
            each.name,
            each.is_input,
            each.kind,
            each.types,
            tuple((key, constant.value) for key, constant in each.annotation.items()),
            each.span.locate(),
        )
        for each in processor.endpoints
    )


def describe_nodes(
    processor: Processor, path: tuple[str, ...] = (), size: int | None = None
) -> Iterator[NodeInfo]:
    if processor not in _connections:
        pairs = (
            (_end(source), _end(each.target))
            for each in processor.connections
            for source in sources_of(each.source)
        )
        _connections[processor] = tuple(dict.fromkeys(pairs))
    yield NodeInfo(path, processor.name, size, _connections[processor])
    for node in processor.nodes:
        yield from describe_nodes(node.processor, (*path, node.name), node.size)


def _end(terminal: Terminal) -> str:
    return f"{terminal.node.name}.{terminal.endpoint.name}" if terminal.node else terminal.endpoint.name
