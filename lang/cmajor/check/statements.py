"""Checks statements. An error abandons its own statement only."""

from __future__ import annotations

from collections.abc import Sequence

from ..ir import code as ir
from ..ir.types import VOID, contains_slice
from ..problems import AlreadyReported, CompileError
from ..syntax import tree
from . import assignments, construction, declarations, expressions, library, loops, names, ports, steps
from .meanings import Action, Value
from .scope import JumpTarget, Scope, SliceFlow


def sequence(scope: Scope, nodes: Sequence[tree.Statement]) -> tuple[ir.Block, bool]:
    """The statements, and whether all of them were free of errors."""
    loops.declare_labels(scope, nodes)
    found: list[ir.Statement] = []
    failures = scope.effects.failures
    for node in nodes:
        steps_before = scope.effects.steps
        try:
            checked = _statement(scope, node)
            if scope.effects.steps != steps_before and isinstance(node, _SIMPLE):
                steps.check(checked, node.span)
            found += checked
        except (CompileError, AlreadyReported) as error:
            scope.effects.failures += 1
            scope.unit.has_failed = True
            if isinstance(error, CompileError):
                scope.unit.report(error.problem)
            # What follows a failed assertion was not written for these types.
            if isinstance(node, tree.StaticAssert) or library.is_library(node.span):
                break
    if nodes and isinstance(nodes[0], tree.ForwardBranch) and scope.effects.failures == failures:
        found[0] = loops.aim_branch(scope, nodes[0], found)
    return ir.Block(tuple(found)), scope.effects.failures == failures


_SIMPLE = (tree.Variable, tree.ExpressionStatement, tree.Assignment, tree.Write, tree.Return)


def block(scope: Scope, node: tree.Block, target: JumpTarget | None = None) -> ir.Block:
    return sequence(scope.inner(target), node.statements)[0]


def _statement(scope: Scope, node: tree.Statement) -> list[ir.Statement]:
    match node:
        case tree.Assignment():
            return [assignments.assignment(scope, node)]
        case tree.Variable():
            return _variable(scope, node)
        case tree.If():
            return _if(scope, node)
        case tree.ExpressionStatement():
            return [_expression(scope, node)]
        case tree.Return():
            return [_return(scope, node)]
        case tree.Write():
            return ports.write(scope, node)
        case tree.Block():
            label = scope.labels[node.label.text] if node.label else None
            inner = block(scope, node, JumpTarget(label, is_loop=False) if label else None)
            return [ir.Block(inner.statements, label)]
        case tree.StaticAssert():
            declarations.check_assertion(scope, node)
        case tree.Alias():
            late_values = scope.world.evaluation.late_values
            try:
                meaning = declarations.alias(scope, node)
            finally:
                cell = names.declare_local(scope, node.name, node.span, may_hide=node.kind != "using")
            cell.set(meaning).is_late = scope.world.evaluation.late_values != late_values
        case tree.Jump():
            return [loops.jump(scope, node)]
        case tree.ForwardBranch():
            return [loops.forward_branch(scope, node)]
        case _:
            return [loops.loop(scope, node)]
    return []


def _variable(scope: Scope, node: tree.Variable) -> list[ir.Statement]:
    late_values = scope.world.evaluation.late_values
    try:
        first = declarations.initialised(scope, node)
    finally:
        cell = names.declare_local(scope, node.name, node.span)
    cell.has_late_type = first.has_late_type
    if first.is_folded:
        cell.set(Value(first.value, is_const=True, declared=first.declared))
        cell.is_late = scope.world.evaluation.late_values != late_values
        return []
    variable = ir.Variable(node.name, first.type, ir.Storage.LOCAL, first.is_const)
    load = ir.Load(first.type, variable)
    cell.set(Value(load, first.is_const, True, first.declared, passes_for=first.passes_for))
    scope.effects.locals.append(variable)
    if contains_slice(first.type):
        scope.effects.slice_flows.append(SliceFlow(load, first.value, (node.value or node).span))
    return [ir.Declare(variable, first.value)]


def _expression(scope: Scope, node: tree.ExpressionStatement) -> ir.Statement:
    meaning = expressions.evaluate(scope, node.value)
    if isinstance(meaning, Action):
        return meaning.statement
    is_call = isinstance(tree.without_brackets(node.value), tree.Call | tree.Step)
    if is_call and isinstance(meaning, Value) and isinstance(meaning.expr, ir.Call | ir.Step | ir.Intrinsic):
        return ir.Evaluate(meaning.expr)
    hint = (
        "to assign, write '='" if isinstance(node.value, tree.Binary) and node.value.operator == "==" else ""
    )
    raise CompileError(node.span, "this statement does nothing with its result", hint)


def _if(scope: Scope, node: tree.If) -> list[ir.Statement]:
    if node.is_const:
        is_true = expressions.constant_condition(scope, node.condition, "the condition of 'if const'")
        taken = node.then if is_true else node.otherwise
        return [block(scope, taken)] if taken else []
    condition = steps.checked_condition(scope, node.condition)
    then = block(scope, node.then)
    otherwise = block(scope, node.otherwise) if node.otherwise else ir.Block(())
    if isinstance(condition, ir.Const) and not scope.effects.has_forward_branch:
        return [then if condition.value else otherwise]
    return [ir.If(condition, then, otherwise)]


def _return(scope: Scope, node: tree.Return) -> ir.Statement:
    assert scope.routine
    name, result = scope.routine.function.name, scope.routine.function.result
    loops.leave_all(scope)
    if (node.value is None) != (result is VOID):
        returns = "nothing" if result is VOID else f"a value of type {result}"
        raise CompileError(node.span, f"'{name}' must return {returns}")
    if node.value is None:
        return ir.Return(None, node.span)
    given = expressions.operand(scope, node.value)
    value = construction.initialise_from(scope, given, node.value, result, tree.first_span(node.value))
    if contains_slice(result):
        scope.effects.slice_flows.append(SliceFlow("return", value, node.value.span))
    return ir.Return(value, node.span)
