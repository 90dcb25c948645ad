"""Which loops must listen for the host's interrupt, and how cheaply they can."""

from __future__ import annotations

from dataclasses import dataclass

from ..ir import code as ir
from ..ir.code import Block, Expr, Statement, Storage, Variable
from ..ir.types import INT32
from ..ir.walk import descendants
from ..lower.effects import Effects
from .scalars import bounds

# Code that takes no more steps than this, a few milliseconds' worth, runs without listening.
MAX_UNWATCHED_WORK = 1 << 23
# A small loop in a runaway one should not take the blame, so it gets this many passes to finish.
GRACE_PASSES = 4096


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


def most_passes(counted: Counting, before: Statement | None) -> int | None:
    """Known when the statement before the loop declares its variable."""
    if isinstance(before, ir.Declare) and before.variable is counted.variable:
        return max(
            0,
            bounds(counted.limit)[1] - (0 if isinstance(before.value, ir.Zero) else bounds(before.value)[0]),
        )
    return None


def always_advances(body: Block) -> bool:
    """Whether every pass through a loop's body that stays in the loop ends the frame."""
    for statement in body.statements:
        if isinstance(statement, ir.Advance) or (
            isinstance(statement, Block) and not statement.label and always_advances(statement)
        ):
            return True
        if any(isinstance(each, ir.Continue | ir.ForwardBranch) for each in descendants(statement)):
            return False
    return False
