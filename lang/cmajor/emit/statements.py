"""Lowered statements as C statements."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ..ir import code as ir
from ..ir.code import Block, Label, Statement, Variable
from ..ir.types import INT32, INT64, VOID, Bounded, Type
from ..ir.walk import descendants
from ..lower.build import ELEMENT, converted, load
from ..lower.counting import counting
from ..lower.effects import Effects
from ..lower.sequence import step_as_update
from ..lower.unit import FINISHED, START, Resumption
from . import arrays, loops, ports
from .definition import OWN_NAME
from .expressions import Expressions
from .rarity import is_occasional
from .scalars import bounds
from .types import is_scalar
from .writer import bare


@dataclass(slots=True)
class _Target:
    """The C labels of a labelled statement. Each is made when a jump first needs it."""

    start: str = ""
    next: str = ""
    end: str = ""


class Statements:
    def __init__(
        self, code: Expressions, effects: Effects, result: Type, resumption: Resumption | None
    ) -> None:
        self._code = code
        self._out = code.out
        self._effects = effects
        self._result = result
        self._resumption = resumption
        self._targets: dict[Label, _Target] = {}
        self._innermost_loop: Label | None = None
        self._previous: Statement | None = None

    def body(self, block: Block) -> None:
        """A block's statements, inside braces that the caller has opened."""
        out, resumption = self._out, self._resumption
        hoist_to = out.hoist_to
        target = self._target(block.label) if block.label else None
        if target and target.start:
            out.line(f"{target.start}: ;")
        if resumption and block is resumption.body:
            self._resume(resumption)
        if target:
            out.open()
        previous = None
        for position, statement in enumerate(block.statements):
            if type(statement) is ir.ForwardBranch:
                self._prepare_to_skip(block.statements[position:])
            self._previous, previous = previous, statement
            _RULES[type(statement)](self, statement)
        out.hoist_to = hoist_to
        if target:
            out.close()
            if target.end:
                out.line(f"{target.end}: ;")
        if resumption and block is resumption.body:
            self._set_resume_point(FINISHED)

    def _block(self, block: Block) -> None:
        if block.statements or block.label:
            self._out.open()
            self.body(block)
            self._out.close()

    def _target(self, label: Label) -> _Target:
        return self._targets.setdefault(label, _Target())

    def _declare(self, statement: ir.Declare) -> None:
        code, variable = self._code, statement.variable
        home = self._lasting_home(variable)
        if home:
            code.store(home, statement.value)
        code.names[variable] = home or code.declare(self._out.name(variable.name), statement.value)

    def _lasting_home(self, variable: Variable) -> str | None:
        home = self._code.scope.field(variable)
        if home is None and variable in self._effects.sliced:
            return self._code.for_whole_function(variable.type, self._out.name(variable.name))
        return home

    def _update(self, statement: ir.Update) -> None:
        target, value = statement.target, statement.value
        result = ir.Binary(value.type, statement.operator, converted(target, value.type), value)
        self._code.assign(target, converted(result, target.type))

    def _evaluate(self, statement: ir.Evaluate) -> None:
        value = statement.value
        if isinstance(value, ir.Step):
            self._update(step_as_update(value, value.target))
        elif isinstance(value, ir.Call) and (text := self._code.text(value)):
            self._out.line(f"{text};")

    def _if(self, statement: ir.If) -> None:
        out = self._out
        head, nested = f"if ({self._weighed(statement, self._code.text(statement.condition))})", 0
        while True:
            out.open(head)
            self.body(statement.then)
            out.close()
            following = _sole_if(statement.otherwise)
            if following is None:
                break
            # An `else if` chain stays flat, unless a condition needs lines of its own.
            lines, condition = self._code.apart(following.condition)
            statement, head = (
                following,
                f"{'' if lines else 'else '}if ({self._weighed(following, condition)})",
            )
            if lines:
                nested += 1
                out.open("else")
                out.lines += lines
        if statement.otherwise.statements or statement.otherwise.label:
            out.open("else")
            self.body(statement.otherwise)
            out.close()
        for _ in range(nested):
            out.close()

    def _weighed(self, statement: ir.If, condition: str) -> str:
        is_rare = self._code.scope.is_hot and is_occasional(statement)
        return f"CMAJ_RARELY ({bare(condition)})" if is_rare else bare(condition)

    def _loop(self, loop: ir.Loop) -> None:
        code, out = self._code, self._out
        counted = counting(loop, self._effects)
        passes = loops.most_passes(counted, self._previous) if counted else None
        lines, condition = code.apart(loop.condition) if loop.condition else ([], "")
        remaining = None
        if counted and not lines:
            remaining = f"(cmaj_int64) {code.text(counted.limit)} - {code.text(load(counted.variable))}"

        def begin() -> None:
            out.open(f"while ({bare(condition)})" if condition and not lines else "for (;;)")
            if lines:
                out.lines += lines
                out.line(f"if (!{condition}) break;")

        self._any_loop(loop, begin, passes, remaining)

    def _repeat(self, loop: ir.Repeat) -> None:
        type_ = INT64 if loop.count.type is INT64 else INT32
        left = self._code.declare(self._out.numbered("left"), converted(loop.count, type_))
        passes = None if type_ is INT64 else max(0, bounds(loop.count)[1])
        self._any_loop(loop, lambda: self._out.open(f"for (; {left} > 0; --{left})"), passes, left)

    def _for_range(self, loop: ir.ForRange) -> None:
        variable = loop.variable
        assert isinstance(variable.type, Bounded)
        if variable.name == ELEMENT and self._code.scope.unrolls(variable.type.size):
            for i in range(variable.type.size):
                self._code.names[variable] = str(i)
                self._block(loop.body)
            return
        self._declare(ir.Declare(variable, loop.start))
        index, size = self._code.names[variable], variable.type.size
        passes = None if variable in self._effects.writes else size
        self._any_loop(loop, lambda: self._out.open(f"for (; {index} < {size}; ++{index})"), passes, None)
        if self._code.scope.field(variable):
            # It has gone one past its range, and what stays in the state must be in range.
            self._out.line(f"{index} = 0;")

    def _any_loop(
        self,
        loop: ir.Loop | ir.Repeat | ir.ForRange,
        begin: Callable[[], None],
        passes: int | None,
        remaining: str | None,
    ) -> None:
        """`passes` is the most that it can make; `remaining` is C for how many it will make."""
        out, target = self._out, self._target(loop.label)
        before = out.reserve()
        begin()
        top, work, watched = out.reserve(), out.work, len(out.loops)
        outer, self._innermost_loop = self._innermost_loop, loop.label
        out.open()
        self.body(loop.body)
        out.close()
        self._innermost_loop = outer
        if target.next:
            out.line(f"{target.next}: ;")
        if isinstance(loop, ir.Loop):
            self._block(loop.step)
        each_pass = out.work - work
        if self._resumption and loops.always_advances(loop.body):
            pass
        elif passes is not None and passes * each_pass <= loops.MAX_UNWATCHED_WORK:
            out.work = work + passes * each_pass
        else:
            is_small = (
                len(out.loops) == watched and each_pass * loops.GRACE_PASSES <= loops.MAX_UNWATCHED_WORK
            )
            self._watch(loop, before, top, is_small, remaining, each_pass)
            out.work = work + loops.MAX_UNWATCHED_WORK
        out.close()
        if target.end:
            out.line(f"{target.end}: ;")

    def _watch(
        self,
        loop: ir.Loop | ir.Repeat | ir.ForRange,
        before: int,
        top: int,
        is_small: bool,
        remaining: str | None,
        each_pass: int,
    ) -> None:
        out = self._out
        condition = "CMAJ_INTERRUPTED (cx)"
        can_jump_in = self._effects.has_forward_branch or (
            self._resumption and any(isinstance(each, ir.Advance) for each in descendants(loop))
        )
        if remaining and not can_jump_in:
            # The test is the same in every pass, so the C compiler makes a copy of the loop without it.
            is_long = out.numbered("is_long")
            out.fill(
                before, f"int {is_long}; {is_long} = {remaining} > {loops.MAX_UNWATCHED_WORK // each_pass};"
            )
            condition = f"{is_long} && {condition}"
        elif is_small and not can_jump_in:
            grace = out.numbered("grace")
            out.fill(before, f"int {grace}; {grace} = {loops.GRACE_PASSES};")
            condition = f"{condition} && --{grace} < 0"
        stop = f"cmaj_stop (cx, {OWN_NAME}_loops + {len(out.loops)});"
        out.fill(top, f"if ({condition}) {{ {stop} {self.return_nothing()} }}")
        out.loops.append(loop.span)

    def return_nothing(self) -> str:
        if self._result is VOID:
            return "return;"
        zero = "0" if is_scalar(self._result) else self._out.use(self._code.constants.zero(self._result))
        return f"return {zero};"

    def _break(self, statement: ir.Break) -> None:
        if statement.label is self._innermost_loop:
            self._out.line("break;")
            return
        target = self._target(statement.label)
        target.end = target.end or self._out.numbered("end")
        self._out.line(f"goto {target.end};")

    def _continue(self, statement: ir.Continue) -> None:
        target = self._target(statement.label)
        target.next = target.next or self._out.numbered("next")
        self._out.line(f"goto {target.next};")

    def _prepare_to_skip(self, statements: tuple[Statement, ...]) -> None:
        """Makes zero every variable whose declaration a forward branch may jump over."""
        for each in descendants(Block(statements)):
            if isinstance(each, ir.Declare | ir.ForRange) and (home := self._code.scope.field(each.variable)):
                self._code.store(home, ir.Zero(each.variable.type))
        self._out.hoist_to = self._out.reserve()

    def _forward_branch(self, statement: ir.ForwardBranch) -> None:
        out = self._out
        out.open(f"switch ({bare(self._code.text(statement.selector))})")
        for number, label in enumerate(statement.targets, 1):
            target = self._target(label)
            target.start = target.start or out.numbered("start")
            out.line(f"case {number}: goto {target.start};")
        out.line("default: break;")
        out.close()

    def _return(self, statement: ir.Return) -> None:
        if self._resumption:
            self._set_resume_point(FINISHED)
        if statement.value is None or self._result is VOID:
            self._out.line("return;")
        else:
            self._out.line(f"return {bare(self._code.text(statement.value))};")

    def _resume(self, resumption: Resumption) -> None:
        out = self._out
        out.open(f"switch ({self._code.text(load(resumption.variable))})")
        for point in resumption.points.values():
            out.line(f"case {point}: goto resume{point};")
        out.line(f"case {START}: break;")
        out.line("default: return;")
        out.close()

    def _advance(self, statement: ir.Advance) -> None:
        assert self._resumption
        point = self._resumption.points[statement]
        self._set_resume_point(point)
        self._out.line("return;")
        self._out.line(f"resume{point}: ;")

    def _set_resume_point(self, point: int) -> None:
        assert self._resumption
        self._out.line(f"{self._code.text(load(self._resumption.variable))} = {point};")


def _sole_if(block: Block) -> ir.If | None:
    only = block.statements[0] if len(block.statements) == 1 and not block.label else None
    return only if isinstance(only, ir.If) else None


_RULES: dict[type, Callable[[Statements, Any], None]] = {
    Block: Statements._block,
    ir.Declare: Statements._declare,
    ir.Assign: lambda self, statement: self._code.assign(statement.target, statement.value),
    ir.Update: Statements._update,
    ir.FillSlice: lambda self, statement: arrays.fill_slice(self._code, statement),
    ir.Evaluate: Statements._evaluate,
    ir.If: Statements._if,
    ir.Loop: Statements._loop,
    ir.Repeat: Statements._repeat,
    ir.ForRange: Statements._for_range,
    ir.Break: Statements._break,
    ir.Continue: Statements._continue,
    ir.ForwardBranch: Statements._forward_branch,
    ir.Return: Statements._return,
    ir.Advance: Statements._advance,
    ir.AdvanceNode: lambda self, statement: ports.advance_node(self._code, statement),
    ir.ResetNode: lambda self, statement: ports.reset_node(self._code, statement),
    ir.Write: lambda self, statement: ports.write(self._code, statement),
}
