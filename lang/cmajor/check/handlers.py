"""Pairs event handlers with their endpoints."""

from __future__ import annotations

from ..ir.program import Endpoint, Handler
from ..ir.types import INT32, VOID
from ..problems import CompileError, Stage
from . import conversions, endpoints, functions, suggestions
from .scope import Module, Routine


def work_out_all(module: Module) -> list[Handler]:
    assert module.wiring
    found = []
    for overloads in module.functions.values():
        for symbol in overloads.functions:
            if symbol.declaration.is_handler:
                with module.unit.recovering():
                    routine = symbol.routine.get(module.template.world.evaluation)
                    found.append(_handler(_endpoint(module, routine), routine))
                    module.wiring.handlers.append(routine)
                    functions.want(routine, routine.declaration.span)
    return found


def _endpoint(module: Module, routine: Routine) -> Endpoint:
    name = routine.declaration.name
    endpoint = endpoints.find(module, name)
    if endpoint is None or not endpoint.is_input or endpoint.kind != "event":
        events = [each.name for each in endpoints.all_of(module) if each.is_input and each.kind == "event"]
        message = f"there is no input event called '{name}' to handle"
        raise CompileError(routine.declaration.span, message, suggestions.closest(name, events), Stage.NAMES)
    return endpoint


def _handler(endpoint: Endpoint, routine: Routine) -> Handler:
    span, parameters = routine.declaration.span, list(routine.parameters)
    if endpoint.size and (not parameters or parameters.pop(0).type is not INT32):
        raise CompileError(span, f"'{endpoint.name}' is an array, so its handler takes an int index first")
    if len(parameters) > 1:
        raise CompileError(span, f"a handler for '{endpoint.name}' takes one value")
    if parameters and parameters[0].is_reference and not parameters[0].is_const:
        raise CompileError(span, "a handler takes its event by value or by const reference")
    wanted = parameters[0].type if parameters else VOID
    for type_ in endpoint.types:
        if conversions.same_type(type_, wanted):
            return Handler(endpoint, type_, routine.function)
    raise CompileError(span, f"'{endpoint.name}' carries {', '.join(map(str, endpoint.types))}, not {wanted}")
