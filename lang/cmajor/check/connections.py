"""Checks a graph's connection statements."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import reduce

from ..ir import code as ir
from ..ir.program import Connection, Endpoint, Resampling, Terminal
from ..ir.types import INT32, Array, Bounded, Type, same_on_the_wire
from ..ir.walk import descendants
from ..limits import MAX_DELAY
from ..problems import CompileError, Stage
from ..source import Span
from ..syntax import tree
from . import conversions, endpoints, expressions, folding, nodes, operators, ports
from .meanings import EndpointRef, Meaning, NodeRef, Value
from .scope import Module, Scope, Template


def work_out_all(module: Module) -> list[Connection]:
    """In the order that events fan out: a chain's links go later the further they are from its end."""
    wiring = module.wiring
    assert wiring
    endpoints.all_of(module)
    nodes.declared(module)
    scope = Scope(module.template.world, module, module.unit, wiring.connection_effects)
    ranked: list[tuple[int, Connection]] = []

    def add(chains: Iterable[tree.Chain]) -> None:
        for chain in chains:
            with module.unit.recovering():
                ranked.extend(_chain(scope, chain))

    chains = _active_chains(scope, module.template.members)
    readers = [chain for chain in chains if any(map(_reads_latency, chain.sources))]
    add(chain for chain in chains if chain not in readers)
    wiring.timed_connections = [connection for _, connection in ranked]
    add(readers)
    return [connection for _, connection in sorted(ranked, key=lambda pair: pair[0])]


def _reads_latency(source: tree.Expr) -> bool:
    return any(isinstance(part, tree.Property) and part.name == "latency" for part in tree.parts(source))


def _active_chains(scope: Scope, members: Iterable[tree.Member]) -> list[tree.Chain]:
    chains = []
    for member in members:
        if isinstance(member, tree.Chain):
            chains.append(member)
        elif isinstance(member, tree.ConnectionIf):
            with scope.unit.recovering():
                is_true = expressions.constant_condition(
                    scope, member.condition, "the condition of a connection"
                )
                chains += _active_chains(scope, member.then if is_true else member.otherwise)
    return chains


def _chain(scope: Scope, chain: tree.Chain) -> list[tuple[int, Connection]]:
    """Each connection, with how many links follow its own."""
    wiring = scope.module.wiring
    assert wiring
    found = []
    sources = [(_end(scope, node), node) for node in chain.sources]
    for position, link in enumerate(chain.links, 1):
        following = len(chain.links) - position
        delay = expressions.size(scope, link.delay, "the length of a delay", MAX_DELAY) if link.delay else 0
        policy = None if delay else chain.resampling  # as in the reference, it does not cross a delay
        targets = [(_end(scope, node), node) for node in link.targets]
        if following and not isinstance(targets[0][0], NodeRef):
            raise CompileError(
                link.targets[0].span, "the middle of a chain must be a node, with no endpoint named"
            )
        for source, source_node in sources:
            for target, target_node in targets:
                start, end = _source(scope, source, source_node), _target(target, target_node)
                joined = [
                    each
                    for ends in _node_by_node(start, end, link.span)
                    for each in _join(scope, *ends, delay, policy, link.span)
                ]
                found += [(following, each) for each in joined]
                wiring.later_links.update(joined if position > 1 else ())
        sources = targets
    return found


def _end(scope: Scope, node: tree.Expr) -> Meaning:
    meaning = expressions.evaluate(scope, node)
    if isinstance(meaning, Module | Template) and not meaning.is_namespace:
        return nodes.implicit(scope, meaning, node)
    return meaning


def _only_endpoint(on: NodeRef, is_input: bool, span: Span) -> EndpointRef:
    found = [each for each in endpoints.all_of(on.module) if each.is_input == is_input]
    if len(found) != 1:
        hint = f"name one of them: {', '.join(each.name for each in found[:8])}" if found else ""
        raise CompileError(
            span, f"'{on.node.name}' has {len(found)} {'inputs' if is_input else 'outputs'}", hint
        )
    return EndpointRef(found[0], on=on)


def _source(scope: Scope, meaning: Meaning, node: tree.Expr) -> EndpointRef | Value:
    if isinstance(meaning, NodeRef):
        return _only_endpoint(meaning, False, node.span)
    if not isinstance(meaning, EndpointRef):
        return expressions.as_value(scope, meaning, node)
    if not meaning.is_readable:
        raise CompileError(
            node.span, f"'{meaning}' receives data here, so it cannot be a connection's source"
        )
    return meaning


def _target(meaning: Meaning, node: tree.Expr) -> EndpointRef:
    if isinstance(meaning, NodeRef):
        return _only_endpoint(meaning, True, node.span)
    if not isinstance(meaning, EndpointRef):
        raise CompileError(node.span, f"a connection cannot end at {expressions.describe(meaning)}")
    if meaning.is_readable:
        raise CompileError(
            node.span, f"'{meaning}' gives out data here, so it cannot be a connection's destination"
        )
    return meaning


def _on_each_node(ref: EndpointRef) -> list[EndpointRef]:
    """An array of event endpoints on an array of nodes, as one array for each node."""
    if ref.endpoint.kind == "event" and ref.is_whole_array and ref.on and ref.on.is_whole_array:
        indexes = (ir.Const(INT32, i) for i in range(ref.on.node.size or 1))
        return [replace(ref, on=replace(ref.on, index=index)) for index in indexes]
    return [ref]


def _node_by_node(
    source: EndpointRef | Value, target: EndpointRef, span: Span
) -> list[tuple[EndpointRef | Value, EndpointRef]]:
    """Arrays of arrays pair up, fan in and fan out by their nodes, and then by their endpoints."""
    sources = _on_each_node(source) if isinstance(source, EndpointRef) else [source]
    targets = _on_each_node(target)
    _check_counts(len(sources), len(targets), span)
    return [
        (sources[i % len(sources)], targets[i % len(targets)]) for i in range(max(len(sources), len(targets)))
    ]


def _terminal(ref: EndpointRef, span: Span) -> Terminal:
    def fixed(index: ir.Expr | None) -> int | None:
        if index is None:
            return None
        if not isinstance(index, ir.Const) or not isinstance(index.value, int):
            raise CompileError(span, f"an index on '{ref}' must be a constant in this connection")
        return index.value

    if ref.on is None:
        return Terminal(ref.endpoint, fixed(ref.index))
    return Terminal(ref.endpoint, fixed(ref.index), ref.on.node, fixed(ref.on.index))


def _has_moving_index(ref: EndpointRef) -> bool:
    return any(index and not isinstance(index, ir.Const) for index in (ref.index, ref.on and ref.on.index))


def _is_spread(source: EndpointRef, target: EndpointRef) -> bool:
    """A value that is an array can feed its elements to an array of endpoints or nodes."""
    given = source.endpoint.types[:1]
    return any(isinstance(each, Array) and each.element in target.endpoint.types for each in given)


def _widens_bounds(source: EndpointRef, target: EndpointRef) -> bool:
    first, second = source.endpoint.types[:1], target.endpoint.types[:1]
    return any(
        isinstance(a, Bounded) and isinstance(b, Bounded) and a != b and a.size <= b.size
        for a in first
        for b in second
    )


def _join(
    scope: Scope,
    source: EndpointRef | Value,
    target: EndpointRef,
    delay: int,
    policy: Resampling | None,
    span: Span,
) -> list[Connection]:
    end, slots = _terminal(target, span), ports.element_count(target, span)
    if isinstance(source, EndpointRef):
        count = ports.element_count(source, span)
        is_gathered = (
            count and not slots and target.endpoint.types == (Array(source.endpoint.types[0], count),)
        )
        needs_reading = (
            is_gathered
            or _is_spread(source, target)
            or _has_moving_index(source)
            or _widens_bounds(source, target)
        )
        if source.endpoint.kind == "event" or not needs_reading:
            _check_endpoints(scope, source, target, span)
            if delay and count and slots:
                return _through_one_delay(scope, source, end, delay, span)
            _check_counts(count, slots, span)
            return [Connection(_terminal(source, span), end, delay, policy, span)]
        is_widened = _widens_bounds(source, target)
        source = ports.read(scope, source, span)
        if is_widened:
            wanted = target.endpoint.types[0]
            source = Value(conversions.convert(source.expr, Array(wanted, count) if count else wanted))
    if target.endpoint.kind == "event":
        raise CompileError(span, f"'{target}' takes events, and an expression sends none")
    reads = [part for part in descendants(source.expr) if isinstance(part, ir.Read)]
    if target.endpoint.kind == "value" and any(read.port.endpoint.kind == "stream" for read in reads):
        raise CompileError(span, f"this expression reads a stream, so it cannot feed the value '{target}'")
    wanted, expr = target.endpoint.types[0], source.expr
    if conversions.same_type(expr.type, wanted):
        return [Connection(conversions.convert(expr, wanted), end, delay, policy, span)]
    if not isinstance(expr.type, Array) or not conversions.same_type(expr.type.element, wanted):
        raise _different_types("this expression", (expr.type,), target, span)
    _check_counts(expr.type.size, slots, span)
    parts = [folding.index(expr, ir.Const(INT32, i), expr.type.element) for i in range(expr.type.size)]
    ends = end.elements()
    return [
        Connection(
            conversions.convert(parts[i % len(parts)], wanted), ends[i % len(ends)], delay, policy, span
        )
        for i in range(max(len(parts), len(ends)))
    ]


def _through_one_delay(
    scope: Scope, source: EndpointRef, end: Terminal, delay: int, span: Span
) -> list[Connection]:
    """A delay is a single line. Arrays do not pair up across it: one fans in, and the other fans out."""
    elements = _terminal(source, span).elements()
    if source.endpoint.kind == "event":
        return [Connection(element, end, delay, None, span) for element in elements]
    if end.endpoint.kind == "value":
        return [Connection(elements[-1], end, delay, None, span)]
    reads = ports.read(scope, source, span).expr
    assert isinstance(reads, ir.Build)
    total = reduce(lambda left, right: operators.combine("+", left, right, span, span), reads.items)
    return [Connection(conversions.convert(total, end.endpoint.types[0]), end, delay, None, span)]


def _check_counts(sources: int | None, targets: int | None, span: Span) -> None:
    if len({sources or 1, targets or 1} - {1}) > 1:
        raise CompileError(span, f"an array of {sources} cannot be connected to an array of {targets}")


def _check_endpoints(scope: Scope, source: EndpointRef, target: EndpointRef, span: Span) -> None:
    start, end = source.endpoint, target.endpoint
    if start.kind != end.kind and (start.kind, end.kind) != ("value", "stream"):
        raise CompileError(span, f"the {start.kind} '{source}' cannot feed the {end.kind} '{target}'")
    if scope.module.wiring and end is scope.module.wiring.console:
        add_types(end, start)
    if not any(same_on_the_wire(first, second) for first in start.types for second in end.types):
        raise _different_types(f"'{source}'", start.types, target, span)


def add_types(console: Endpoint, source: Endpoint) -> None:
    console.types += tuple(type_ for type_ in source.types if type_ not in console.types)


def _different_types(source: str, types: Iterable[Type], target: EndpointRef, span: Span) -> CompileError:
    given, wanted = (", ".join(map(str, each)) for each in (types, target.endpoint.types))
    return CompileError(
        span,
        f"{source} gives {given}, but '{target}' takes {wanted}",
        "connections never convert",
        Stage.STRUCTURE,
    )
