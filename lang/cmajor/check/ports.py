"""Code that reads or writes endpoints, and that advances time. Whole arrays become elements here."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

from ..ir import code as ir
from ..ir.types import INT32, VOID, Array, Bounded, Type, contains_slice
from ..problems import CompileError
from ..source import Span
from ..syntax import tree
from . import construction, conversions, expressions, folding, functions
from .meanings import Action, EndpointRef, Items, Meaning, NodeRef, TypeRef, Value
from .scope import Scope, SliceFlow


def element_count(ref: EndpointRef, span: Span) -> int | None:
    """How many elements `ref` stands for, if it is an array without an index."""
    if ref.on and ref.on.is_whole_array:
        if ref.is_whole_array:
            message = f"both the node and the endpoint in '{ref}' are arrays"
            raise CompileError(span, message, "pick one node: node[i].endpoint")
        return ref.on.node.size
    return ref.endpoint.size if ref.is_whole_array else None


def _at(ref: EndpointRef, index: ir.Expr) -> EndpointRef:
    if ref.on and ref.on.is_whole_array:
        return replace(ref, on=replace(ref.on, index=index))
    return replace(ref, index=index)


def _port(ref: EndpointRef) -> ir.Port:
    return ir.Port(ref.endpoint, ref.index, ref.on.node if ref.on else None, ref.on.index if ref.on else None)


def _note_use(scope: Scope, ref: EndpointRef, is_write: bool, span: Span) -> None:
    effects, kind = scope.effects, ref.endpoint.kind
    effects.uses_instance = True
    if ref.on and (is_write or scope.module.kind == "processor"):
        return
    if kind == "stream":
        effects.endpoint_uses.append(("stream", span))
    elif (kind, is_write) != ("value", True):
        effects.endpoint_uses.append(("event write" if is_write else "value read", span))


def read(scope: Scope, ref: EndpointRef, span: Span) -> Value:
    if not ref.is_readable:
        raise CompileError(span, f"'{ref}' can be written here, but not read")
    if ref.endpoint.kind == "event":
        hint = (
            "" if ref.on else f"handle its events with: event {ref} ({ref.endpoint.types[0]} value) {{ ... }}"
        )
        raise CompileError(span, f"'{ref}' carries events, so it has no value to read", hint)
    _note_use(scope, ref, False, span)
    type_ = ref.endpoint.types[0]
    if count := element_count(ref, span):
        reads = tuple(ir.Read(type_, _port(_at(ref, ir.Const(INT32, i))), span) for i in range(count))
        return Value(ir.Build(Array(type_, count), reads))
    return Value(ir.Read(type_, _port(ref), span))


def write(scope: Scope, node: tree.Write) -> list[ir.Statement]:
    ref = expressions.evaluate(scope, node.target)
    if not isinstance(ref, EndpointRef):
        message = f"'<-' writes to an endpoint, but this is {expressions.describe(ref)}"
        raise CompileError(node.target.span, message, "to assign, use '='")
    if ref.is_readable:
        raise CompileError(node.target.span, f"'{ref}' can be read here, but not written")
    _note_use(scope, ref, True, node.target.span)
    found: list[ir.Statement] = []
    if len(node.values) > 1 or element_count(ref, node.span):
        ref = _with_indexes_kept(scope, ref, found)
    for value in node.values:
        found += _write_one(scope, ref, value)
    return found


def _keep(scope: Scope, expr: ir.Expr, name: str, into: list[ir.Statement]) -> ir.Expr:
    """A value that can be used many times though it is computed once."""
    if isinstance(expr, ir.Const):
        return expr
    variable = ir.Variable(name, expr.type, ir.Storage.LOCAL, is_const=True)
    scope.effects.locals.append(variable)
    into.append(ir.Declare(variable, expr))
    return ir.Load(expr.type, variable)


def _with_indexes_kept(scope: Scope, ref: EndpointRef, into: list[ir.Statement]) -> EndpointRef:
    if ref.on and ref.on.index:
        ref = replace(ref, on=replace(ref.on, index=_keep(scope, ref.on.index, "nodeIndex", into)))
    return replace(ref, index=_keep(scope, ref.index, "endpointIndex", into)) if ref.index else ref


def _write_one(scope: Scope, ref: EndpointRef, node: tree.Expr) -> list[ir.Statement]:
    span, count = node.span, element_count(ref, node.span)
    late_types = scope.world.evaluation.late_types
    meaning = expressions.evaluate(scope, node)
    is_empty_list = isinstance(meaning, Items) and not meaning.node.items
    if meaning == TypeRef(VOID) or (is_empty_list and ref.endpoint.types == (VOID,)):
        if VOID not in ref.endpoint.types:
            raise CompileError(span, f"'{ref}' does not carry void events")
        return [
            _for_each(scope, count, span, lambda i: ir.Write(_port(_at(ref, i) if i else ref), None, span))
        ]
    given = meaning if isinstance(meaning, Items) else expressions.as_value(scope, meaning, node)
    if scope.module.wiring and ref.endpoint is scope.module.wiring.console:
        _admit_to_console(ref, given, scope.world.evaluation.late_types != late_types, span)
    type_ = _written_type(ref, given, count, span)
    value = construction.initialise_from(scope, given, node, type_)
    if contains_slice(type_):
        scope.effects.slice_flows.append(SliceFlow("endpoint", value, span))
    if count is None:
        return [ir.Write(_port(ref), value, span)]
    found: list[ir.Statement] = []
    value = _keep(scope, value, "written", found)

    def to_element(index: ir.Expr | None) -> ir.Statement:
        assert index
        part = value if type_ in ref.endpoint.types else folding.index(value, index, ref.endpoint.types[0])
        return ir.Write(_port(_at(ref, index)), part, span)

    return [*found, _for_each(scope, count, span, to_element)]


def _admit_to_console(ref: EndpointRef, given: Value | Items, has_late_type: bool, span: Span) -> None:
    """The console's types are whatever is written to it."""
    if isinstance(given, Items) or given.type is VOID or has_late_type:
        hint = "an endpoint's types cannot depend on processor properties" if has_late_type else ""
        raise CompileError(span, "the console needs to know the type of this value", hint)
    if given.type not in ref.endpoint.types:
        ref.endpoint.types += (given.type,)


def _written_type(ref: EndpointRef, given: Value | Items, count: int | None, span: Span) -> Type:
    types = ref.endpoint.types
    if len(types) == 1:
        is_array = isinstance(given, Value) and isinstance(given.type, Array) and given.type != types[0]
        is_list = isinstance(given, Items) and len(given.node.items) == count != construction.item_count(
            types[0]
        )
        spreads = count and ref.endpoint.kind != "event" and (is_array or is_list)
        return Array(types[0], count) if count and spreads else types[0]
    listed = ", ".join(map(str, types))
    if isinstance(given, Items):
        raise CompileError(span, f"'{ref}' carries {listed}, so this list needs a type: T (...)")
    fitting = [type_ for type_ in types if type_ == given.type]
    fitting = fitting or [type_ for type_ in types if conversions.same_type(type_, given.type)]
    fitting = fitting or [type_ for type_ in types if conversions.is_implicit(given.expr, type_)]
    if len(fitting) != 1:
        raise CompileError(
            span,
            f"'{ref}' carries {listed}, and {given.type} fits {'several' if fitting else 'none'} of them",
        )
    return fitting[0]


def _for_each(
    scope: Scope, count: int | None, span: Span, make: Callable[[ir.Expr | None], ir.Statement]
) -> ir.Statement:
    if count is None:
        return make(None)
    type_ = Bounded(count, wraps=True)
    variable = ir.Variable("element", type_, ir.Storage.LOCAL)
    scope.effects.locals.append(variable)
    return ir.ForRange(
        ir.Label(), variable, ir.Const(type_, 0), ir.Block((make(ir.Load(type_, variable)),)), span
    )


def advance(scope: Scope, arguments: Sequence[Meaning], span: Span) -> Action:
    scope.effects.uses_instance = True
    if not arguments:
        scope.effects.advances.append(span)
        return Action(ir.Advance(span))
    ref = arguments[0]
    if len(arguments) > 1 or not isinstance(ref, NodeRef) or scope.module.kind != "processor":
        raise CompileError(span, "advance() takes no argument, or else a node of this processor")
    count = ref.node.size if ref.is_whole_array else None
    return Action(_for_each(scope, count, span, lambda index: ir.AdvanceNode(ref.node, index or ref.index)))


def reset_node(scope: Scope, ref: NodeRef, span: Span) -> Action:
    """Calls the node's own `reset()`; a node without one is left as it is."""
    scope.effects.uses_instance = True
    routine = functions.parameterless(ref.module, "reset")
    if routine is None:
        return Action(ir.Block(()))
    count = ref.node.size if ref.is_whole_array else None
    return Action(_for_each(scope, count, span, lambda index: ir.ResetNode(ref.node, index or ref.index)))
