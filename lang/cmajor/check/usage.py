"""Where `advance()` and endpoints may be used, which depends on what can call the code."""

from __future__ import annotations

from collections.abc import Sequence

from ..ir.types import contains_slice
from ..limits import MAX_ADVANCE_SITES
from ..problems import CompileError, Stage
from ..source import Span
from . import reach
from .scope import Effects, EndpointUse, Module, Routine

_IN_HANDLER: dict[EndpointUse, str] = {
    "stream": "an event handler cannot use a stream",
    "value read": "an event handler cannot read a value endpoint",
}
_AT_START_UP: dict[EndpointUse, str] = {
    "stream": "a stream cannot be used at start-up",
    "value read": "a value endpoint cannot be read at start-up",
    "event write": "events cannot be sent at start-up",
}


def advances(effects: Effects) -> bool:
    return any(each.advances for each in reach.effects_from([effects]))


def _advance_sites(effects: Effects, known: dict[Effects, int]) -> int:
    if effects not in known:
        known[effects] = 0  # what a recursive call sees; recursion is refused elsewhere
        known[effects] = len(effects.advances) + sum(
            _advance_sites(called.effects, known) for called, _ in effects.calls
        )
    return known[effects]


def _refuse(span: Span, message: str, hint: str = "") -> CompileError:
    return CompileError(span, message, hint, Stage.USAGE)


def forbid_advance(effects: Effects) -> None:
    """Blames the `advance()` itself, or else the call that leads to one."""
    rule = "advance() can only be in main(), or in a function that only main() calls"
    if effects.advances:
        raise _refuse(effects.advances[0], rule)
    for routine, call in effects.calls:
        if advances(routine.effects):
            raise _refuse(call.span, f"{rule}, and '{routine.function.name}' leads to one")


def check_processor(
    module: Module, main: Routine | None, init: Routine | None, initialisers: Sequence[Effects]
) -> None:
    wiring = module.wiring
    assert wiring
    if main and not advances(main.effects):
        raise _refuse(main.declaration.span, "main() must call advance()", "it ends each frame")
    if main and _advance_sites(main.effects, {}) > MAX_ADVANCE_SITES:
        message = f"main() reaches advance() by more than {MAX_ADVANCE_SITES} routes, which is the limit"
        raise _refuse(main.declaration.span, message, "call the functions that advance from a loop")
    start_up = [*initialisers, *([init.effects] if init else [])]
    handlers = [handler.effects for handler in wiring.handlers]
    from_main = set(reach.effects_from([main.effects] if main else []))
    from_others = set(
        reach.effects_from(each for each in wiring.entries if not main or each is not main.effects)
    )
    routines = routines_of(module)
    for effects in (*(routine.effects for routine in routines), *initialisers, wiring.connection_effects):
        if effects not in from_main or effects in from_others:
            forbid_advance(effects)
    for entries, rules in ((start_up, _AT_START_UP), (handlers, _IN_HANDLER)):
        for effects in entries:
            _check_entry(effects, rules)
    for routine in routines:
        streams = [span for use, span in routine.effects.endpoint_uses if use == "stream"]
        if streams and routine.effects not in from_main:
            raise _refuse(
                streams[0], "a stream can only be used in main(), or in a function that main() calls"
            )


def routines_of(module: Module) -> list[Routine]:
    """In the order that their names are declared."""
    instances = [
        instance
        for overloads in module.functions.values()
        for symbol in overloads.functions
        for instance in symbol.instances.values()
        if isinstance(instance, Routine) and instance.is_wanted
    ]
    ranks = {name: rank for rank, name in enumerate(module.functions)}
    return sorted([*module.unit.routines, *instances], key=lambda each: ranks[each.declaration.name])


def _check_entry(entry: Effects, rules: dict[EndpointUse, str]) -> None:
    """Blames the use itself, or else the call that leads to it."""
    for use, span in entry.endpoint_uses:
        if use in rules:
            raise _refuse(span, rules[use])
    for routine, call in entry.calls:
        for effects in reach.effects_from([routine.effects]):
            for use, _ in effects.endpoint_uses:
                if use in rules:
                    raise _refuse(call.span, f"{rules[use]}, and '{routine.function.name}' does")


def run_by_mains(routines: Sequence[Routine]) -> set[Effects]:
    mains = [each for each in routines if each.function.name == "main" and not each.parameters]
    return set(reach.effects_from(each.effects for each in mains))


def check_routine(routine: Routine, is_run_by_a_main: bool) -> None:
    """A namespace's function may advance whichever processor calls it."""
    effects = routine.effects
    if effects.advances and not is_run_by_a_main:
        forbid_advance(effects)
    for node, parameter in zip(routine.declaration.parameters, routine.parameters, strict=True):
        if contains_slice(parameter.type) and advances(effects):
            raise _refuse(node.span, "a function that advances cannot take a slice")
    for span, called in effects.closed_loops:
        if not any(advances(each.effects) for each in called):
            raise _refuse(span, "this loop never ends", "it needs an advance(), a break or a return")
