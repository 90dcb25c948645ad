"""Turns a graph's event connections into functions: one for each type that a source can send."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ..ir import code as ir
from ..ir.code import Expr, Statement, Storage, Variable
from ..ir.program import Connection, Endpoint, Handler, Node, Processor, Terminal
from ..ir.types import INT32, VOID, Type, same_on_the_wire
from .build import compare, converted, for_each, load, local, method, when
from .delays import Queue
from .terminals import name_of, port_of, width


@dataclass(frozen=True, slots=True)
class _Event:
    """An event on its way: the indexes of the node and endpoint elements that sent it, and its value."""

    type: Type
    node_index: Expr | None
    index: Expr | None
    value: Expr | None


class EventWiring:
    def __init__(
        self, graph: Processor, connections: Sequence[Connection], unique: Callable[[str], str]
    ) -> None:
        self.queues: list[Queue] = []
        self.releases: list[Statement] = []
        self._graph = graph
        self._outgoing: dict[tuple[Node | None, Endpoint], list[Connection]] = {}
        self._delayed: dict[Connection, list[tuple[Terminal, Queue]]] = {}
        for connection in connections:
            source = connection.source
            if isinstance(source, Terminal) and source.endpoint.kind == "event":
                self._outgoing.setdefault((source.node, source.endpoint), []).append(connection)
                if connection.delay:
                    self._add_queues(connection, unique)

    def _add_queues(self, connection: Connection, unique: Callable[[str], str]) -> None:
        self._delayed[connection] = []
        for source, target in connection.pairs():
            assert isinstance(source, Terminal)
            name = unique(f"{name_of(source)}->{name_of(target)}")
            queue = Queue(name, _shared_types(connection), connection.delay)

            def deliver(value: Expr | None, target: Terminal = target) -> Statement:
                return _write(connection, target, None, value)

            self._delayed[connection].append((source, queue))
            self.queues.append(queue)
            self.releases.append(queue.release(deliver, connection.span))

    def routes(self, node: Node) -> tuple[Handler, ...]:
        """What happens when one of our nodes sends an event."""
        return tuple(
            self._route(node, endpoint, type_, None)
            for endpoint in node.processor.endpoints
            if (node, endpoint) in self._outgoing
            for type_ in endpoint.types
        )

    def handlers(self) -> tuple[Handler, ...]:
        """What happens when one of our own inputs gets an event."""
        handlers = {(each.endpoint, each.type): each for each in self._graph.handlers}
        for node, endpoint in self._outgoing:
            for type_ in endpoint.types if node is None else ():
                handlers[endpoint, type_] = self._route(
                    None, endpoint, type_, handlers.get((endpoint, type_))
                )
        return tuple(handlers.values())

    def _route(self, node: Node | None, endpoint: Endpoint, type_: Type, own: Handler | None) -> Handler:
        parameters = (
            local("element", INT32) if node and node.size else None,
            local("index", INT32) if endpoint.size else None,
            None if type_ is VOID else Variable("event", type_, Storage.REFERENCE, is_const=True),
        )
        node_index, index, value = (load(each) if each else None for each in parameters)
        event = _Event(type_, node_index, index, value)
        body: list[Statement] = []
        if own:
            given = [each for each in (index, value) if each]
            arguments = [
                converted(each, wanted.type)
                for each, wanted in zip(given, own.function.parameters, strict=True)
            ]
            body.append(ir.Evaluate(ir.Call(VOID, own.function, tuple(arguments), endpoint.span)))
        for connection in self._outgoing[node, endpoint]:
            body += self._pass_on(connection, event)
        name = f"{node.name}_{endpoint.name}" if node else endpoint.name
        function = method(name, self._graph.name, endpoint.span, filter(None, parameters), body)
        return Handler(endpoint, type_, function)

    def _pass_on(self, connection: Connection, event: _Event) -> list[Statement]:
        source, target, types = connection.source, connection.target, _shared_types(connection)
        assert isinstance(source, Terminal)
        if event.type not in types:
            return []
        if connection.delay:
            kind = types.index(event.type)
            return [
                _if_sent_by(each, event, queue.push(kind, event.value, connection.span))
                for each, queue in self._delayed[connection]
            ]
        count = width(target)
        if count and count == width(source):
            index = event.node_index if event.node_index and source.node_index is None else event.index
            statement = _write(connection, target, index, event.value)
        elif count:
            statement = for_each(
                count, connection.span, lambda i: [_write(connection, target, i, event.value)]
            )
        else:
            statement = _write(connection, target, None, event.value)
        return [_if_sent_by(source, event, statement)]


def _shared_types(connection: Connection) -> list[Type]:
    assert isinstance(connection.source, Terminal)
    return [each for each in connection.source.endpoint.types if _accepted_as(each, connection.target)]


def _accepted_as(type_: Type, target: Terminal) -> Type | None:
    types = target.endpoint.types
    return type_ if type_ in types else next((each for each in types if same_on_the_wire(each, type_)), None)


def _if_sent_by(source: Terminal, event: _Event, statement: Statement) -> Statement:
    for wanted, actual in ((source.node_index, event.node_index), (source.index, event.index)):
        if wanted is not None and actual is not None:
            statement = when(compare(actual, "==", wanted), [statement])
    return statement


def _write(connection: Connection, target: Terminal, index: Expr | None, value: Expr | None) -> Statement:
    if value is not None:
        value = converted(value, _accepted_as(value.type, target) or value.type)
    return ir.Write(port_of(target, index), value, connection.span)
