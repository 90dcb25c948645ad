"""Runs a node faster or slower than its graph, converting the rate of its streams.

The graph sums into the node's inputs and reads its outputs as usual. The code made here stands
between: it takes those inputs, runs the node, and leaves the converted result in the outputs.
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import lru_cache

from ..ir import code as ir
from ..ir.code import Expr, Function, Statement, Storage, Variable
from ..ir.numbers import to_float32
from ..ir.program import Endpoint, Node, Resampling
from ..ir.types import FLOATS, INT32, Array, Bounded, Type, lane_type
from ..source import Span
from .build import (
    arithmetic,
    block,
    compare,
    converted,
    element,
    for_each,
    increment,
    integer,
    load,
    local,
    number,
    when,
)
from .unit import Field

# The policy that the language calls "sinc" is a half-band filter: two chains of three all-passes.
_BRANCHES = (
    (0.039151597734460045, 0.3026468483284934, 0.6746159185469639),
    (0.1473771136010466, 0.48246854276970014, 0.8830050257693731),
)
_SECTIONS = 3


class Resampler:
    def __init__(self, node: Node, streams: Mapping[Endpoint, Resampling | None]) -> None:
        """`streams` has the node's connected stream endpoints, each with any policy named for it."""
        self.fields: list[Field] = []
        self._node = node
        self._span = node.span
        self._is_faster = node.ratio > 1
        self._factor = int(node.ratio if self._is_faster else 1 / node.ratio)
        self._streams = {endpoint: self._policy(endpoint, named) for endpoint, named in streams.items()}
        self._variables: dict[str, Variable] = {}

    def _policy(self, endpoint: Endpoint, named: Resampling | None) -> Resampling:
        if lane_type(endpoint.types[0]) not in FLOATS:
            return "latch"
        policy: Resampling = named or ("sinc" if self._is_faster else "linear")
        return "latch" if policy == "linear" and endpoint.is_input != self._is_faster else policy

    def run(self, index: Expr | None) -> list[Statement]:
        """One frame of the graph, for the node or the element `index` of it."""
        inputs: list[_Stream] = []
        outputs: list[_Stream] = []
        for endpoint, policy in self._streams.items():
            for i in range(endpoint.size or 1):
                port = ir.Port(endpoint, integer(i) if endpoint.size else None, self._node, index)
                name = f"{endpoint.name}[{i}]" if endpoint.size else endpoint.name
                stream = _Stream(ir.Read(endpoint.types[0], port, self._span), name, policy, index)
                (inputs if endpoint.is_input else outputs).append(stream)
        advance = ir.AdvanceNode(self._node, index)
        if self._is_faster:
            return [block(self._faster(inputs, outputs, advance))]
        return [block(self._slower(inputs, outputs, advance, index))]

    def _faster(self, inputs: list[_Stream], outputs: list[_Stream], advance: Statement) -> list[Statement]:
        # A latched port is already right: an input stays as it is, and an output is the last one.
        inputs, outputs = ([each for each in side if each.policy != "latch"] for side in (inputs, outputs))
        buffers = {each: local("samples", Array(each.port.type, self._factor)) for each in inputs + outputs}
        statements: list[Statement] = [ir.Declare(each, ir.Zero(each.type)) for each in buffers.values()]
        for stream in inputs:
            statements += self._raise(stream, load(buffers[stream]))

        def frame(i: Expr) -> list[Statement]:
            feed = [ir.Assign(each.port, element(load(buffers[each]), i), self._span) for each in inputs]
            keep = [ir.Assign(element(load(buffers[each]), i), each.port, self._span) for each in outputs]
            return [*feed, advance, *keep]

        statements.append(for_each(self._factor, self._span, frame))
        for stream in outputs:
            statements += self._lower(stream, load(buffers[stream]))
        return statements

    def _slower(
        self, inputs: list[_Stream], outputs: list[_Stream], advance: Statement, index: Expr | None
    ) -> list[Statement]:
        position = Bounded(self._factor, wraps=True)
        phase = self._state("#phase", position, index)
        # Where the next input goes. The node's first frame sees one sample, so this starts ahead.
        slot = self._state("#slot", position, index)
        before: list[Statement] = []
        due: list[Statement] = []
        for stream in inputs:
            if stream.policy == "sinc":
                buffer = self._state(f"{stream.name}.samples", Array(stream.port.type, self._factor), index)
                before.append(ir.Assign(element(buffer, slot), stream.port, self._span))
                due += self._lower(stream, buffer)
        due += [advance, ir.Assign(slot, ir.Const(position, self._factor - 1), self._span)]
        after: list[Statement] = []
        for stream in outputs:
            buffer = self._state(f"{stream.name}.samples", Array(stream.port.type, self._factor), index)
            due += self._raise(stream, buffer)
            after.append(ir.Assign(stream.port, element(buffer, phase), self._span))
        return [*before, when(compare(phase, "==", 0), due), *after, increment(phase), increment(slot)]

    def _state(self, name: str, type_: Type, index: Expr | None) -> Expr:
        node = self._node
        if name not in self._variables:
            variable = Variable(
                f"{node.name}.{name}", Array(type_, node.size) if node.size else type_, Storage.STATE
            )
            self._variables[name] = variable
            self.fields.append(Field(variable, variable.name, "resampler"))
        place = load(self._variables[name])
        return place if index is None else element(place, index)

    def _raise(self, stream: _Stream, buffer: Expr) -> list[Statement]:
        """Fills `buffer` from the sample in the stream's port."""
        type_, span = stream.port.type, self._span
        if stream.policy == "latch":
            return [ir.Assign(buffer, ir.Splat(buffer.type, stream.port), span)]
        if stream.policy == "linear":
            level, step = self._state(f"{stream.name}.level", type_, stream.index), local("step", type_)
            distance = arithmetic(stream.port, "-", level)
            return [
                ir.Declare(step, arithmetic(distance, "*", number(type_, 1 / self._factor))),
                for_each(
                    self._factor,
                    span,
                    lambda i: [ir.Assign(element(buffer, i), level, span), ir.Update(level, "+", load(step))],
                ),
            ]
        statements: list[Statement] = [ir.Assign(element(buffer, 0), stream.port, span)]
        for stage in range(self._factor.bit_length() - 1):
            statements.append(self._double(stream, buffer, stage))
        return statements

    def _double(self, stream: _Stream, buffer: Expr, stage: int) -> Statement:
        """Samples stay spread over the whole buffer, so each stage works in place."""
        gap = self._factor >> stage

        def pair(i: Expr) -> list[Statement]:
            first, second = (self._at(buffer, i, gap, offset) for offset in (0, gap // 2))
            return [
                ir.Assign(second, self._filter(stream, stage, 1, first), self._span),
                ir.Assign(first, self._filter(stream, stage, 0, first), self._span),
            ]

        return for_each(1 << stage, self._span, pair)

    def _lower(self, stream: _Stream, buffer: Expr) -> list[Statement]:
        """Reduces `buffer`, which it overwrites, to one sample in the stream's port."""
        stages = [self._halve(stream, buffer, stage) for stage in range(self._factor.bit_length() - 1)]
        return [*stages, ir.Assign(stream.port, element(buffer, 0), self._span)]

    def _halve(self, stream: _Stream, buffer: Expr, stage: int) -> Statement:
        gap = 2 << stage

        def pair(i: Expr) -> list[Statement]:
            earlier, later = (self._at(buffer, i, gap, offset) for offset in (0, gap // 2))
            total = arithmetic(
                self._filter(stream, stage, 0, later), "+", self._filter(stream, stage, 1, earlier)
            )
            return [ir.Assign(earlier, arithmetic(total, "*", number(total.type, 0.5)), self._span)]

        return for_each(self._factor // gap, self._span, pair)

    @staticmethod
    def _at(buffer: Expr, i: Expr, gap: int, offset: int) -> Expr:
        return element(
            buffer, arithmetic(arithmetic(converted(i, INT32), "*", integer(gap)), "+", integer(offset))
        )

    def _filter(self, stream: _Stream, stage: int, branch: int, sample: Expr) -> Expr:
        function = _all_passes(sample.type, branch, self._span)
        name = f"{stream.name}.filter{stage}{'AB'[branch]}"
        memory = self._state(name, function.parameters[0].type, stream.index)
        return ir.Call(sample.type, function, (memory, sample), self._span)


class _Stream:
    def __init__(self, port: Expr, name: str, policy: Resampling, index: Expr | None) -> None:
        self.port = port
        self.name = name
        self.policy = policy
        self.index = index


@lru_cache(maxsize=64)
def _all_passes(type_: Type, branch: int, span: Span) -> Function:
    """Each section is y = x' + c (x - y'), where ' is the last sample, and its y is the next one's x."""
    memory = Variable("last", Array(type_, _SECTIONS + 1), Storage.REFERENCE)
    x = sample = local("x", type_)
    body: list[Statement] = []
    for i, coefficient in enumerate(_BRANCHES[branch]):
        last_x, last_y, y = element(load(memory), i), element(load(memory), i + 1), local("y", type_)
        scaled = arithmetic(number(type_, to_float32(coefficient)), "*", arithmetic(load(x), "-", last_y))
        body += [ir.Declare(y, arithmetic(last_x, "+", scaled)), ir.Assign(last_x, load(x), span)]
        x = y
    body += [ir.Assign(element(load(memory), _SECTIONS), load(x), span), ir.Return(load(x), span)]
    return Function(
        "allPasses", "resampling", (memory, sample), type_, span, in_processor=False, body=block(body)
    )
