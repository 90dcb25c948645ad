"""Deduces a generic function's wildcards from the arguments of a call."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ..ir import code as ir
from ..ir.types import INT32, Array, Bounded, Slice, Type, Vector
from ..problems import CompileError, Problem, Stage
from ..source import Span
from ..syntax import tree
from . import declarations, functions, library, specialisation, typemaking
from .cells import Cell
from .meanings import Meaning, TypeRef, Value
from .scope import Effects, FailedInstance, FunctionSymbol, Routine, Scope

Bindings = dict[str, TypeRef | int | None]


def instantiate(
    caller: Scope, symbol: FunctionSymbol, arguments: Sequence[Value], span: Span
) -> Routine | FailedInstance | None:
    """The instance for these arguments, with its body still unchecked; None if they deduce none."""
    declaration = symbol.declaration
    bindings: Bindings = dict.fromkeys(wildcard.text for wildcard in declaration.wildcards)
    for parameter, argument in zip(declaration.parameters, arguments, strict=True):
        assert parameter.type
        if not _deduce(parameter.type, argument.type, bindings):
            return None
    key = tuple(bindings.values())
    if None in key:
        unused = set(bindings).difference(
            *(mentioned(parameter.type) for parameter in declaration.parameters)
        )
        for wildcard in declaration.wildcards:
            if wildcard.text in unused:
                message = f"'{wildcard.text}' is in no parameter's type, so no call can say what it is"
                raise CompileError(wildcard.span, message, stage=Stage.NAMES)
        return None
    instance = symbol.instances.get(key)
    if instance is None:
        unit = specialisation.new_unit(
            caller.world, caller.unit, span, declaration.span, lambda: symbol.instances.pop(key, None)
        )
        unit.use(symbol.module.unit)
        scope = Scope(caller.world, symbol.module, unit, Effects())
        for wildcard, bound in zip(declaration.wildcards, key, strict=False):
            meaning = (
                bound if isinstance(bound, TypeRef) else Value(ir.Const(INT32, bound or 0), is_const=True)
            )
            scope.names[wildcard.text] = Cell[Meaning](wildcard.text, wildcard.span, unit, None).set(meaning)
        caller.unit.use(unit)
        try:
            instance = functions.signature(scope, declaration)
        except CompileError as error:
            instance = FailedInstance(unit, _failed_assertion(scope, declaration) or error.problem)
        symbol.instances[key] = instance
    caller.unit.use(instance.unit if isinstance(instance, FailedInstance) else instance.scope.unit)
    return instance


def _failed_assertion(scope: Scope, declaration: tree.Function) -> Problem | None:
    """The author's own words for why these types will not do, if the body opens with any."""
    for statement in declaration.body.statements if declaration.body else ():
        if not isinstance(statement, tree.StaticAssert):
            break
        try:
            declarations.check_assertion(scope, statement)
        except CompileError as error:
            return error.problem if error.problem.span == statement.span else None
    return None


def _deduce(pattern: tree.Expr, type_: Type, bindings: Bindings) -> bool:
    """Binds the wildcards in `pattern`. The rest of it is matched later, as any parameter is."""
    if isinstance(pattern, tree.Name):
        return pattern.text not in bindings or _bind(pattern.text, TypeRef(type_), bindings)
    if isinstance(pattern, tree.ConstType | tree.ReferenceType):
        return _deduce(pattern.base, type_, bindings)
    if not isinstance(pattern, tree.Sized | tree.Subscript) or not mentioned(pattern) & bindings.keys():
        return True
    if isinstance(pattern, tree.Sized):
        if typemaking.is_bounded_keyword(pattern.base):
            return isinstance(type_, Bounded) and _deduce_size(pattern.size, type_.size, bindings)
        if not isinstance(type_, Vector):
            return False
        return _deduce_size(pattern.size, type_.size, bindings) and _deduce(
            pattern.base, type_.element, bindings
        )
    for item in pattern.items:
        if not isinstance(type_, Array | Slice):
            return False
        if item.start and isinstance(type_, Array) and not _deduce_size(item.start, type_.size, bindings):
            return False
        type_ = type_.element
    # The pattern must spell out every dimension: `T[n]` does not match a matrix.
    has_dimensions_left = isinstance(type_, Array) and not isinstance(pattern.base, tree.Subscript)
    return not has_dimensions_left and _deduce(pattern.base, type_, bindings)


def mentioned(pattern: tree.Expr | None) -> set[str]:
    """The names in a pattern that stand where a wildcard can be deduced."""
    if isinstance(pattern, tree.Name):
        return {pattern.text}
    if isinstance(pattern, tree.ConstType | tree.ReferenceType):
        return mentioned(pattern.base)
    if isinstance(pattern, tree.Sized):
        return mentioned(pattern.base) | mentioned(pattern.size)
    if isinstance(pattern, tree.Subscript):
        return mentioned(pattern.base).union(*(mentioned(item.start) for item in pattern.items))
    return set()


def _deduce_size(pattern: tree.Expr, size: int, bindings: Bindings) -> bool:
    return (
        not isinstance(pattern, tree.Name)
        or pattern.text not in bindings
        or _bind(pattern.text, size, bindings)
    )


def _bind(name: str, found: TypeRef | int, bindings: Bindings) -> bool:
    if bindings[name] is None:
        bindings[name] = found
    return bindings[name] == found


def failed_call(written: str, causes: Sequence[Problem], span: Span) -> CompileError:
    """Blames the user's innermost call, since the function is right for other types."""
    first = causes[0]
    if first.span and library.is_library(first.span):
        return CompileError(span, f"{written}: {first.message}", first.hint)
    if first.stage is Stage.INSTANCES:
        return CompileError(first.span, first.message, first.hint, first.stage, first.notes)
    notes = tuple(replace(cause, severity="note") for cause in causes)
    return CompileError(
        span, f"the generic function does not work for the call {written}", "", Stage.INSTANCES, notes
    )
