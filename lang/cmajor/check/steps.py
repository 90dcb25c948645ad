"""A variable under `++` or `--` may appear only once in its statement, so that order cannot matter."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ..ir import code as ir
from ..ir.walk import Tree, children, descendants
from ..problems import CompileError
from ..source import Span
from ..syntax import tree
from . import expressions
from .scope import Scope

Path = tuple[object, ...]  # a variable, then the indexes of members


def checked_condition(scope: Scope, node: tree.Expr) -> ir.Expr:
    before = scope.effects.steps
    condition = expressions.condition(scope, node)
    if scope.effects.steps != before:
        check([condition], node.span)
    return condition


def check(parts: Sequence[Tree], span: Span) -> None:
    for part in parts:
        uses = list(_uses(part))
        for step in descendants(part):
            stepped = _stepped(step.target) if isinstance(step, ir.Step) else None
            if stepped and sum(use[: len(stepped)] == stepped[: len(use)] for use in uses) > 1:
                assert isinstance(stepped[0], ir.Variable)
                message = f"'{stepped[0].name}' is changed by ++ or -- and used again in the same statement"
                raise CompileError(span, message, "split it into two statements")


def _stepped(target: ir.Expr) -> Path | None:
    """An element counts as its whole array."""
    while isinstance(target, ir.Index | ir.Member) and _path(target) is None:
        target = target.base
    return _path(target)


def _path(expr: Tree) -> Path | None:
    if isinstance(expr, ir.Member) and (base := _path(expr.base)):
        return (*base, expr.index)
    return (expr.variable,) if isinstance(expr, ir.Load) else None


def _uses(part: Tree) -> Iterator[Path]:
    if path := _path(part):
        yield path
    else:
        for child in children(part):
            yield from _uses(child)
