"""The ends of a connection, as ports, places and names."""

from __future__ import annotations

from ..ir.code import Expr, Port, Read
from ..ir.program import Terminal
from ..source import Span
from .build import integer
from .schedule import sources_of


def width(end: Terminal | Expr) -> int | None:
    """How many elements an end stands for; None if it leaves no index open."""
    if not isinstance(end, Terminal):
        return None
    if end.node and end.node.size and end.node_index is None:
        return end.node.size
    return end.endpoint.size if end.index is None else None


def port_of(end: Terminal, open_index: Expr | None = None) -> Port:
    """`open_index` picks an element where the terminal does not."""

    def index(size: int | None, given: int | None) -> Expr | None:
        if not size:
            return None
        return integer(given or 0) if given is not None or size == 1 else open_index

    node_index = index(end.node.size, end.node_index) if end.node else None
    return Port(end.endpoint, index(end.endpoint.size, end.index), end.node, node_index)


def place_of(end: Terminal | Expr, span: Span, open_index: Expr | None = None) -> Expr:
    if not isinstance(end, Terminal):
        return end
    return Read(end.endpoint.types[0], port_of(end, open_index), span)


def name_of(end: Terminal | Expr) -> str:
    """As it would be written. An expression is named for what it reads, which edits seldom change."""
    if not isinstance(end, Terminal):
        return f"({', '.join(map(name_of, sources_of(end)))})"
    endpoint = end.endpoint.name + _subscript(end.index)
    return f"{end.node.name}{_subscript(end.node_index)}.{endpoint}" if end.node else endpoint


def _subscript(index: int | None) -> str:
    return "" if index is None else f"[{index}]"
