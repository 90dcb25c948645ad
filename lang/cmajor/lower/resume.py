"""Turns `main` into a function that runs one frame.

Each `advance()` becomes a numbered point to come back to, and each local that is needed after one
becomes a field. A `main` that ends in `loop { ...; advance(); }` needs no such jump at all.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field

from ..ir import code as ir
from ..ir.code import Block, Statement, Storage, Variable
from ..ir.types import BOOL, INT32, INT64, Enumeration
from ..ir.walk import Tree, children, rebuild
from ..source import Span
from .build import block, compare, converted, load, local, when
from .functions import Lowered
from .sequence import is_place
from .unit import FINISHED, START, Field, Resumption


@dataclass(frozen=True, slots=True)
class Frame:
    setup: Statement | None  # of a straightened `main`: what runs before its first frame
    body: Block
    fields: tuple[Field, ...]
    resumption: Resumption | None
    temporaries: dict[ir.ToSlice, Variable]


def frame_of(main: Lowered, span: Span) -> Frame:
    marker = _Marker()
    body = marker.statement(main.body, "")
    assert isinstance(body, Block)
    lifetimes = _Lifetimes(marker.advancing)
    lifetimes.visit(body)

    sliced = main.effects.sliced
    temporaries = {
        view: local("#array", view.base.type)
        for view in sliced
        if isinstance(view, ir.ToSlice) and not is_place(view.base)
    }
    kept = [each for each in lifetimes.declared if each in lifetimes.kept or each in sliced]
    points = Enumeration("resume", ("start", "finished", *marker.points.values()))
    resume = Variable("resume", points, Storage.STATE)
    fields = (Field(resume, "resume", "resume"), *_named([*kept, *temporaries.values()]))

    straight = _straightened(body, resume, span) if len(marker.points) == 1 else None
    if straight:
        return Frame(*straight, fields, None, temporaries)
    numbers = {advance: FINISHED + 1 + i for i, advance in enumerate(marker.points)}
    return Frame(None, body, fields, Resumption(body, resume, numbers), temporaries)


def _named(variables: list[Variable]) -> list[Field]:
    seen: Counter[str] = Counter()
    fields = []
    for variable in variables:
        seen[variable.name] += 1
        suffix = f"#{seen[variable.name]}" if seen[variable.name] > 1 else ""
        fields.append(Field(variable, variable.name + suffix, "local"))
    return fields


def _advancing(statement: Statement, found: set[Statement]) -> bool:
    inner = statement.statements if isinstance(statement, Block) else _blocks(statement)
    if [each for each in inner if _advancing(each, found)] or isinstance(statement, ir.Advance):
        found.add(statement)
    return statement in found


def _blocks(statement: Statement) -> tuple[Statement, ...]:
    match statement:
        case ir.If():
            return statement.then, statement.otherwise
        case ir.Loop():
            return statement.body, statement.step
        case ir.Repeat() | ir.ForRange():
            return (statement.body,)
    return ()


@dataclass(slots=True)
class _Marker:
    """Names each `advance()` by the loops and calls around it, and gives `loop (n)` a counter."""

    points: dict[ir.Advance, str] = field(default_factory=dict)
    advancing: set[Statement] = field(default_factory=set)
    _counts: Counter[str] = field(default_factory=Counter)

    def statement(self, statement: Statement, path: str) -> Statement:
        if not path and not self.advancing:
            _advancing(statement, self.advancing)
        if statement not in self.advancing:
            return statement
        if isinstance(statement, ir.Advance):
            self.points[statement] = self._next(path, "advance")
            return statement
        if isinstance(statement, ir.Loop | ir.Repeat | ir.ForRange):
            path = self._next(path, statement.label.name or "loop")
        elif isinstance(statement, Block) and statement.label and statement.label.name:
            path = self._next(path, statement.label.name)
        marked: Statement = rebuild(statement, lambda each: self.statement(each, path))
        if isinstance(marked, ir.Repeat):
            marked = self._counted(marked, path)
        self.advancing.add(marked)
        return marked

    def _next(self, path: str, word: str) -> str:
        name = f"{path}/{word}" if path else word
        self._counts[name] += 1
        return f"{name}#{self._counts[name]}"

    def _counted(self, repeat: ir.Repeat, name: str) -> Statement:
        type_ = INT64 if repeat.count.type is INT64 else INT32
        left = local(name, type_)
        more = ir.Binary(BOOL, ">", load(left), ir.Const(type_, 0))
        step = block([ir.Update(load(left), "-", ir.Const(type_, 1))])
        loop = ir.Loop(repeat.label, more, repeat.body, step, repeat.span)
        self.advancing.add(loop)
        return block([ir.Declare(left, converted(repeat.count, type_)), loop])


class _Lifetimes:
    """Finds the locals that may be read after an `advance()` that follows their declaration."""

    def __init__(self, advancing: set[Statement]) -> None:
        self.declared: dict[Variable, int] = {}
        self.kept: set[Variable] = set()
        self._advancing = advancing
        # Rises at each advance, and on entering a loop that holds one, since it may come first.
        self._era = 0

    def visit(self, tree: Tree) -> None:
        if type(tree) is ir.Load:
            if self.declared.get(tree.variable, self._era) != self._era:
                self.kept.add(tree.variable)
        elif type(tree) is ir.Declare:
            self.visit(tree.value)
            self.declared[tree.variable] = self._era
        elif type(tree) is ir.ForRange:
            self.visit(tree.start)
            self.declared[tree.variable] = self._era
            self._era += tree in self._advancing
            self.visit(load(tree.variable))
            self.visit(tree.body)
        else:
            if type(tree) is ir.Advance or type(tree) is ir.Loop:
                self._era += tree in self._advancing
            for child in children(tree):
                self.visit(child)


def _straightened(body: Block, resume: Variable, span: Span) -> tuple[Statement, Block] | None:
    """The frame function of a `main` whose only `advance()` closes the endless loop at its end."""
    *setup, loop = flattened(body)
    if not isinstance(loop, ir.Loop) or loop.condition or loop.step.statements:
        return None
    *frame, last = flattened(loop.body)
    jumps = ir.Return | ir.ForwardBranch
    if not isinstance(last, ir.Advance) or any(
        isinstance(each, jumps) or (isinstance(each, ir.Break | ir.Continue) and each.label is loop.label)
        for each in _statements(body)
    ):
        return None
    started = ir.Assign(load(resume), ir.Const(resume.type, FINISHED + 1), span)
    if not setup:
        return started, block(frame)
    return when(compare(load(resume), "==", START), [*setup, started]), block(frame)


def flattened(body: Block) -> list[Statement]:
    """Its statements, with those of an unlabelled block at the end drawn up among them."""
    statements = list(body.statements)
    while statements and isinstance(last := statements[-1], Block) and not last.label:
        statements[-1:] = last.statements
    return statements or [block([])]


def _statements(statement: Statement) -> list[Statement]:
    inner = statement.statements if isinstance(statement, Block) else _blocks(statement)
    return [statement, *(each for child in inner for each in _statements(child))]
