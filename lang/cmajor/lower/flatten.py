"""Expands calls and writes out short loops, so that most places in a body have constant paths.

The optimised tier does this to frame functions: it can then see which parts of the state can live in
registers, even where they are members of a struct that also holds a delay line.
"""

from __future__ import annotations

from typing import Any
from weakref import WeakKeyDictionary

from ..ir import code as ir
from ..ir.code import Block, Expr, Function, Statement, Variable
from ..ir.layout import size_of
from ..ir.numbers import wrap_integer
from ..ir.types import INT32, Bounded
from ..ir.walk import Tree, descendants, rebuild
from .build import ELEMENT
from .counting import counting
from .effects import Effects, find_effects
from .functions import Functions, Lowered
from .inline import copy_of
from .reductions import split_sum
from .sequence import sequence

# In IR nodes. A processor's own functions are expanded whatever their size, since they use its state.
MAX_EXPANDED_SIZE = 1000
_MAX_UNROLLED_SIZE = 2000
MAX_UNROLLED_PASSES = 8
_MAX_RESULT_BYTES = 256

_FOLDED = {"+": int.__add__, "-": int.__sub__, "*": int.__mul__, "&": int.__and__}


class Flattener:
    def __init__(self, functions: Functions) -> None:
        self._functions = functions
        self._flat: WeakKeyDictionary[Function, Lowered] = WeakKeyDictionary()

    def flatten(self, function: Function) -> Lowered:
        if function not in self._flat:
            body = self._functions.lower(function).body
            marked = find_effects(function, body, self._functions.effects, self._expands)
            body = sequence(body, function.span, marked, self.flatten, self._expands)
            body = _Unroller(find_effects(function, body, self._functions.effects)).rewrite(body)
            self._flat[function] = Lowered(body, find_effects(function, body, self._functions.effects))
        return self._flat[function]

    def _expands(self, function: Function) -> bool:
        is_small = self._functions.effects(function).size <= MAX_EXPANDED_SIZE
        is_suited = is_small and size_of(function.result) <= _MAX_RESULT_BYTES
        return not function.is_native and (function.in_processor or is_suited)


class _Unroller:
    """Also folds the index arithmetic that expanding and unrolling leave behind."""

    def __init__(self, effects: Effects) -> None:
        self._effects = effects

    def rewrite(self, tree: Tree) -> Any:
        match tree:
            case ir.Load() | ir.Const() | ir.Advance():
                return tree
            case Block():
                return Block(tuple(self._statements(tree.statements)), tree.label)
        return _folded(rebuild(tree, self.rewrite))

    def _statements(self, statements: tuple[Statement, ...]) -> list[Statement]:
        done: list[Statement] = []
        for statement in statements:
            passes = self._passes(statement, done[-1] if done else None)
            if passes is None:
                done.append(split_sum(statement, self._effects) or self.rewrite(statement))
            else:
                done += passes
        return done

    def _passes(self, loop: Statement, before: Statement | None) -> list[Statement] | None:
        """Each pass of a short loop that runs straight through, with its variable as a constant."""
        if isinstance(loop, ir.ForRange) and isinstance(loop.variable.type, Bounded):
            variable, start, end = loop.variable, _whole(self.rewrite(loop.start)), loop.variable.type.size
            if variable in self._effects.writes:
                return None
        elif isinstance(loop, ir.Loop) and (counted := counting(loop, self._effects)):
            if not isinstance(before, ir.Declare) or before.variable is not counted.variable:
                return None
            variable, start, limit = (
                counted.variable,
                _whole(before.value),
                _whole(self.rewrite(counted.limit)),
            )
            if limit is None:
                return None
            end = limit
        else:
            return None
        if (
            start is None
            or end - start > MAX_UNROLLED_PASSES
            or not _is_copyable(loop, end - start, variable)
        ):
            return None
        copies: list[Statement] = [self._pass(loop.body, variable, i) for i in range(start, end)]
        if isinstance(loop, ir.Loop):
            # The variable is declared outside the loop, and may be read after it.
            copies.append(ir.Assign(ir.Load(INT32, variable), ir.Const(INT32, max(start, end)), loop.span))
        return copies

    def _pass(self, body: Block, variable: Variable, value: int) -> Statement:
        fresh: dict[Variable, Variable] = {}
        copy = copy_of(body, {variable: ir.Const(variable.type, value)}, fresh)
        writes = self._effects.writes
        writes |= {new: writes[old] for old, new in fresh.items() if old in writes}
        rewritten: Statement = self.rewrite(copy)
        return rewritten


def _is_copyable(loop: ir.Loop | ir.ForRange, passes: int, variable: Variable) -> bool:
    trees = list(descendants(loop.body))
    inner = {each.label for each in trees if isinstance(each, Block | ir.Loop | ir.Repeat | ir.ForRange)}
    return (variable.name == ELEMENT or passes * len(trees) <= _MAX_UNROLLED_SIZE) and not any(
        isinstance(each, ir.Advance | ir.Return | ir.ForwardBranch | ir.ToSlice)
        or (isinstance(each, ir.Break | ir.Continue) and each.label not in inner)
        for each in trees
    )


def _whole(value: Expr) -> int | None:
    if value.type is not INT32 and not isinstance(value.type, Bounded):
        return None
    if isinstance(value, ir.Zero):
        return 0
    return value.value if isinstance(value, ir.Const) and isinstance(value.value, int) else None


def _folded(tree: Tree) -> Tree:
    if isinstance(tree, ir.Cast) and (value := _whole(tree.operand)) is not None:
        type_ = tree.type
        if isinstance(type_, Bounded):
            return ir.Const(type_, value % type_.size if type_.wraps else max(0, min(value, type_.size - 1)))
        return ir.Const(INT32, value) if type_ is INT32 else tree
    if isinstance(tree, ir.Binary) and tree.operator in _FOLDED:
        left, right = _whole(tree.left), _whole(tree.right)
        if left is not None and right is not None:
            return ir.Const(INT32, wrap_integer(_FOLDED[tree.operator](left, right), INT32))
    return tree
