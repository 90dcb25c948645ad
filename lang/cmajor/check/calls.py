"""Decides what `x (...)` is: a cast, a specialisation, a built-in, or a call of some function."""

from __future__ import annotations

from collections.abc import Sequence

from ..ir import code as ir
from ..ir.types import INT32, Bounded, Struct
from ..problems import CompileError, Stage
from ..source import Span
from ..syntax import tree
from . import (
    construction,
    conversions,
    declarations,
    expressions,
    folding,
    functions,
    indexing,
    library,
    members,
    metafunctions,
    names,
    overloads,
    ports,
    specialisation,
    suggestions,
)
from .meanings import EndpointRef, Meaning, NodeRef, TypeRef, Value
from .scope import FunctionSymbol, Module, Overloads, Routine, Scope, Template


def call(scope: Scope, node: tree.Call) -> Meaning:
    callee = node.callee
    if isinstance(callee, tree.Dot):
        return _method(scope, node, callee)
    if isinstance(callee, tree.Name) and not _names_type_or_module(scope, callee.text, len(node.arguments)):
        arguments = [expressions.evaluate(scope, argument) for argument in node.arguments]
        return _by_name(scope, callee, node.span, node.arguments, arguments, [])
    target = expressions.evaluate(scope, callee)
    if isinstance(target, Overloads):
        arguments = [expressions.evaluate(scope, argument) for argument in node.arguments]
        candidates = _taking(target.functions, len(arguments))
        if not candidates:
            raise _wrong_count(target.functions, len(arguments), node.span)
        return _function_call(scope, candidates, node.span, node.arguments, arguments)
    return _apply(scope, target, node)


def _apply(scope: Scope, target: Meaning, node: tree.Call) -> Meaning:
    if isinstance(target, TypeRef):
        return construction.cast(scope, target, node)
    if isinstance(target, Template):
        return specialisation.specialise(scope, target, node.arguments, node.span)
    if isinstance(target, Module) and not node.arguments:
        return target
    raise CompileError(node.span, f"{expressions.describe(target)} cannot be called")


def _names_type_or_module(scope: Scope, name: str, argument_count: int) -> bool:
    """Whether the nearest thing of this name that can take these arguments is other than a function."""
    local = names.find_local(scope, name)
    if local and not isinstance(local.known, Value):
        return True
    for module in names.enclosing_modules(scope.module):
        if name in module.functions:
            return False
        if name in module.symbols and module.symbols[name].is_type_or_module:
            takes_none = name in module.templates and not module.templates[name].header.parameters
            return not (takes_none and argument_count and _candidates(scope, name, argument_count))
    return False


def _method(scope: Scope, node: tree.Call, callee: tree.Dot) -> Meaning:
    """`x.f (a)` is `f (x, a)`, with the module that declares a struct `x` searched as well."""
    base, name = expressions.evaluate(scope, callee.base), callee.name
    if isinstance(base, NodeRef) and name.text == "reset" and not node.arguments:
        return ports.reset_node(scope, base, node.span)
    beside_struct: list[FunctionSymbol] = []
    if isinstance(base, EndpointRef) and name.text not in metafunctions.NAMES and name.text != "at":
        base = expressions.as_value(scope, base, callee.base)
    if isinstance(base, Value) and isinstance(base.type, Struct):
        home = declarations.origin_of(scope, base.type).module
        if name.text in home.functions and (home.is_namespace or home.template is not scope.module.template):
            scope.unit.use(home.unit)
            beside_struct = home.functions[name.text].functions
    if name.text in metafunctions.NAMES and not beside_struct:
        is_overridden = isinstance(base, Value) and _candidates(scope, name.text, len(node.arguments) + 1)
        if not is_overridden:
            found = members.dot(scope, base, callee)
            return found if isinstance(found, Value) and not node.arguments else _apply(scope, found, node)
    arguments = [base, *(expressions.evaluate(scope, argument) for argument in node.arguments)]
    return _by_name(scope, name, node.span, [callee.base, *node.arguments], arguments, beside_struct)


def _taking(symbols: Sequence[FunctionSymbol], count: int) -> list[FunctionSymbol]:
    return [symbol for symbol in symbols if len(symbol.declaration.parameters) == count]


def _visible(scope: Scope, name: str) -> list[list[FunctionSymbol]]:
    """The functions of this name in each enclosing module, nearest first, and last the intrinsics."""
    found = [
        module.functions[name].functions
        for module in names.enclosing_modules(scope.module)
        if name in module.functions
    ]
    intrinsics = _intrinsics(scope).functions.get(name)
    return [*found, intrinsics.functions if intrinsics else []]


def _intrinsics(scope: Scope) -> Module:
    world = scope.world
    if world.intrinsics is None or world.intrinsics.unit.is_dropped:
        path = tree.Qualified(
            library.SPAN, tree.Name(library.SPAN, "std"), tree.Name(library.SPAN, "intrinsics")
        )
        found = names.qualifier(names.root(scope).scope(), path)
        assert isinstance(found, Module)
        world.intrinsics = found
    scope.unit.use(world.intrinsics.unit)
    return world.intrinsics


def _candidates(scope: Scope, name: str, count: int) -> list[FunctionSymbol]:
    *levels, intrinsics = [_taking(level, count) for level in _visible(scope, name)]
    nearest = next((level for level in levels if level), [])
    return nearest + [symbol for symbol in intrinsics if symbol not in nearest]


def _by_name(
    scope: Scope,
    name: tree.Name,
    span: Span,
    nodes: Sequence[tree.Expr],
    arguments: list[Meaning],
    beside_struct: Sequence[FunctionSymbol],
) -> Meaning:
    count = len(arguments)
    candidates = _candidates(scope, name.text, count)
    candidates += [symbol for symbol in _taking(beside_struct, count) if symbol not in candidates]
    if name.text in ("at", "advance") or name.text in metafunctions.NAMES:
        values = [argument for argument in arguments if isinstance(argument, Value)]
        if len(values) < count or not overloads.any_possible(scope, candidates, values, span):
            return _built_in(scope, name, span, nodes, arguments)
    if candidates:
        return _function_call(scope, candidates, span, nodes, arguments)
    if others := [*beside_struct, *(symbol for level in _visible(scope, name.text) for symbol in level)]:
        raise _wrong_count(others, count, span)
    hint = suggestions.for_name(scope, name.text)
    raise CompileError(name.span, f"there is no function called '{name.text}' here", hint, Stage.NAMES)


def _wrong_count(symbols: Sequence[FunctionSymbol], count: int, span: Span) -> CompileError:
    counts = " or ".join(map(str, sorted({len(symbol.declaration.parameters) for symbol in symbols})))
    return CompileError(span, f"'{symbols[0].declaration.name}' takes {counts} arguments, not {count}")


def _built_in(
    scope: Scope, name: tree.Name, span: Span, nodes: Sequence[tree.Expr], arguments: list[Meaning]
) -> Meaning:
    if name.text == "advance":
        return ports.advance(scope, arguments, span)
    if name.text == "at":
        if len(arguments) < 2:
            raise CompileError(span, "'at' takes an array and an index for each dimension")
        found = arguments[0]
        for argument, node in zip(arguments[1:], nodes[1:], strict=True):
            index = expressions.as_value(scope, argument, node)
            found = indexing.element(scope, found, nodes[0], index, node.span, warns=False)
        return found
    if len(arguments) != 1:
        raise CompileError(span, f"'{name.text}' takes one argument")
    return metafunctions.apply(name.text, arguments[0], span)


def _function_call(
    scope: Scope,
    candidates: list[FunctionSymbol],
    span: Span,
    nodes: Sequence[tree.Expr],
    arguments: list[Meaning],
) -> Value:
    for symbol in candidates:
        _check_callable(scope, symbol, span)
    values = [
        expressions.as_value(scope, argument, node) for argument, node in zip(arguments, nodes, strict=True)
    ]
    routine = overloads.choose(scope, candidates, values, [node.span for node in nodes], span)
    functions.want(routine, span)
    converted = [
        _passed(value, parameter) for value, parameter in zip(values, routine.parameters, strict=True)
    ]
    if routine.is_intrinsic:
        return Value(_intrinsic(routine, converted))
    expr = ir.Call(routine.function.result, routine.function, tuple(converted), span)
    scope.effects.calls.append((routine, expr))
    scope.effects.uses_instance |= routine.function.in_processor
    return Value(expr)


def _passed(argument: Value, parameter: TypeRef) -> ir.Expr:
    if parameter.is_reference and not parameter.is_const and argument.type != parameter.type:
        return ir.Index(parameter.type, argument.expr, ir.Const(INT32, 0))  # the one lane of a `T<1>`
    return conversions.convert(argument.expr, parameter.type)


def _check_callable(scope: Scope, symbol: FunctionSymbol, span: Span) -> None:
    declaration, home = symbol.declaration, symbol.module
    if home.is_namespace:
        return
    if home is not scope.module:
        raise CompileError(
            span, f"'{declaration.name}' can only be called inside the {home.kind} '{home.name}'"
        )
    if declaration.is_handler or (declaration.name in ("main", "init") and not declaration.parameters):
        raise CompileError(span, f"'{declaration.name}' is run by the processor itself and cannot be called")


def _intrinsic(routine: Routine, arguments: list[ir.Expr]) -> ir.Expr:
    result = routine.function.result
    plain = [
        conversions.convert(each, INT32) if isinstance(each.type, Bounded) else each for each in arguments
    ]
    expr = folding.intrinsic(INT32 if isinstance(result, Bounded) else result, routine.function.name, plain)
    return conversions.convert(expr, result)
