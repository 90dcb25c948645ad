"""Checks loops, labels and jumps."""

from __future__ import annotations

from collections.abc import Sequence

from ..ir import code as ir
from ..ir.types import INT32, Bounded
from ..ir.walk import descendants
from ..problems import CompileError
from ..source import Span
from ..syntax import tree
from . import conversions, declarations, expressions, names, statements, steps, tables
from .meanings import Value
from .scope import JumpTarget, Scope

_LABELLED = (tree.Block, tree.Loop, tree.For, tree.ForRange)


def declare_labels(scope: Scope, nodes: Sequence[tree.Statement]) -> None:
    spans: dict[str, Span] = {}
    for node in nodes:
        if isinstance(node, _LABELLED) and node.label:
            name = node.label
            if name.text in spans:
                scope.unit.report(tables.duplicate(name.text, name.span, spans[name.text]))
            elif variable := names.find_local(scope, name.text) or _declared_in(nodes, name.text):
                scope.unit.report(tables.duplicate(name.text, name.span, variable.span))
            elif any(target.label.name == name.text for target in _enclosing(scope)):
                scope.unit.error(name.span, f"the label '{name.text}' is already on a block around this one")
            spans[name.text] = name.span
            scope.labels[name.text] = ir.Label(name.text)


def _declared_in(nodes: Sequence[tree.Statement], name: str) -> tree.Variable | None:
    return next((node for node in nodes if isinstance(node, tree.Variable) and node.name == name), None)


def _enclosing(scope: Scope | None) -> list[JumpTarget]:
    targets = []
    while scope:
        if scope.target:
            targets.append(scope.target)
        scope = scope.parent
    return targets


def leave_all(scope: Scope) -> None:
    for target in _enclosing(scope):
        target.is_left = True


def jump(scope: Scope, node: tree.Jump) -> ir.Statement:
    for target in _enclosing(scope):
        if target.label.name == node.label.text if node.label else target.is_loop:
            if node.keyword == "continue" and not target.is_loop:
                raise CompileError(
                    node.span, f"'continue' needs a loop, and '{target.label.name}' is a block"
                )
            target.is_left |= node.keyword == "break"
            return ir.Break(target.label) if node.keyword == "break" else ir.Continue(target.label)
        target.is_left = True
    if node.label:
        raise CompileError(node.label.span, f"no block or loop around this is labelled '{node.label.text}'")
    raise CompileError(node.span, f"'{node.keyword}' can only be used inside a loop")


def forward_branch(scope: Scope, node: tree.ForwardBranch) -> ir.Statement:
    """Without its targets, which `aim_branch` finds once the statements after it are checked."""
    selector = expressions.value(scope, node.selector).expr
    if selector.type is not INT32:
        raise CompileError(node.selector.span, f"forward_branch needs an int32, but this is {selector.type}")
    scope.effects.has_forward_branch = True
    return ir.ForwardBranch(selector, ())


def aim_branch(scope: Scope, node: tree.ForwardBranch, block: Sequence[ir.Statement]) -> ir.Statement:
    branch = block[0]
    assert isinstance(branch, ir.ForwardBranch)
    inner = [each for statement in block for each in descendants(statement) if isinstance(each, ir.Block)]
    labels = {each.label.name: each.label for each in reversed(inner) if each.label}
    for name in node.labels:
        if name.text not in labels:
            scope.unit.error(
                name.span, f"no block after this, inside the same braces, is labelled '{name.text}'"
            )
    return ir.ForwardBranch(
        branch.selector, tuple(labels[name.text] for name in node.labels if name.text in labels)
    )


def loop(outer: Scope, node: tree.Loop | tree.For | tree.ForRange) -> ir.Statement:
    target = JumpTarget(outer.labels[node.label.text] if node.label else ir.Label(), is_loop=True)
    scope = outer.inner()
    scope.holds_counters = True
    if isinstance(node, tree.ForRange):
        return _for_range(scope, node, target)
    if isinstance(node, tree.Loop) and node.count:
        count = expressions.value(scope, node.count).expr
        steps.check([count], node.count.span)
        if not expressions.is_integer(count.type):
            count = conversions.implicitly(count, INT32, node.count.span)
        if isinstance(count, ir.Const) and isinstance(count.value, int) and count.value < 0:
            raise CompileError(node.count.span, "a loop cannot run a negative number of times")
        return ir.Repeat(target.label, count, statements.block(scope, node.body, target), node.span)
    start, step, condition = ir.Block(()), ir.Block(()), None
    if isinstance(node, tree.For):
        start = statements.sequence(scope, node.start)[0]
        condition = steps.checked_condition(scope, node.condition) if node.condition else None
    effects = scope.effects
    before, first_call = (effects.failures, len(effects.advances)), len(effects.calls)
    if isinstance(node, tree.For) and node.step:
        step = statements.sequence(scope, [node.step])[0]
    body = statements.block(scope, node.body, target)
    if condition is None and not target.is_left and before == (effects.failures, len(effects.advances)):
        effects.closed_loops.append((node.span, [routine for routine, _ in effects.calls[first_call:]]))
    checked = ir.Loop(target.label, condition, body, step, node.span)
    return ir.Block((*start.statements, checked)) if start.statements else checked


def _for_range(scope: Scope, node: tree.ForRange, target: JumpTarget) -> ir.Statement:
    declared = node.variable
    first = declarations.initialised(scope, declared)
    if not isinstance(first.type, Bounded):
        message = f"a 'for' without a condition counts through a wrap or clamp, but this is {first.type}"
        raise CompileError(declared.span, message, "write for (wrap<n> i)")
    variable = ir.Variable(declared.name, first.type, ir.Storage.LOCAL)
    scope.effects.locals.append(variable)
    counter = Value(ir.Load(first.type, variable), first.is_const, is_place=True, passes_for=first.type)
    names.declare_local(scope, declared.name, declared.span).set(counter)
    return ir.ForRange(
        target.label, variable, first.value, statements.block(scope, node.body, target), node.span
    )
