"""No slice may outlive the local array that it points at.

Each variable that can hold slices gets the set of local arrays that they may point at, whatever the
order of the statements; parameters get theirs from every call. That set must be empty for a value
that is returned, sent or kept in state, and for a local it may hold only older locals.
"""

from __future__ import annotations

from collections.abc import Sequence

from ..ir import code as ir
from ..ir.types import Slice, contains_slice
from ..ir.walk import children
from ..problems import CompileError, Stage
from .scope import Effects, SliceFlow

Origin = ir.Variable | None  # a local array; None is a temporary, which lasts as long as its function


class _Origins:
    def __init__(self) -> None:
        self.held: dict[ir.Variable, set[Origin]] = {}  # by the slices inside a variable
        self.referred: dict[ir.Variable, set[Origin]] = {}  # by a reference parameter itself
        self.has_grown = False

    def of_slices_in(self, expr: ir.Expr) -> set[Origin]:
        if not contains_slice(expr.type) or isinstance(expr, ir.Call):
            return set()
        if isinstance(expr, ir.Load):
            return self.held.get(expr.variable, set())
        if isinstance(expr, ir.ToSlice):
            return self.of_storage(expr.base) | self.of_slices_in(expr.base)
        return set[Origin]().union(
            *(self.of_slices_in(part) for part in children(expr) if isinstance(part, ir.Expr))
        )

    def of_storage(self, expr: ir.Expr) -> set[Origin]:
        while isinstance(expr, ir.Member | ir.Index | ir.Range | ir.Part):
            expr = expr.base
            if isinstance(expr.type, Slice):
                return self.of_slices_in(expr)
        if isinstance(expr, ir.Choose):
            return self.of_storage(expr.if_true) | self.of_storage(expr.if_false)
        if not isinstance(expr, ir.Load):
            return set() if isinstance(expr, ir.Const) else {None}
        if expr.variable.storage is ir.Storage.LOCAL:
            return {expr.variable}
        return self.referred.get(expr.variable, set())

    def add(self, table: dict[ir.Variable, set[Origin]], variable: ir.Variable, origins: set[Origin]) -> None:
        if not origins <= table.get(variable, set()):
            table[variable] = table.get(variable, set()) | origins
            self.has_grown = True


def _local_holder(place: ir.Expr) -> ir.Variable | None:
    while isinstance(place, ir.Member | ir.Index | ir.Range) and not isinstance(place.base.type, Slice):
        place = place.base
    return (
        place.variable if isinstance(place, ir.Load) and place.variable.storage is ir.Storage.LOCAL else None
    )


def check(code: Sequence[Effects]) -> None:
    if not any(effects.slice_flows for effects in code):
        return
    origins = _Origins()
    origins.has_grown = True
    while origins.has_grown:
        origins.has_grown = False
        for effects in code:
            _propagate(effects, origins)
    for effects in code:
        for flow in effects.slice_flows:
            if pointed_at := origins.of_slices_in(flow.value):
                _check_flow(flow, pointed_at, effects.locals)


def _propagate(effects: Effects, origins: _Origins) -> None:
    for flow in effects.slice_flows:
        if not isinstance(flow.target, str) and (holder := _local_holder(flow.target)):
            origins.add(origins.held, holder, origins.of_slices_in(flow.value))
    for _, call in effects.calls:
        for parameter, argument in zip(call.function.parameters, call.arguments, strict=True):
            origins.add(origins.held, parameter, origins.of_slices_in(argument))
            if parameter.storage is ir.Storage.REFERENCE:
                origins.add(origins.referred, parameter, origins.of_storage(argument))


def _check_flow(flow: SliceFlow, pointed_at: set[Origin], local_order: list[ir.Variable]) -> None:
    if isinstance(flow.target, str):
        fate = "returned" if flow.target == "return" else "sent to an endpoint"
    elif holder := _local_holder(flow.target):
        pointed_at = pointed_at & set(local_order[local_order.index(holder) + 1 :])
        fate = f"kept in '{holder.name}', which is declared earlier"
    else:
        fate = "kept in a variable that outlives this function"
    if pointed_at:
        name = min(
            (f"the local array '{each.name}'" for each in pointed_at if each), default="a temporary array"
        )
        hint = "a slice of a state variable or of a constant can go anywhere"
        raise CompileError(
            flow.span, f"this may point into {name}, so it cannot be {fate}", hint, Stage.USAGE
        )
