"""Assembles the IR of a processor or graph from its checked parts, children first."""

from __future__ import annotations

from fractions import Fraction

from ..ir import code as ir
from ..ir.program import Connection, Endpoint, Processor, Terminal
from ..ir.types import FLOATS, INTEGERS
from ..limits import MAX_LATENCY
from ..problems import CompileError, Stage
from ..syntax import tree
from . import (
    completion,
    connections,
    declarations,
    endpoints,
    expressions,
    feedback,
    functions,
    handlers,
    hoists,
    nodes,
    reach,
    topology,
    usage,
)
from .cells import Cell
from .meanings import Value
from .scope import Module, Wiring


def new_wiring(module: Module, ratio: Fraction, exposures: tuple[hoists.Exposure, ...]) -> Wiring:
    header, unit = module.template.header, module.unit
    name, span = header.name, header.span
    return Wiring(
        Processor(module.name, header.kind == "graph", {}, span),
        ratio,
        exposures,
        hoists=tuple(member for member in module.template.members if isinstance(member, tree.Hoist)),
        console=Endpoint("console", False, "event", (), None, {}, span),
        endpoints=Cell(name, span, unit, lambda: endpoints.work_out_all(module)),
        connections=Cell(name, span, unit, lambda: connections.work_out_all(module)),
        latency=Cell(name, span, unit, lambda: _latency(module)),
    )


def assemble(module: Module, wiring: Wiring) -> None:
    world, processor = module.template.world, wiring.processor
    processor.annotation = declarations.annotation(module.scope(), module.template.header.annotation)
    explicit = [each.node for each in nodes.declared(module)]
    _build_children(module, wiring)
    declared = endpoints.all_of(module)
    hidden = [endpoint for exposure in wiring.exposures for _, endpoint in hoists.exposed(module, exposure)]
    processor.handlers = tuple(handlers.work_out_all(module))
    entries = [functions.parameterless(module, name) for name in ("main", "init", "reset")]
    processor.main, processor.init, processor.reset = (each.function if each else None for each in entries)
    values = [
        cell.get(world.evaluation)
        for cell in module.symbols.values()
        if cell.kind in ("variable", "bare variable")
    ]
    functions.check_waiting_bodies(world)
    links = wiring.connections.get(world.evaluation) if processor.is_graph else []
    functions.check_waiting_bodies(world)
    _build_children(module, wiring)

    state = [value.definition for value in values if isinstance(value, Value) and value.definition]
    state = [each for each in state if each.module is module and each.variable.storage is ir.Storage.STATE]
    wiring.entries = [each.effects for each in (*entries, *wiring.handlers, *state) if each]
    wiring.entries.append(wiring.connection_effects)
    processor.state = tuple(each.variable for each in reach.in_start_up_order(state) if each in state)
    processor.uses_id = any(effects.uses_id for effects in reach.effects_from(wiring.entries))
    processor.nodes = (*explicit, *(each.node for each in wiring.implicit_nodes.values()))
    if not module.unit.has_failed or not processor.is_graph:
        processor.latency = wiring.latency.get(world.evaluation)
    if processor.is_graph:
        processor.connections = tuple(_graph_connections(module, wiring, links))
    else:
        _check_nodes_are_quiet(processor)
        for node in processor.nodes:
            nodes.enclose_if_resampled(node)
    processor.endpoints = (*declared, *hidden, *([wiring.console] if wiring.console.types else []))
    if not module.unit.has_failed:
        _check_shape(module, processor)
        usage.check_processor(module, entries[0], entries[1], [each.effects for each in state])


def _build_children(module: Module, wiring: Wiring) -> None:
    for child in list(wiring.children.values()):
        assert child.wiring
        if child.wiring.is_being_assembled:
            header = module.template.header
            raise CompileError(
                header.span, f"'{header.name}' contains itself, through its nodes", stage=Stage.NAMES
            )
        completion.complete(child)
        if child.unit.has_failed:
            module.unit.has_failed = True


def _graph_connections(module: Module, wiring: Wiring, written: list[Connection]) -> list[Connection]:
    processor = wiring.processor
    links = [*wiring.hoist_connections, *written]
    handled = {handler.endpoint: handler for handler in processor.handlers}
    for link in links:
        if isinstance(link.source, Terminal) and not link.source.node and link.source.endpoint in handled:
            message = f"'{link.source.endpoint.name}' has a handler, so it cannot be connected as well"
            raise CompileError(handled[link.source.endpoint].function.span, message)
    links, wiring.feedback = feedback.resolve(module.unit, processor.nodes, links, wiring.later_links)
    topology.check_resampling(links)
    compensates = processor.annotation.get("compensateLatency")
    if compensates and compensates.value:
        links = [*map(_latencies(module, wiring).compensated, links)]
    for node in processor.nodes:
        if console := _console_of(node.processor):
            connections.add_types(wiring.console, console)
            links.append(
                Connection(Terminal(console, node=node), Terminal(wiring.console), 0, None, node.span)
            )
    return links


def _console_of(processor: Processor) -> Endpoint | None:
    last = processor.endpoints[-1] if processor.endpoints else None
    return last if last and last.name == "console" else None


def _check_nodes_are_quiet(processor: Processor) -> None:
    for node in processor.nodes:
        if _console_of(node.processor):
            raise CompileError(
                node.span, f"'{node.name}' writes to the console, which only a node of a graph can do"
            )


def require_output(module: Module) -> None:
    assert module.wiring
    processor = module.wiring.processor
    if all(endpoint.is_input or endpoint is module.wiring.console for endpoint in processor.endpoints):
        message = f"'{module.template.header.name}' needs at least one output"
        raise CompileError(processor.span, message, stage=Stage.STRUCTURE)


def _check_shape(module: Module, processor: Processor) -> None:
    name, declared = module.template.header.name, endpoints.all_of(module)
    # A graph can get its outputs by being hoisted through, so it is judged where it is used.
    if not (processor.is_graph and processor.nodes):
        require_output(module)
    if (
        not processor.is_graph
        and not processor.main
        and all(endpoint.kind != "event" for endpoint in declared)
    ):
        hint = "write: void main() { loop { ... advance(); } }"
        raise CompileError(processor.span, f"'{name}' needs a main() function", hint, Stage.STRUCTURE)


def _latencies(module: Module, wiring: Wiring) -> topology.Latencies:
    evaluation = module.template.world.evaluation
    links = (
        wiring.connections.get(evaluation) if wiring.timed_connections is None else wiring.timed_connections
    )
    links = [*links, *wiring.hoist_connections]
    own = {
        node: child.wiring.latency.get(evaluation) for node, child in wiring.children.items() if child.wiring
    }
    return topology.Latencies(own, links)


def _latency(module: Module) -> int:
    assert module.wiring
    if module.kind == "graph":
        return _latencies(module, module.wiring).arrival(None)
    given = [member for member in module.template.members if isinstance(member, tree.Latency)]
    if len(given) > 1:
        raise CompileError(given[1].span, "processor.latency is set twice")
    if not given:
        return 0
    known = expressions.constant(module.scope(), given[0].value, "a processor's latency")
    frames = known.value if known.type in INTEGERS or known.type in FLOATS else None
    if not isinstance(frames, int | float) or not 0 <= frames <= MAX_LATENCY:
        raise CompileError(given[0].value.span, f"a latency must be from 0 to {MAX_LATENCY} frames")
    return int(frames)
