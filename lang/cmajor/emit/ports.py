"""Statements that reach outside a processor's own code: writes to endpoints, and running nodes."""

from __future__ import annotations

from ..ir import code as ir
from ..ir.code import Expr, Function, Port
from ..ir.program import Node
from ..ir.types import INT32, VOID, Bounded
from ..lower.build import arithmetic, converted
from .calls import invoke
from .expressions import Expressions
from .writer import bare


def write(code: Expressions, statement: ir.Write) -> None:
    port, value = statement.port, statement.value
    if port.node and port.node not in code.scope.instance.children:
        return
    if port.endpoint.kind != "event":
        assert value is not None
        place = ir.Read(value.type, port, statement.span)
        if port.endpoint.kind == "stream":
            type_ = INT32 if isinstance(value.type, Bounded) else value.type
            value = converted(arithmetic(converted(place, type_), "+", converted(value, type_)), value.type)
        code.assign(place, value)
    elif port.node:
        _deliver(code, port, port.node, value)
    else:
        number = code.scope.instance.outputs[port.endpoint, value.type if value else VOID]
        index = bare(code.text(port.index)) if port.index else "0"
        data = code.address(value, writes=False) if value else "0"
        code.out.line(f"CMAJ_SEND (cx, {code.scope.sender}, self, {number}, {index}, {data});")


def _deliver(code: Expressions, port: Port, node: Node, value: Expr | None) -> None:
    handler = code.scope.instance.children[node].handlers.get((port.endpoint, value.type if value else VOID))
    if handler:
        given = [each for each in (port.index and converted(port.index, INT32), value) if each]
        arguments = [
            converted(each, wanted.type) for each, wanted in zip(given, handler.parameters, strict=True)
        ]
        _call_on(code, node, port.node_index, handler, arguments)


def advance_node(code: Expressions, statement: ir.AdvanceNode) -> None:
    node, instance = statement.node, code.scope.instance
    index = statement.index and code.hold(statement.index)
    frame = instance.children[node].unit.frame
    if frame:
        _call_on(code, node, index, frame, [])
    # A graph sets its nodes' inputs afresh in each frame, but a processor's writes add up.
    for endpoint in () if instance.unit.is_graph else node.processor.endpoints:
        if endpoint.is_input and endpoint.kind == "stream":
            code.out.line(f"CMAJ_CLEAR ({code.scope.port(Port(endpoint, None, node, index), code)});")


def reset_node(code: Expressions, statement: ir.ResetNode) -> None:
    child = code.scope.instance.children.get(statement.node)
    if child and child.unit.reset:
        _call_on(code, statement.node, statement.index, child.unit.reset, [])


def _call_on(
    code: Expressions, node: Node, index: Expr | None, function: Function, arguments: list[Expr]
) -> None:
    subscript = f"[{bare(code.text(index))}]" if index else ""
    definition, leading = code.scope.node_callee(node, subscript, function)
    code.out.line(f"{invoke(code, function, definition, leading, arguments)};")
