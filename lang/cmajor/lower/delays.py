"""The memory of a delayed connection, and the code that fills and empties it."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from ..description import QUEUE, RING
from ..ir import code as ir
from ..ir.code import Expr, Statement, Storage, Variable
from ..ir.types import BOOL, INT32, INT64, VOID, Array, Bounded, Struct, Type
from ..source import Span
from .build import (
    arithmetic,
    block,
    compare,
    converted,
    element,
    increment,
    integer,
    load,
    local,
    member,
    when,
)

# The language drops an event that finds this many already waiting in a delay.
QUEUE_LENGTH = 100


class Ring:
    """A delayed stream or value."""

    def __init__(self, name: str, type_: Type, length: int) -> None:
        members = (("position", Bounded(length, wraps=True)), ("buffer", Array(type_, length)))
        self.variable = Variable(name, Struct(RING, members), Storage.STATE)
        self._length = length

    def oldest(self) -> Expr:
        ring = load(self.variable)
        return element(member(ring, "buffer"), member(ring, "position") if self._length > 1 else 0)

    def push(self, value: Expr, span: Span) -> list[Statement]:
        store = ir.Assign(self.oldest(), value, span)
        return [store, increment(member(load(self.variable), "position"))] if self._length > 1 else [store]


class Queue:
    """Delayed events of any of `types`."""

    def __init__(self, name: str, types: Sequence[Type], length: int) -> None:
        self._types = types
        self._length = length
        values = [(f"value{i}", type_) for i, type_ in enumerate(types) if type_ is not VOID]
        event = Struct("delay::Event", (("due", INT64), ("kind", INT32), *values))
        self._position = Bounded(QUEUE_LENGTH, wraps=True)
        members = (
            ("now", INT64),
            ("first", self._position),
            ("count", INT32),
            ("events", Array(event, QUEUE_LENGTH)),
        )
        self.variable = Variable(name, Struct(QUEUE, members), Storage.STATE)

    def _part(self, name: str) -> Expr:
        return member(load(self.variable), name)

    def push(self, kind: int, value: Expr | None, span: Span) -> Statement:
        last = local("last", self._position)
        end = arithmetic(converted(self._part("first"), INT32), "+", self._part("count"))
        event = element(self._part("events"), load(last))
        due = arithmetic(self._part("now"), "+", ir.Const(INT64, self._length))
        statements: list[Statement] = [
            ir.Declare(last, ir.Cast(self._position, end)),
            ir.Assign(member(event, "due"), due, span),
            ir.Assign(member(event, "kind"), integer(kind), span),
            increment(self._part("count")),
        ]
        if value is not None:
            statements.append(
                ir.Assign(member(event, f"value{kind}"), converted(value, self._types[kind]), span)
            )
        return when(compare(self._part("count"), "<", QUEUE_LENGTH), statements)

    def release(self, deliver: Callable[[Expr | None], Statement], span: Span) -> Statement:
        first = element(self._part("events"), self._part("first"))
        is_due = ir.Binary(BOOL, "<=", member(first, "due"), self._part("now"))
        # Delivery may feed back into this queue, so the event leaves it first.
        event = local("event", first.type)
        body = [ir.Declare(event, first), increment(self._part("first")), increment(self._part("count"), -1)]
        for kind, type_ in enumerate(self._types):
            value = None if type_ is VOID else member(load(event), f"value{kind}")
            body.append(when(compare(member(load(event), "kind"), "==", kind), [deliver(value)]))
        waiting = ir.Logical(BOOL, "&&", compare(self._part("count"), ">", 0), is_due)
        return ir.Loop(ir.Label(), waiting, block(body), block([]), span)

    def tick(self) -> Statement:
        return ir.Update(self._part("now"), "+", ir.Const(INT64, 1))
