"""Copies a function's body into its caller."""

from __future__ import annotations

from typing import Any

from ..ir import code as ir
from ..ir.code import Block, Expr, Label, Variable
from ..ir.walk import Tree, rebuild
from .build import block, load


def expand(name: str, body: Block, bindings: dict[Variable, Expr], result: Expr) -> Block:
    """`body` with fresh locals, and each parameter replaced by its binding.

    The copy is labelled `name()`, and a `return` in it sets `result` and leaves that label.
    """
    end = Label(f"{name}()")
    variables = dict(bindings)
    labels: dict[Label, Label] = {}

    def relabel(label: Label) -> Label:
        return labels.setdefault(label, Label(label.name))

    def declare(variable: Variable) -> Variable:
        fresh = Variable(f"{name}.{variable.name}", variable.type, variable.storage, variable.is_const)
        variables[variable] = load(fresh)
        return fresh

    def copy(tree: Tree) -> Any:
        match tree:
            case ir.Load():
                return variables.get(tree.variable, tree)
            case ir.Return(value=None):
                return ir.Break(end)
            case ir.Return(value=value) if value is not None:
                return block([ir.Assign(result, copy(value), tree.span), ir.Break(end)])
            case ir.Declare():
                value = copy(tree.value)
                return ir.Declare(declare(tree.variable), value)
            case ir.ForRange():
                start = copy(tree.start)
                return ir.ForRange(
                    relabel(tree.label), declare(tree.variable), start, copy(tree.body), tree.span
                )
            case ir.ForwardBranch():
                return ir.ForwardBranch(copy(tree.selector), tuple(map(relabel, tree.targets)))
        fresh = rebuild(tree, copy)
        if isinstance(fresh, Block | ir.Loop | ir.Repeat | ir.Break | ir.Continue) and fresh.label:
            fresh.label = relabel(fresh.label)
        return fresh

    return Block((copy(body),), end)
