"""`processor.frequency` and the other properties."""

from __future__ import annotations

from ..ir import code as ir
from ..ir.types import FLOAT64, INT32
from ..problems import CompileError
from ..syntax import tree
from . import folding
from .meanings import Value
from .scope import Scope


def read(scope: Scope, node: tree.Property) -> Value:
    wiring, world = scope.module.wiring, scope.world
    if wiring is None:
        raise CompileError(node.span, f"processor.{node.name} can only be used inside a processor or graph")
    world.evaluation.late_values += 1
    if node.name == "latency":
        return Value(ir.Const(INT32, wiring.latency.get(world.evaluation)), is_const=True)
    if node.name == "session":
        return Value(ir.Property(INT32, "session"), is_const=True)
    if node.name == "id":
        scope.effects.uses_id = scope.effects.uses_instance = True
        return Value(ir.Property(INT32, "id"), is_const=True)
    rate = world.settings.max_frequency if node.name == "maxFrequency" else world.settings.frequency
    frequency: ir.Expr = ir.Const(FLOAT64, float(rate)) if rate else ir.Property(FLOAT64, "hostFrequency")
    if wiring.ratio != 1:
        frequency = folding.binary(FLOAT64, "*", frequency, ir.Const(FLOAT64, float(wiring.ratio)))
    if node.name == "period":
        return Value(folding.binary(FLOAT64, "/", ir.Const(FLOAT64, 1.0), frequency), is_const=True)
    return Value(frequency, is_const=True)
