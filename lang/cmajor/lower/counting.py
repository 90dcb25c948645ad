"""Recognises `for (...; i < n; ++i)`."""

from __future__ import annotations

from dataclasses import dataclass

from ..ir import code as ir
from ..ir.code import Expr, Storage, Variable
from ..ir.types import INT32
from ..ir.walk import descendants
from .effects import Effects


@dataclass(frozen=True, slots=True)
class Counting:
    """A loop that runs while `variable < limit`, and whose step alone changes either."""

    variable: Variable
    limit: Expr


def counting(loop: ir.Loop, effects: Effects) -> Counting | None:
    condition = loop.condition
    if not isinstance(condition, ir.Binary) or condition.operator != "<" or condition.left.type is not INT32:
        return None
    index = condition.left
    if not isinstance(index, ir.Load) or index.variable.storage is not Storage.LOCAL:
        return None
    match loop.step.statements:
        case [ir.Evaluate(ir.Step(target=ir.Load(variable=stepped), amount=1))]:
            pass
        case [ir.Update(ir.Load(variable=stepped), "+", ir.Const(value=1))]:
            pass
        case _:
            return None
    if (
        stepped is not index.variable
        or effects.writes.get(stepped, 0) > 1
        or not _is_fixed(condition.right, effects)
    ):
        return None
    return Counting(stepped, condition.right)


def _is_fixed(value: Expr, effects: Effects) -> bool:
    for each in descendants(value):
        if isinstance(each, ir.Load):
            if each.variable.storage is not Storage.LOCAL or each.variable in effects.writes:
                return False
        elif not isinstance(each, ir.Const | ir.Cast | ir.Binary | ir.SliceSize):
            return False
    return True
