"""Guesses which branches of a frame are seldom taken.

A call makes the C compiler keep its values in memory, unless it expects the call to be rare. A wrong
guess costs little, since the branch then holds a call that costs more than the jump to it.
"""

from __future__ import annotations

from ..ir import code as ir
from ..ir.walk import Tree, children, descendants

# What coefficients are worked out with, when a parameter has changed.
_SETTINGS_MATHS = frozenset({"pow", "exp", "log", "log10", "tan"})


def is_occasional(statement: ir.If) -> bool:
    return _makes_call(statement.then) and not _makes_call(statement.otherwise) and _is_brief(statement.then)


def _is_brief(branch: ir.Block) -> bool:
    return not any(isinstance(each, ir.Advance) for each in descendants(branch))


def _makes_call(tree: Tree) -> bool:
    if isinstance(tree, ir.If):
        # A further branch has a guess of its own.
        return _makes_call(tree.condition) or (_makes_call(tree.then) and _makes_call(tree.otherwise))
    if isinstance(tree, ir.Intrinsic) and tree.name in _SETTINGS_MATHS:
        return True
    if isinstance(tree, ir.Write) and tree.port.endpoint.kind == "event":
        return True
    return any(map(_makes_call, children(tree)))
