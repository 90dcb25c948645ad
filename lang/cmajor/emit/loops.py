"""Which loops must listen for the host's interrupt, and how cheaply they can."""

from __future__ import annotations

from ..ir import code as ir
from ..ir.code import Block, Statement
from ..ir.walk import descendants
from ..lower.counting import Counting
from .scalars import bounds

# Code that takes no more steps than this, a few milliseconds' worth, runs without listening.
MAX_UNWATCHED_WORK = 1 << 23
# A small loop in a runaway one should not take the blame, so it gets this many passes to finish.
GRACE_PASSES = 4096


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
