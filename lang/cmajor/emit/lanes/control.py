"""Statements across lanes. The C variable `m` is the mask of the lanes that are running.

A jump moves the running lanes into a mask that is added back at its target. `advance()` parks them
until the next frame, and wakes those that stopped there in the last one.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from ...ir import code as ir
from ...ir.code import Block, Expr, Label, Statement, Variable
from ...ir.types import BOOL, INT32, INT64, Bounded
from ...ir.walk import Tree, children, descendants, root_variable
from ...lower.build import arithmetic, block, compare, converted, increment, load, local, when
from ...lower.resume import flattened
from ...lower.sequence import step_as_update
from ...lower.unit import FINISHED, START
from ..blocks.registers import Registers
from ..definition import OWN_NAME
from ..statements import Statements
from ..writer import bare
from .leaves import NotSuited, is_small, kinds
from .operations import select, splat
from .values import Values

# IR nodes. Less than this is quicker to run with no lane active than to test for and skip.
_SKIPPED_SIZE = 10
# What a loop's passes count for, when work across lanes is weighed against work lane by lane.
_LOOP_WEIGHT = 8


@dataclass(slots=True)
class _Flow:
    """How lanes can enter and leave a piece of code, other than at its ends."""

    size: int = 1
    jumps: set[Label | None] = field(default_factory=set)  # None stands for `return`
    points: list[int] = field(default_factory=list)

    @property
    def is_plain(self) -> bool:
        return not self.jumps and not self.points


class Control:
    def __init__(
        self,
        values: Values,
        plain: Statements,
        registers: Registers,
        advance_node: Callable[[ir.AdvanceNode], None],
    ) -> None:
        self._values = values
        self._out = values.out
        self._plain = plain
        self._registers = registers
        self._advance_node = advance_node
        self._flows: dict[Tree, _Flow] = {}
        self._ends: dict[Label, str] = {}
        self._continues: dict[Label, str] = {}
        # A local needs no mask while the code is no deeper in branches than its declaration.
        self._depth = 0
        self._depths: dict[Variable, int] = {}

    def _flow(self, tree: Tree) -> _Flow:
        if tree not in self._flows:
            flow = _Flow(
                _SKIPPED_SIZE if isinstance(tree, ir.Call | ir.Intrinsic) and _is_costly(tree) else 1
            )
            for inner in map(self._flow, children(tree)):
                flow.size += inner.size
                flow.jumps |= inner.jumps
                flow.points += inner.points
            if isinstance(tree, ir.Break | ir.Continue | ir.Return):
                flow.jumps.add(None if isinstance(tree, ir.Return) else tree.label)
            elif isinstance(tree, Block | ir.Loop | ir.Repeat | ir.ForRange) and tree.label:
                flow.jumps.discard(tree.label)
            elif isinstance(tree, ir.Advance) and self._registers.resumption:
                flow.points.append(self._registers.resumption.points[tree])
            self._flows[tree] = flow
        return self._flows[tree]

    def statement(self, statement: Statement) -> None:
        match statement:
            case Block():
                self._block(statement)
            case ir.Declare():
                self._declare(statement.variable, statement.value)
            case ir.Assign():
                self._assign(statement.target, statement.value)
            case ir.Update(target, operator, value):
                self._assign(
                    target, converted(arithmetic(converted(target, value.type), operator, value), target.type)
                )
            case ir.Evaluate(ir.Step() as step):
                self.statement(step_as_update(step, step.target))
            case ir.Write(port, value, span) if value and port.endpoint.kind != "event":
                place = ir.Read(value.type, port, span)
                added = ir.Update(
                    place, "+", converted(value, INT32) if isinstance(value.type, Bounded) else value
                )
                self.statement(added if port.endpoint.kind == "stream" else ir.Assign(place, value, span))
            case ir.Evaluate(ir.Call() as call):
                self._values.for_each_lane(call, lambda each: self._plain.body(block([ir.Evaluate(each)])))
            case ir.Evaluate():
                pass
            case ir.If():
                self._if(statement)
            case ir.Loop() | ir.Repeat() | ir.ForRange():
                self._loop(self._as_loop(statement))
            case ir.Break(label):
                self._leave(self._ends[label])
            case ir.Continue(label):
                self._leave(self._continues[label])
            case ir.Return():
                self._park(FINISHED)
            case ir.Advance():
                (point,) = self._flow(statement).points
                self._park(point)
                self._wake(point)
            case ir.AdvanceNode() if self._values.is_full:
                self._advance_node(statement)
            case _:
                raise NotSuited

    def _declare(self, variable: Variable, value: Expr) -> None:
        if variable not in self._registers.names and not self._values.code.scope.field(variable):
            if is_small(variable.type) and variable not in self._registers.addressed:
                stem = self._out.name(variable.name)
                self._values.vectors[variable] = [
                    self._values.variable(kind, stem) for kind in kinds(variable.type)
                ]
                self._depths[variable] = self._depth
            else:
                self._values.declare_in_memory(variable)
        self._assign(load(variable), value)

    def _assign(self, target: Expr, value: Expr) -> None:
        values = self._values
        vectors = values.place(target)
        if vectors is None:
            move = ir.Assign(target, value, self._registers.frame.span)
            values.for_each_lane(move, lambda each: self._plain.body(block([each])))
            return
        new = values.of(values.hold(value) if len(vectors) > 1 else value)
        root = root_variable(target)
        is_masked = not self._values.is_full and (root is None or self._depths.get(root) != self._depth)
        for kind, vector, text in zip(kinds(target.type), vectors, new, strict=True):
            self._out.line(f"{vector} = {select(kind, 'm', text, vector) if is_masked else bare(text)};")

    def _block(self, body: Block) -> None:
        resumption = self._registers.resumption
        if resumption and body is resumption.body:
            (resume,) = self._values.vectors[resumption.variable]
            self._out.line(f"cmaj_i32s asleep = {resume};")
            self._run(f"asleep == {START}")
            self._sequence(body.statements)
            self._park(FINISHED)
        elif body.label and any(body.label in self._flow(each).jumps for each in body.statements):
            entered, was_full = self._values.save(BOOL, "m"), self._values.is_full
            end = self._ends[body.label] = self._new_mask()
            self._depth += 1
            self._sequence(body.statements)
            self._depth -= 1
            self._rejoin(body, entered, was_full, f"m | {end}")
        else:
            self._sequence(body.statements)

    def _sequence(self, statements: Sequence[Statement]) -> None:
        """After lanes may have left, what follows is skipped if none remain."""
        guards, is_tested = 0, True
        for position, statement in enumerate(statements):
            if not is_tested and not isinstance(statement, ir.Advance):
                guards += self._guard(block(statements[position:]))
            self.statement(statement)
            is_tested = self._flow(statement).is_plain
        for _ in range(guards):
            self._out.close()

    def _guard(self, code: Statement) -> bool:
        flow = self._flow(code)
        if flow.size < _SKIPPED_SIZE and not flow.points:
            return False
        self._out.open(f"if ({self._anyone_for(flow)})")
        return True

    def _anyone_for(self, flow: _Flow) -> str:
        if not flow.points:
            return "cmaj_any (m)"
        return f"cmaj_any (m | cmaj_between (asleep, {min(flow.points)}, {max(flow.points)}))"

    def _guarded(self, body: Block) -> None:
        is_guarded = self._guard(body)
        self._block(body)
        if is_guarded:
            self._out.close()

    def _if(self, statement: ir.If) -> None:
        values = self._values
        entered, was_full = values.save(BOOL, "m"), self._values.is_full
        condition = values.save(BOOL, values.of(statement.condition)[0])
        self._depth += 1
        self._run(f"{entered} & {condition}")
        self._guarded(statement.then)
        finished = values.save(BOOL, "m")
        self._run(f"{entered} & ~{condition}")
        self._guarded(statement.otherwise)
        self._depth -= 1
        self._rejoin(statement, entered, was_full, f"m | {finished}")

    def _rejoin(self, statement: Statement, entered: str, was_full: bool, remaining: str) -> None:
        is_plain = self._flow(statement).is_plain
        self._run(entered if is_plain else remaining)
        self._values.is_full = was_full and is_plain

    def _as_loop(self, loop: ir.Loop | ir.Repeat | ir.ForRange) -> ir.Loop:
        if isinstance(loop, ir.Loop):
            return loop
        if isinstance(loop, ir.Repeat):
            left = local("left", INT64 if loop.count.type is INT64 else INT32)
            self._declare(left, converted(loop.count, left.type))
            more = ir.Binary(BOOL, ">", load(left), ir.Const(left.type, 0))
            step = ir.Update(load(left), "-", ir.Const(left.type, 1))
            return ir.Loop(loop.label, more, loop.body, block([step]), loop.span)
        index = load(loop.variable)
        assert isinstance(index.type, Bounded)
        self._declare(loop.variable, loop.start)
        stop = when(compare(index, "==", index.type.size - 1), [ir.Break(loop.label)])
        return ir.Loop(loop.label, None, loop.body, block([stop, increment(index)]), loop.span)

    def _loop(self, loop: ir.Loop) -> None:
        values, flow = self._values, self._flow(loop)
        entered, was_full, weight = values.save(BOOL, "m"), self._values.is_full, values.weight
        self._ends[loop.label] = end = self._new_mask()
        values.weight *= 1 if flow.points else _LOOP_WEIGHT
        self._depth += 1
        self._values.is_full = False
        work = _before_sole_advance(loop) if len(flow.points) == 1 else None
        if work is None:
            self._any_loop(loop)
        else:
            self._one_pass(loop, work)
        self._depth -= 1
        values.weight = weight
        self._rejoin(loop, entered, was_full, end)

    def _test(self, loop: ir.Loop) -> None:
        if loop.condition:
            condition = self._values.save(BOOL, self._values.of(loop.condition)[0])
            self._out.line(f"{self._ends[loop.label]} |= m & ~{condition};")
            self._run(f"m & {condition}")

    def _any_loop(self, loop: ir.Loop) -> None:
        out = self._out
        out.open("for (;;)")
        # A lane past the end of the array makes no calls and no stores, so its loop might not end.
        self._run("m & cmaj_first_lanes (live)")
        self._test(loop)
        out.line(f"if (!{self._anyone_for(self._flow(loop))}) break;")
        out.line(
            f"if (CMAJ_INTERRUPTED (cx)) {{ cmaj_stop (cx, {OWN_NAME}_loops + {len(out.loops)}); return; }}"
        )
        out.loops.append(loop.span)
        self._continues[loop.label] = skipping = self._new_mask()
        self._block(loop.body)
        self._run(f"m | {skipping}")
        self._block(loop.step)
        out.close()

    def _one_pass(self, loop: ir.Loop, work: list[Statement]) -> None:
        """A loop that ends its body with its only `advance()` makes one pass in a frame."""
        (point,) = self._flow(loop).points
        self._guard(loop)
        entering = self._values.save(BOOL, "m")
        self._wake(point)
        self._block(loop.step)
        self._run(f"m | {entering}")
        self._test(loop)
        self._sequence(work)
        self._park(point)
        self._out.close()

    def _new_mask(self) -> str:
        return self._values.variable(BOOL, "waiting", splat(INT32, "0"))

    def _run(self, mask: str) -> None:
        self._out.line(f"m = {mask};")
        self._values.is_full = False

    def _leave(self, target: str) -> None:
        self._out.line(f"{target} |= m;")
        self._run(splat(INT32, "0"))

    def _park(self, point: int) -> None:
        assert self._registers.resumption
        (resume,) = self._values.vectors[self._registers.resumption.variable]
        self._out.line(f"{resume} = {select(INT32, 'm', splat(INT32, str(point)), resume)};")
        self._run(splat(INT32, "0"))

    def _wake(self, point: int) -> None:
        self._run(f"asleep == {point}")
        self._out.line("asleep &= ~m;")


def _is_costly(call: ir.Call | ir.Intrinsic) -> bool:
    return isinstance(call, ir.Call) or call.name not in ("abs", "min", "max", "clamp", "select", "floor")


def _before_sole_advance(loop: ir.Loop) -> list[Statement] | None:
    *work, last = flattened(loop.body)
    skips = any(isinstance(each, ir.Continue) and each.label is loop.label for each in descendants(loop.body))
    return work if isinstance(last, ir.Advance) and not skips else None
