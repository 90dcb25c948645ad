"""Rewrites long loops that add up floats, so that they run several passes at once.

A loop qualifies if all that it does is step wrapping indexes by one and add to one local. It is cut
into runs in which no index wraps, and each run keeps `_PARTIAL_SUMS` sums side by side. That changes
the order of the additions, and so the last bits of the result, but not from one machine to another.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from ..ir import code as ir
from ..ir.code import Block, Expr, Statement, Storage, Variable
from ..ir.types import BOOL, FLOATS, INT32, Array, Bounded, Primitive, Vector
from ..ir.walk import Tree, descendants, rebuild
from ..source import Span
from .build import arithmetic, block, compare, integer, load, local, when
from .effects import Effects

# An intrinsic made only here: the vector that starts in memory where its argument, an element, is.
WINDOW = "#window"

_PARTIAL_SUMS = 32
_OPERATORS = ("+", "-", "*", "/")
# A shorter loop gains little, and keeps the exact order of its source.
_FEWEST_PASSES = 128


@dataclass(slots=True)
class _Sum:
    """One pass, as a single term. In it, each cursor stands for its value at the start of the pass."""

    total: Variable | None = None
    term: Expr | None = None
    stepped: list[Variable] = field(default_factory=list)


def split_sum(loop: Statement, effects: Effects) -> Statement | None:
    if (
        isinstance(loop, ir.ForRange)
        and isinstance(loop.start, ir.Const | ir.Zero)
        and loop.variable not in effects.writes
    ):
        assert isinstance(loop.variable.type, Bounded)
        start: Any = loop.start.value if isinstance(loop.start, ir.Const) else 0
        passes, own = loop.variable.type.size - start, [loop.variable]
        setup: list[Statement] = [ir.Declare(loop.variable, loop.start)]
    elif isinstance(loop, ir.Repeat) and isinstance(loop.count, ir.Const) and loop.count.type is INT32:
        count: Any = loop.count.value
        passes, own, setup = count, [], []
    else:
        return None
    found = _Sum()
    if passes < _FEWEST_PASSES or not _read_pass(loop.body, found, {}) or not found.total or not found.term:
        return None
    cursors = [*found.stepped, *own]
    if not _is_vectorisable(found.term, cursors, found.total) or found.total.storage is not Storage.LOCAL:
        return None
    return block([*setup, *_in_runs(found.total, found.term, cursors, passes, loop.span)])


def _read_pass(statement: Statement, found: _Sum, values: dict[Variable, Expr]) -> bool:
    def substitute(tree: Tree) -> Any:
        if isinstance(tree, ir.Load):
            # A cursor that has already been stepped is one ahead, which no term can say.
            return values.get(
                tree.variable, ir.Property(tree.type, "id") if tree.variable in found.stepped else tree
            )
        return rebuild(tree, substitute)

    match statement:
        case Block(statements, None):
            return all(_read_pass(each, found, values) for each in statements)
        case ir.Declare(variable, value) if sum(1 for _ in descendants(value)) < _FEWEST_PASSES:
            values[variable] = substitute(value)
            return not any(isinstance(each, ir.Call) for each in descendants(value))
        case ir.Update(
            ir.Load(Bounded(wraps=True), cursor), "+", ir.Const(value=1) | ir.Cast(operand=ir.Const(value=1))
        ) | ir.Evaluate(ir.Step(target=ir.Load(Bounded(wraps=True), cursor), amount=1)):
            is_new = cursor not in found.stepped and cursor not in values
            found.stepped.append(cursor)
            return is_new and cursor.storage is not Storage.REFERENCE
        case ir.Update(ir.Load(type_, total), "+", value) if (
            type_ in FLOATS and value.type is type_ and not found.total
        ):
            found.total, found.term = total, substitute(value)
            return total not in values
    return False


def _cursor(index: Expr, cursors: list[Variable]) -> Variable | None:
    """The cursor that an index is, perhaps widened to the type of the array's indexes."""
    if (
        isinstance(index, ir.Cast)
        and isinstance(index.type, Bounded)
        and isinstance(index.operand.type, Bounded)
    ):
        index = index.operand if index.type.size >= index.operand.type.size else index
    return index.variable if isinstance(index, ir.Load) and index.variable in cursors else None


def _is_vectorisable(term: Expr, cursors: list[Variable], total: Variable) -> bool:
    def is_fixed(value: Expr) -> bool:
        return not any(
            isinstance(each, ir.Call | ir.Property)
            or (isinstance(each, ir.Load) and each.variable in (*cursors, total))
            for each in descendants(value)
        )

    if isinstance(term, ir.Binary) and term.operator in _OPERATORS:
        return _is_vectorisable(term.left, cursors, total) and _is_vectorisable(term.right, cursors, total)
    if isinstance(term, ir.Index) and isinstance(term.base.type, Array) and _cursor(term.index, cursors):
        return is_fixed(term.base)
    return is_fixed(term)


def _in_runs(
    total: Variable, term: Expr, cursors: list[Variable], passes: int, span: Span
) -> list[Statement]:
    assert isinstance(total.type, Primitive)
    wide = Vector(total.type, _PARTIAL_SUMS)
    sums, left = local("sums", wide), local("left", INT32)

    def widened(value: Expr) -> Expr:
        if isinstance(value, ir.Binary) and value.operator in _OPERATORS:
            return arithmetic(widened(value.left), value.operator, widened(value.right))
        if isinstance(value, ir.Index) and (cursor := _cursor(value.index, cursors)):
            return ir.Intrinsic(wide, WINDOW, (ir.Index(value.type, value.base, load(cursor)),))
        return ir.Splat(wide, value)

    def advance(count: int) -> list[Statement]:
        return [
            ir.Update(load(left), "-", integer(count)),
            *(ir.Update(load(each), "+", integer(count)) for each in cursors),
        ]

    has_room = compare(load(left), ">=", _PARTIAL_SUMS)
    for cursor in cursors:
        assert isinstance(cursor.type, Bounded)
        has_room = ir.Logical(
            BOOL, "&&", has_room, compare(load(cursor), "<=", cursor.type.size - _PARTIAL_SUMS)
        )
    many = [ir.Update(load(sums), "+", widened(term)), *advance(_PARTIAL_SUMS)]
    one = [ir.Update(load(total), "+", term), *advance(1)]
    return [
        ir.Declare(sums, ir.Zero(wide)),
        ir.Declare(left, integer(passes)),
        ir.Loop(ir.Label(), compare(load(left), ">", 0), block([when(has_room, many, one)]), block([]), span),
        ir.Update(load(total), "+", ir.Intrinsic(total.type, "vectorSum", (load(sums),))),
    ]
