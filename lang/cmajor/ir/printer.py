"""The IR as indented text, for reading and for tests. Every conversion that the checker made shows."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from . import code as ir
from .code import Block, Expr, Function, Label, Port, Statement, Variable
from .program import Connection, Processor, Program, Terminal
from .types import FLOAT32, INT64, Enumeration, Type
from .walk import descendants


def print_program(program: Program) -> str:
    """Its globals and processors, then the functions that they reach outside processors."""
    processors = [program.main]
    for processor in processors:
        processors += dict.fromkeys(
            node.processor for node in processor.nodes if node.processor not in processors
        )
    functions = _reached([each for processor in processors for each in _entries(processor)], program.globals)
    lines = [f"global {_variable(each)}" for each in program.globals]
    for processor in processors:
        lines += _processor(processor)
    return "\n".join([*lines, *(print_function(each) for each in functions if not each.in_processor)])


def print_function(function: Function) -> str:
    parameters = ", ".join(map(_variable, function.parameters))
    head = f"{function.result} {function.scope}::{function.name} ({parameters})"
    return f"external {head}" if function.is_native else "\n".join([head, *_body(function.body)])


def _entries(processor: Processor) -> list[Function]:
    functions = (
        processor.init,
        processor.reset,
        *(each.function for each in processor.handlers),
        processor.main,
    )
    return _reached([each for each in functions if each], processor.state)


def _reached(functions: list[Function], variables: tuple[Variable, ...]) -> list[Function]:
    found = dict.fromkeys(functions)
    trees: list[Expr | Block] = [
        *(each.initial for each in variables if each.initial),
        *(each.body for each in found),
    ]
    for tree in trees:
        for call in descendants(tree):
            if isinstance(call, ir.Call) and call.function not in found:
                found[call.function] = None
                trees.append(call.function.body)
    return list(found)


def _processor(processor: Processor) -> Iterator[str]:
    yield f"{'graph' if processor.is_graph else 'processor'} {processor.name}"
    for each in processor.endpoints:
        types = ", ".join(map(str, each.types))
        yield f"    {'input' if each.is_input else 'output'} {each.kind} {types} {each.name}{_at(each.size)}"
    yield from (f"    state {_variable(each)}" for each in processor.state)
    for node in processor.nodes:
        ratio = "" if node.ratio == 1 else f" * {node.ratio}"
        yield f"    node {node.name} = {node.processor.name}{_at(node.size)}{ratio}"
    yield from (f"    {_connection(each)}" for each in processor.connections)
    for function in _entries(processor):
        if function.in_processor:
            yield from _indented(print_function(function).split("\n"))


def _connection(connection: Connection) -> str:
    source, target = (
        _port(end) if isinstance(end, Terminal) else print_expression(end)
        for end in (connection.source, connection.target)
    )
    policy = f"[{connection.resampling}] " if connection.resampling else ""
    return f"{policy}{source} -> {f'[{connection.delay}] -> ' * bool(connection.delay)}{target}"


def _variable(variable: Variable) -> str:
    type_ = f"{'const ' * variable.is_const}{variable.type}{'&' * (variable.storage is ir.Storage.REFERENCE)}"
    return f"{type_} {variable.name}" + (
        f" = {print_expression(variable.initial)}" if variable.initial else ""
    )


def _at(index: Expr | int | None) -> str:
    return "" if index is None else f"[{index if isinstance(index, int) else print_expression(index)}]"


def _port(port: Port | Terminal) -> str:
    return (
        (f"{port.node.name}{_at(port.node_index)}." if port.node else "")
        + port.endpoint.name
        + _at(port.index)
    )


def _indented(lines: list[str]) -> list[str]:
    return [f"    {line}" for line in lines]


def _body(block: Block) -> list[str]:
    return _indented([line for each in block.statements for line in _statement(each)])


def _named(word: str, label: Label | None) -> str:
    return f"{word} {label.name}" if label and label.name else word


def _statement(statement: Statement) -> list[str]:
    text = print_expression
    match statement:
        case Block():
            return [_named("block", statement.label), *_body(statement)]
        case ir.If(condition, then, otherwise):
            return [
                f"if {text(condition)}",
                *_body(then),
                *["else"] * bool(otherwise.statements),
                *_body(otherwise),
            ]
        case ir.Loop(label, condition, body, step):
            head = _named("loop", label) + (f" while {text(condition)}" if condition else "")
            return [head, *_body(body), *["step"] * bool(step.statements), *_body(step)]
        case ir.Repeat(label, count, body):
            return [f"{_named('repeat', label)} {text(count)}", *_body(body)]
        case ir.ForRange(label, variable, start, body):
            return [f"{_named('for', label)} {_variable(variable)} from {text(start)}", *_body(body)]
    return [_simple_statement(statement)]


def _simple_statement(statement: Statement) -> str:
    text = print_expression
    match statement:
        case ir.Declare(variable, value):
            return f"{_variable(variable)} = {text(value)}"
        case ir.Assign(target, value):
            return f"{text(target)} = {text(value)}"
        case ir.Update(target, operator, value):
            return f"{text(target)} {operator}= {text(value)}"
        case ir.FillSlice(target, value):
            return f"fill {text(target)} with {text(value)}"
        case ir.Evaluate(value):
            return text(value)
        case ir.Break(label) | ir.Continue(label):
            return _named(type(statement).__name__.lower(), label)
        case ir.ForwardBranch(selector, targets):
            return f"forward_branch {text(selector)} -> {', '.join(each.name for each in targets)}"
        case ir.Return(result):
            return f"return {text(result)}" if result else "return"
        case ir.AdvanceNode(node, index):
            return f"advance {node.name}{_at(index)}"
        case ir.ResetNode(node, index):
            return f"reset {node.name}{_at(index)}"
        case ir.Write(port, written):
            return f"{_port(port)} <- {text(written) if written else 'void'}"
    return "advance"


def _constant(type_: Type, value: Any) -> str:
    if isinstance(type_, Enumeration):
        return f"{type_}::{type_.items[value]}"
    if isinstance(value, tuple):
        return f"{type_} {value}"
    if isinstance(value, bool):
        return str(value).lower()
    return repr(value) + "f" * (type_ is FLOAT32) + "L" * (type_ is INT64)


def print_expression(value: Expr) -> str:
    text = print_expression
    match value:
        case ir.Const(type_, constant):
            return _constant(type_, constant)
        case ir.Zero(type_):
            return f"{type_} ()"
        case ir.Load(_, variable):
            return variable.name
        case ir.Member(_, base, index):
            struct: Any = base.type
            return f"{text(base)}.{struct.members[index][0]}"
        case ir.Part(_, base, imaginary):
            return f"{text(base)}.{'imag' if imaginary else 'real'}"
        case ir.Index(_, base, position):
            return text(base) + _at(position)
        case ir.Range(_, base, start):
            run: Any = value.type
            return f"{text(base)}[{start}:{start + run.size}]"
        case ir.SliceRange(_, base, start, end):
            return f"{text(base)}[{start}:{'' if end is None else end}]"
        case ir.SliceSize(_, base):
            return f"{text(base)}.size"
        case ir.Cast(type_, operand) | ir.Splat(type_, operand) | ir.ToSlice(type_, operand):
            return f"{type_} ({text(operand)})"
        case ir.Build(type_, items):
            return f"{type_} ({', '.join(map(text, items))})"
        case ir.Unary(_, operator, operand):
            return f"{operator}{text(operand)}"
        case ir.Binary(_, operator, left, right) | ir.Logical(_, operator, left, right):
            return f"({text(left)} {operator} {text(right)})"
        case ir.Choose(_, condition, if_true, if_false):
            return f"({text(condition)} ? {text(if_true)} : {text(if_false)})"
        case ir.Step(_, target, amount, gives_old_value):
            sign = "++" if amount > 0 else "--"
            return f"{text(target)}{sign}" if gives_old_value else f"{sign}{text(target)}"
        case ir.Call(_, Function(name=name), arguments) | ir.Intrinsic(_, name, arguments):
            return f"{name} ({', '.join(map(text, arguments))})"
        case ir.Property(_, name):
            return f"processor.{name}"
    assert isinstance(value, ir.Read)
    return _port(value.port)
