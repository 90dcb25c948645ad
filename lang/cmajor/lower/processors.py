"""Lowers each processor or graph once, and remembers the result for as long as it exists."""

from __future__ import annotations

from functools import partial
from weakref import WeakKeyDictionary

from ..ir import code as ir
from ..ir.code import Statement
from ..ir.program import Endpoint, Node, Processor
from ..ir.types import FLOATS, VOID, lane_type
from ..ir.walk import descendants
from .build import for_each, load, method, number
from .functions import Functions
from .graph import wire_up
from .resume import frame_of
from .unit import Field, Unit


class Processors:
    def __init__(self, functions: Functions) -> None:
        self._functions = functions
        self._units: WeakKeyDictionary[Processor, Unit] = WeakKeyDictionary()

    def lower(self, processor: Processor) -> Unit:
        unit = self._units.get(processor)
        if unit is None:
            unit = self._units[processor] = self._lower(processor)
        return unit

    def _lower(self, processor: Processor) -> Unit:
        unit = Unit(
            name=processor.name,
            is_graph=processor.is_graph,
            uses_id=processor.uses_id,
            endpoints=processor.endpoints,
            fields=tuple(
                Field(each, each.name, "constant" if each.is_const else "variable")
                for each in processor.state
            ),
            nodes=processor.nodes,
            start=method("start", processor.name, processor.span, (), _start_up(processor)),
            frame=None,
            handlers=processor.handlers,
            reset=processor.reset,
            held_ports=self._held_ports(processor),
        )
        if processor.is_graph:
            wire_up(processor, unit)
        elif processor.main:
            self._add_main(processor, processor.main, unit)
        return unit

    def _add_main(self, processor: Processor, main: ir.Function, unit: Unit) -> None:
        frame = frame_of(self._functions.lower(main), main.span)
        certain = () if frame.resumption else frame.body.statements
        silence = _silence(processor, {each.port.endpoint for each in certain if isinstance(each, ir.Write)})

        def part(name: str, *body: Statement) -> ir.Function:
            return method(name, processor.name, main.span, (), body)

        unit.fields += frame.fields
        unit.resumption = frame.resumption
        unit.temporaries = frame.temporaries
        unit.frame = part("main", *silence, *filter(None, [frame.setup]), frame.body)
        self._functions.adopt(unit.frame, main)
        if frame.setup:
            setup = part("setup", frame.setup)
            effects = self._functions.effects(setup)
            if not effects.uses_ports and not effects.calls_host:
                unit.phases = setup, part("main", *silence, frame.body)
                self._functions.adopt(unit.phases[1], main)

    def _held_ports(self, processor: Processor) -> frozenset[tuple[Node, Endpoint]]:
        if not processor.is_graph:
            return frozenset(
                (node, endpoint) for node in processor.nodes for endpoint in node.processor.endpoints
            )
        held: set[tuple[Node, Endpoint]] = set()
        pending = [handler.function for handler in processor.handlers]
        for function in pending:
            body, effects = self._functions.lower(function)
            pending += [each for each in effects.callees if each.in_processor and each not in pending]
            ports = (each.port for each in descendants(body) if isinstance(each, ir.Write))
            held.update((port.node, port.endpoint) for port in ports if port.node)
        return frozenset(held)


def _start_up(processor: Processor) -> list[Statement]:
    statements: list[Statement] = [
        ir.Assign(load(variable), variable.initial, processor.span)
        for variable in processor.state
        if variable.initial and not isinstance(variable.initial, ir.Zero)
    ]
    if processor.init:
        statements.append(ir.Evaluate(ir.Call(VOID, processor.init, (), processor.init.span)))
    return statements


def _silence(processor: Processor, always_written: set[Endpoint]) -> list[Statement]:
    def clear(endpoint: Endpoint, index: ir.Expr | None) -> list[Statement]:
        type_ = endpoint.types[0]
        # Adding to -0 changes no number, so the C compiler drops the first addition. To +0 it cannot.
        is_overwritten = endpoint in always_written and index is None and lane_type(type_) in FLOATS
        zero = number(type_, -0.0) if is_overwritten else ir.Zero(type_)
        return [ir.Assign(ir.Read(type_, ir.Port(endpoint, index), endpoint.span), zero, endpoint.span)]

    statements: list[Statement] = []
    for endpoint in processor.endpoints:
        if endpoint.kind != "stream" or endpoint.is_input:
            continue
        if endpoint.size:
            statements.append(for_each(endpoint.size, endpoint.span, partial(clear, endpoint)))
        else:
            statements += clear(endpoint, None)
    return statements
