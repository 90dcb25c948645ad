"""What one processor's frames do with its state, its nodes and the world outside it."""

from __future__ import annotations

from dataclasses import dataclass, field
from weakref import WeakKeyDictionary

from ...ir import code as ir
from ...ir.code import Function, Storage, Variable
from ...ir.program import Endpoint
from ...ir.types import Array, Slice, Struct, Type, Vector, contains_slice
from ...ir.walk import Tree, descendants, root_variable
from ...lower.functions import Functions
from ..instance import Instance
from ..types import has_array

# Intrinsics that cost tens of cycles, and that C compilers can run for several frames at once.
_VECTORISED = frozenset({"tanh", "sqrt"})


@dataclass(slots=True)
class Usage:
    used: set[Variable | Endpoint] = field(default_factory=set)
    written: set[Variable | Endpoint] = field(default_factory=set)
    # Those that are reached by a computed index or through a slice, and so need an address.
    addressed: set[Variable | Endpoint] = field(default_factory=set)
    has_heavy_maths: bool = False
    # The rest take in its nodes too.
    size: int = 0
    sends_events: bool = False
    # Whether running it ahead of other nodes could show: it calls the host, or lends its memory.
    is_entangled: bool = False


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
    usage, unit, frame = Usage(), instance.unit, steady_frame(instance)
    reached = [frame] if frame else []
    for function in reached:
        for tree in descendants(functions.lower(function).body):
            _note(tree, usage, functions)
            if isinstance(tree, ir.Call) and tree.function not in reached:
                reached.append(tree.function)
    if unit.resumption:
        usage.used.add(unit.resumption.variable)
        usage.written.add(unit.resumption.variable)
    usage.addressed.update(unit.temporaries.values())
    if frame:
        effects = functions.effects(frame)
        usage.size, usage.sends_events = effects.size, effects.sends_events

    ends = [*unit.endpoints, *(each for node in unit.nodes for each in node.processor.endpoints)]
    has_slices = any(contains_slice(type_) for each in ends for type_ in each.types)
    for function in filter(None, (unit.start, unit.frame, unit.reset, *instance.handlers.values())):
        effects = functions.effects(function)
        usage.is_entangled |= effects.calls_host or (has_slices and effects.lends_memory)
        if effects.lends_memory:
            # A slice made anywhere may be kept, and would not see a copy of what it points into.
            usage.addressed.update(
                each
                for each in instance.names
                if isinstance(each, Variable) and _can_be_sliced(each, function, functions)
            )
    for child in instance.children.values():
        inner = usage_of(child, functions)
        usage.size += inner.size
        usage.sends_events |= inner.sends_events
        usage.is_entangled |= inner.is_entangled
    return usage


def _can_be_sliced(variable: Variable, function: Function, functions: Functions) -> bool:
    effects = functions.effects(function)
    if not effects.lends_memory or not _has_elements(variable.type):
        return False
    return variable in effects.writes or any(
        _can_be_sliced(variable, each, functions) for each in effects.callees
    )


def _has_elements(type_: Type) -> bool:
    if isinstance(type_, Struct):
        return any(_has_elements(member) for _, member in type_.members)
    return isinstance(type_, Array | Vector)


def _note(tree: Tree, usage: Usage, functions: Functions) -> None:
    match tree:
        case ir.Load(variable=variable):
            usage.used.add(variable)
        case ir.Declare(variable=variable) | ir.ForRange(variable=variable):
            usage.used.add(variable)
            usage.written.add(variable)
        case ir.Assign(target=target) | ir.Update(target=target) | ir.Step(target=target):
            usage.written.update(_roots(target))
        case ir.Write(port=ir.Port(endpoint=endpoint, node=None)):
            usage.written.add(endpoint)
        case ir.Port(endpoint=endpoint, node=None):
            usage.used.add(endpoint)
        case ir.Index(base=base, index=index) if not isinstance(index, ir.Const) and not isinstance(
            base.type, Slice
        ):
            usage.addressed.update(_roots(base))
        case ir.Intrinsic(name=name):
            usage.has_heavy_maths |= name in _VECTORISED
        case ir.Call(function=function, arguments=arguments):
            for parameter, argument in zip(function.parameters, arguments, strict=True):
                if parameter.storage is Storage.REFERENCE and (
                    function.is_native or parameter in functions.effects(function).writes
                ):
                    usage.written.update(_roots(argument))
                if has_array(parameter.type):
                    usage.addressed.update(_roots(argument))


def _roots(place: ir.Expr) -> list[Variable | Endpoint]:
    if isinstance(place, ir.Read):
        return [] if place.port.node else [place.port.endpoint]
    variable = root_variable(place)
    return [variable] if variable else []
