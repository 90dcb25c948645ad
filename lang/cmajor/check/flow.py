"""Whether control can run off the end of a statement."""

from __future__ import annotations

from ..ir import code as ir
from ..ir.walk import descendants


def can_finish(statement: ir.Statement) -> bool:
    if isinstance(statement, ir.Return | ir.Break | ir.Continue):
        return False
    if isinstance(statement, ir.If):
        return can_finish(statement.then) or can_finish(statement.otherwise)
    if isinstance(statement, ir.Loop):
        return statement.condition is not None or _breaks(statement.body, statement.label)
    if isinstance(statement, ir.Block):
        inner = statement.statements
        if statement.label and _breaks(statement, statement.label):
            return True
        if inner and isinstance(inner[0], ir.ForwardBranch):
            return can_finish(inner[-1])
        return all(map(can_finish, inner))
    return True


def _breaks(block: ir.Block, label: ir.Label) -> bool:
    return any(isinstance(each, ir.Break) and each.label is label for each in descendants(block))
