"""Moves side effects out of expressions and into statements, in left-to-right order.

C leaves the order of operands open, so whatever stands left of an effect is first saved in a
temporary. Calls that reach `advance()` are expanded in place, which leaves one body to suspend.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeVar

from ..ir import code as ir
from ..ir.code import Block, Expr, Function, Statement, Storage, Variable
from ..ir.types import BOOL, INT32, VOID, Bounded, Slice, Type, Vector, lane_type
from ..ir.walk import Tree, children, rebuild, root_variable
from ..source import Span
from .build import block, converted, load, local, when
from .effects import Effects
from .inline import expand

# Compiler-made locals start with a character that no Cmajor name can.
TEMPORARY = "#value"

TreeT = TypeVar("TreeT", bound=Tree)


Lower = Callable[[Function], tuple[Block, Effects]]


def sequence(
    body: Block, span: Span, effects: Effects, lowered: Lower, expands: Callable[[Function], bool]
) -> Block:
    return _Sequencer(span, effects, lowered, expands).block(body)


def step_as_update(step: ir.Step, target: Expr) -> ir.Update:
    type_: Type = INT32 if isinstance(target.type, Bounded) else target.type
    one = converted(ir.Const(INT32, 1), lane_type(type_))
    return ir.Update(
        target, "+" if step.amount > 0 else "-", ir.Splat(type_, one) if isinstance(type_, Vector) else one
    )


def is_place(value: Expr) -> bool:
    while isinstance(value, ir.Member | ir.Part | ir.Index | ir.Range):
        value = value.base
        if isinstance(value.type, Slice):
            return True
    return isinstance(value, ir.Load | ir.Read)


class _Sequencer:
    def __init__(
        self, span: Span, effects: Effects, lowered: Lower, expands: Callable[[Function], bool]
    ) -> None:
        self._span = span
        self._expands = expands
        self._tangled = effects.tangled
        self._lowered = lowered
        self._out: list[Statement] = []

    def block(self, body: Block) -> Block:
        if body not in self._tangled:
            return body
        outer, self._out = self._out, []
        for statement in body.statements:
            self._statement(statement)
        inner, self._out = self._out, outer
        return Block(tuple(inner), body.label)

    def _statement(self, statement: Statement) -> None:
        if statement not in self._tangled:
            self._out.append(statement)
            return
        result: Statement
        match statement:
            case Block():
                result = self.block(statement)
            case ir.Evaluate():
                self._value(statement.value)
                return
            case ir.Assign() | ir.Update() | ir.FillSlice():
                value = self._operand(statement.value, statement.target in self._tangled)
                result = replace(statement, value=value, target=self._place(statement.target, fixed=False))
            case ir.Write():
                port, written = statement.port, statement.value
                written = written and self._operand(written, port in self._tangled)
                result = ir.Write(self._operands_of(port), written, statement.span)
            case ir.Loop() if statement.condition in self._tangled:
                result = self._loop(statement)
            case _:
                result = rebuild(
                    statement, lambda each: self.block(each) if isinstance(each, Block) else self._value(each)
                )
        self._out.append(result)

    def _loop(self, loop: ir.Loop) -> Statement:
        assert loop.condition is not None
        setup, condition = self._apart(loop.condition)
        leave = when(ir.Unary(BOOL, "!", condition), [ir.Break(loop.label)])
        body = block([*setup, leave, self.block(loop.body)])
        return ir.Loop(loop.label, None, body, self.block(loop.step), loop.span)

    def _value(self, value: Expr) -> Expr:
        """An expression without effects that gives the value, if used before any further effect."""
        if value not in self._tangled:
            return value
        match value:
            case ir.Call():
                return self._call(value)
            case ir.Step():
                target = self._place(value.target, fixed=True)
                result = self._save(target) if value.gives_old_value else target
                self._out.append(step_as_update(value, target))
                return result
            case ir.Logical() if value.right in self._tangled:
                settled = ir.Const(BOOL, value.operator == "||")
                branches = (value.right, settled) if value.operator == "&&" else (settled, value.right)
                return self._choose(BOOL, value.left, *branches)
            case ir.Choose() if value.if_true in self._tangled or value.if_false in self._tangled:
                return self._choose(value.type, value.condition, value.if_true, value.if_false)
            case ir.Member() | ir.Part() | ir.Index() | ir.Range() if is_place(value):
                return self._place(value, fixed=False)
            case ir.Read():
                return ir.Read(value.type, self._operands_of(value.port), value.span)
        return self._operands_of(value)

    def _operands_of(self, tree: TreeT) -> TreeT:
        operands = children(tree)
        hurried = iter(self._before_effects(operands))
        return rebuild(tree, lambda operand: self._operand(operand, next(hurried)))

    def _before_effects(self, operands: Sequence[Tree]) -> list[bool]:
        last = max((i for i, each in enumerate(operands) if each in self._tangled), default=0)
        return [i < last for i in range(len(operands))]

    def _operand(self, value: Expr, before_effect: bool) -> Expr:
        return self._save(self._value(value)) if before_effect else self._value(value)

    def _save(self, value: Expr, name: str = TEMPORARY) -> Expr:
        if isinstance(value, ir.Const | ir.Zero):
            return value
        variable = local(name, value.type)
        self._out.append(ir.Declare(variable, value))
        return load(variable)

    def _place(self, place: Expr, fixed: bool) -> Expr:
        """With `fixed`, the result goes on naming the same place whatever happens after it."""
        if isinstance(place, ir.Index):
            before_effect = fixed or place.index in self._tangled
            through_slice = isinstance(place.base.type, Slice)
            base = (
                self._operand(place.base, before_effect)
                if through_slice
                else self._place(place.base, before_effect)
            )
            return ir.Index(place.type, base, self._operand(place.index, fixed))
        if isinstance(place, ir.Member | ir.Part | ir.Range):
            return replace(place, base=self._place(place.base, fixed))
        return place if isinstance(place, ir.Load) else self._operand(place, fixed)

    def _apart(self, value: Expr) -> tuple[list[Statement], Expr]:
        outer, self._out = self._out, []
        value = self._value(value)
        inner, self._out = self._out, outer
        return inner, value

    def _choose(self, type_: Type, condition: Expr, if_true: Expr, if_false: Expr) -> Expr:
        condition = self._value(condition)
        result = self._result(type_, TEMPORARY)
        branches = []
        for branch in (if_true, if_false):
            setup, value = self._apart(branch)
            branches.append([*setup, ir.Assign(result, value, self._span)])
        self._out.append(when(condition, *branches))
        return result

    def _result(self, type_: Type, name: str) -> Expr:
        variable = local(name, type_)
        self._out.append(ir.Declare(variable, ir.Zero(type_)))
        return load(variable)

    def _call(self, call: ir.Call) -> Expr:
        function = call.function
        expands = self._expands(function)
        hurried = self._before_effects(call.arguments)
        arguments = [
            self._place(argument, before_effect or expands)
            if parameter.storage is Storage.REFERENCE
            else self._operand(argument, before_effect)
            for parameter, argument, before_effect in zip(
                function.parameters, call.arguments, hurried, strict=True
            )
        ]
        if expands:
            return self._expand(function, arguments)
        call = ir.Call(call.type, function, tuple(arguments), call.span)
        if call.type is VOID:
            self._out.append(ir.Evaluate(call))
            return ir.Zero(VOID)
        return self._save(call)

    def _expand(self, function: Function, arguments: list[Expr]) -> Expr:
        body, effects = self._lowered(function)
        bindings: dict[Variable, Expr] = {}
        for parameter, argument in zip(function.parameters, arguments, strict=True):
            if _can_stand_in(argument, parameter, effects):
                bindings[parameter] = argument
            else:
                variable = local(f"{function.name}.{parameter.name}", parameter.type)
                self._out.append(ir.Declare(variable, argument))
                bindings[parameter] = load(variable)
        result = (
            ir.Zero(VOID)
            if function.result is VOID
            else self._result(function.result, f"{function.name}.#result")
        )
        self._out.append(expand(function.name, body, bindings, result))
        return result


def _can_stand_in(argument: Expr, parameter: Variable, callee: Effects) -> bool:
    if parameter.storage is Storage.REFERENCE:
        # A slice may be rebound by a swap, so across `advance()` its element is copied.
        return not callee.advances or root_variable(argument) is not None or not is_place(argument)
    is_unchanging = isinstance(argument, ir.Const) or (isinstance(argument, ir.Load) and not callee.is_impure)
    return is_unchanging and parameter not in callee.writes
