"""What one processor's frames do to the world around them, its nodes included."""

from __future__ import annotations

from dataclasses import dataclass, field
from weakref import WeakKeyDictionary

from ...ir.code import Block, Function, Load, Port, Variable, Write
from ...ir.program import Endpoint
from ...ir.types import Array, Struct, Type, Vector, contains_slice
from ...ir.walk import descendants
from ...lower.flatten import MAX_UNROLLED_PASSES
from ...lower.functions import Functions
from ..instance import Instance


@dataclass(slots=True)
class Usage:
    size: int = 0  # IR nodes, were every call and small node array expanded
    sends_events: bool = False
    sends_every_frame: bool = False
    # Whether running it ahead of other nodes could show: it calls the host, or lends its memory.
    is_entangled: bool = False
    # Its own variables that a slice may point into. Such a slice would not see a copy of them.
    lent: set[Variable] = field(default_factory=set)


_usages: WeakKeyDictionary[Instance, Usage] = WeakKeyDictionary()


def steady_frame(instance: Instance) -> Function | None:
    """The frame function, less any part that only the first frame runs."""
    unit = instance.unit
    return unit.phases[1] if unit.phases else unit.frame


def usage_of(instance: Instance, functions: Functions) -> Usage:
    if instance not in _usages:
        _usages[instance] = _measure(instance, functions)
    return _usages[instance]


def _measure(instance: Instance, functions: Functions) -> Usage:
    usage, unit = Usage(), instance.unit
    if unit.frame:
        effects = functions.effects(unit.frame)
        usage.size, usage.sends_events = effects.size, effects.sends_events
        usage.sends_every_frame = not unit.resumption and _always_sends(unit.frame.body)

    ends = [*unit.endpoints, *(each for node in unit.nodes for each in node.processor.endpoints)]
    passes_slices = any(contains_slice(type_) for each in ends for type_ in each.types)
    keeps_slices = passes_slices or any(contains_slice(each.variable.type) for each in unit.fields)
    reached = [each for each in (unit.start, unit.frame, unit.reset, *instance.handlers.values()) if each]
    for function in reached:
        effects = functions.effects(function)
        reached += [each for each in effects.callees if each.in_processor and each not in reached]
        if keeps_slices and effects.lends_memory:
            usage.lent.update(
                each for each in effects.writes if each in instance.names and _has_elements(each.type)
            )
        usage.is_entangled |= effects.calls_host
    usage.is_entangled |= passes_slices and any(usage.lent)

    for node, child in instance.children.items():
        inner = usage_of(child, functions)
        usage.size += inner.size * (node.size if node.size and node.size <= MAX_UNROLLED_PASSES else 1)
        usage.sends_events |= inner.sends_events and unit.is_graph
        usage.sends_every_frame |= inner.sends_every_frame and unit.is_graph
        usage.is_entangled |= inner.is_entangled
    return usage


def _always_sends(block: Block) -> bool:
    return any(
        _always_sends(each)
        if isinstance(each, Block)
        else isinstance(each, Write) and each.port.endpoint.kind == "event"
        for each in block.statements
    )


def touched_by_events(instance: Instance, functions: Functions) -> set[Variable | Endpoint]:
    routes = (route.function for routes in instance.unit.routes.values() for route in routes)
    reached = [*instance.handlers.values(), *routes]
    touched: set[Variable | Endpoint] = set()
    for function in reached:
        body, effects = functions.lower(function)
        reached += [each for each in effects.callees if each.in_processor and each not in reached]
        for tree in descendants(body):
            if isinstance(tree, Load | Port):
                touched.add(tree.variable if isinstance(tree, Load) else tree.endpoint)
    return touched


def _has_elements(type_: Type) -> bool:
    if isinstance(type_, Struct):
        return any(_has_elements(member) for _, member in type_.members)
    return isinstance(type_, Array | Vector)
