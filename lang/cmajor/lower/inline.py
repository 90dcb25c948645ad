"""Copies code, with fresh locals and labels."""

from __future__ import annotations

from typing import Any

from ..ir import code as ir
from ..ir.code import Block, Expr, Label, Variable
from ..ir.walk import Tree, rebuild
from .build import block, load


def expand(name: str, body: Block, bindings: dict[Variable, Expr], result: Expr) -> Block:
    """A function's body, for its caller. Each parameter is replaced by its binding.

    The copy is labelled `name()`, and a `return` in it sets `result` and leaves that label.
    """
    end = Label(f"{name}()")
    return Block((_Copier(bindings, {}, f"{name}.", (result, end)).copy(body),), end)


def copy_of(body: Block, bindings: dict[Variable, Expr], fresh: dict[Variable, Variable]) -> Block:
    """Of a block that no jump leaves. `fresh` is given the new variable for each that it declares."""
    copy: Block = _Copier(bindings, fresh, "", None).copy(body)
    return copy


class _Copier:
    def __init__(
        self,
        bindings: dict[Variable, Expr],
        fresh: dict[Variable, Variable],
        prefix: str,
        way_out: tuple[Expr, Label] | None,
    ) -> None:
        self._bindings = dict(bindings)
        self._fresh = fresh
        self._prefix = prefix
        self._way_out = way_out
        self._labels: dict[Label, Label] = {}

    def copy(self, tree: Tree) -> Any:
        match tree:
            case ir.Load():
                return self._bindings.get(tree.variable, tree)
            case ir.Const():
                return tree
            case ir.Return() if self._way_out:
                result, end = self._way_out
                values = [ir.Assign(result, self.copy(tree.value), tree.span)] if tree.value else []
                return block([*values, ir.Break(end)])
            case ir.Declare():
                value = self.copy(tree.value)
                return ir.Declare(self._declare(tree.variable), value)
            case ir.ForRange():
                start, variable = self.copy(tree.start), self._declare(tree.variable)
                return ir.ForRange(
                    self._relabel(tree.label), variable, start, self.copy(tree.body), tree.span
                )
            case ir.ForwardBranch():
                return ir.ForwardBranch(self.copy(tree.selector), tuple(map(self._relabel, tree.targets)))
        fresh = rebuild(tree, self.copy)
        if isinstance(fresh, Block | ir.Loop | ir.Repeat | ir.Break | ir.Continue) and fresh.label:
            fresh.label = self._relabel(fresh.label)
        return fresh

    def _relabel(self, label: Label) -> Label:
        return self._labels.setdefault(label, Label(label.name))

    def _declare(self, variable: Variable) -> Variable:
        fresh = Variable(self._prefix + variable.name, variable.type, variable.storage, variable.is_const)
        self._fresh[variable] = fresh
        self._bindings[variable] = load(fresh)
        return fresh
