"""Chooses among functions of one name. Conversions are never ranked against each other."""

from __future__ import annotations

from collections.abc import Sequence
from enum import IntEnum

from ..ir import code as ir
from ..ir.types import INTEGERS, Array, Bounded, Slice, without_single_lane
from ..problems import CompileError, note
from ..source import Span
from . import conversions, generics, library
from .meanings import TypeRef, Value
from .scope import FailedInstance, FunctionSymbol, Routine, Scope


class Fit(IntEnum):
    IMPOSSIBLE = 0
    CONVERTING = 1
    NEARLY_EXACT = 2
    EXACT = 3


def _fit(argument: Value, parameter: TypeRef, is_generic: bool) -> Fit:
    source, target = argument.type, parameter.type
    if parameter.is_reference and not parameter.is_const:
        is_same = target in (source, without_single_lane(source))
        return Fit.EXACT if is_same and _can_bind(argument) else Fit.IMPOSSIBLE
    # A wildcard takes on the constness of a slice.
    if isinstance(target, Slice) and not (parameter.is_const or is_generic or _is_writable(argument)):
        return Fit.IMPOSSIBLE
    if not conversions.is_implicit(argument.towards(target), target):
        return Fit.IMPOSSIBLE
    if conversions.same_type(source, target):
        return Fit.NEARLY_EXACT if parameter.is_reference and argument.is_mutable else Fit.EXACT
    if isinstance(source, Bounded) and target in INTEGERS:
        return Fit.EXACT
    if isinstance(target, Bounded) and isinstance(argument.expr, ir.Const):
        return Fit.NEARLY_EXACT
    return Fit.EXACT if isinstance(target, Slice) and not parameter.is_const else Fit.CONVERTING


def _can_bind(argument: Value) -> bool:
    """An element of a slice may not exist, so nothing can refer to it."""
    expr = argument.expr
    return argument.is_mutable and not (isinstance(expr, ir.Index) and isinstance(expr.base.type, Slice))


def _is_writable(argument: Value) -> bool:
    return argument.is_mutable if isinstance(argument.type, Array) else not argument.is_const


def _fits(routine: Routine, arguments: Sequence[Value]) -> list[Fit]:
    is_generic = bool(routine.declaration.wildcards)
    return [_fit(*pair, is_generic) for pair in zip(arguments, routine.parameters, strict=True)]


def _worst_fit(routine: Routine, arguments: Sequence[Value]) -> Fit:
    return min(_fits(routine, arguments), default=Fit.EXACT)


def _sole_best(fits: Sequence[tuple[Routine, Fit]]) -> Routine | None:
    for least in (Fit.EXACT, Fit.NEARLY_EXACT):
        if found := [routine for routine, fit in fits if fit >= least]:
            return found[0] if len(found) == 1 else None
    return None


def _plain_fits(
    scope: Scope, candidates: Sequence[FunctionSymbol], arguments: Sequence[Value]
) -> list[tuple[Routine, Fit]]:
    routines = [
        each.routine.get(scope.world.evaluation) for each in candidates if not each.declaration.wildcards
    ]
    return [(routine, _worst_fit(routine, arguments)) for routine in routines]


def any_possible(
    scope: Scope, candidates: Sequence[FunctionSymbol], arguments: Sequence[Value], span: Span
) -> bool:
    if any(fit for _, fit in _plain_fits(scope, candidates, arguments)):
        return True
    instances = [
        generics.instantiate(scope, each, arguments, span)
        for each in candidates
        if each.declaration.wildcards
    ]
    return any(isinstance(each, Routine) and _worst_fit(each, arguments) for each in instances)


def choose(
    scope: Scope,
    candidates: Sequence[FunctionSymbol],
    arguments: Sequence[Value],
    spans: Sequence[Span],
    span: Span,
) -> Routine:
    fits = _plain_fits(scope, candidates, arguments)
    failures = []
    if (chosen := _sole_best(fits)) is None:
        for symbol in candidates:
            if symbol.declaration.wildcards:
                instance = generics.instantiate(scope, symbol, arguments, span)
                if isinstance(instance, FailedInstance):
                    failures.append(instance)
                elif instance:
                    fits.append((instance, _worst_fit(instance, arguments)))
        possible = [routine for routine, fit in fits if fit]
        chosen = possible[0] if len(possible) == 1 else _sole_best(fits)
    if chosen:
        scope.unit.use(chosen.scope.unit)
        return chosen
    name = candidates[0].declaration.name
    written = f"{name} ({', '.join(str(argument.type) for argument in arguments)})"
    if possible:
        notes = tuple(note(each.declaration.span, f"it could be {_signature(each)}") for each in possible)
        raise CompileError(span, f"the call {written} fits more than one function", notes=notes)
    if len(candidates) == 1 and fits:
        raise _bad_argument(fits[0][0], arguments, spans)
    if failures and not fits:
        raise generics.failed_call(written, [failures[0].problem], span)
    generic = [
        each
        for each in candidates
        if each.declaration.wildcards and library.is_library(each.declaration.span)
    ]
    hint = "; ".join(_signature(routine) for routine, _ in fits[:4])
    if generic and len({argument.type for argument in arguments}) > 1:
        hint = "arguments are not converted to match each other: cast them to one type"
    raise CompileError(span, f"no function fits the call {written}", hint)


def _signature(routine: Routine) -> str:
    return f"{routine.function.name} ({', '.join(map(str, routine.parameters))})"


def _bad_argument(routine: Routine, arguments: Sequence[Value], spans: Sequence[Span]) -> CompileError:
    index = _fits(routine, arguments).index(Fit.IMPOSSIBLE)
    argument, parameter, span = arguments[index], routine.parameters[index], spans[index]
    if not conversions.is_implicit(argument.expr, parameter.type):
        return conversions.refusal(argument.expr, parameter.type, span)
    name = routine.declaration.parameters[index].name
    message = (
        f"'{routine.function.name}' can change '{name}', so it needs a variable of type {parameter.type}"
    )
    return CompileError(span, message, "if it does not change it, declare the parameter const")
