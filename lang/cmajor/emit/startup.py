"""The function that starts an instance, and those that carry its nodes' events up to it."""

from __future__ import annotations

from ..ir.code import Function
from ..ir.program import Node
from .calls import is_passed_by_address
from .definition import OWN_NAME, Definition
from .instance import Instance
from .library import Library
from .writer import Writer

SENDER_PARAMETERS = "cmaj_context* cx, void* sender, int event, int index, const void* data"


def starter(library: Library, instance: Instance) -> Definition:
    if instance.starter:
        return instance.starter
    unit, out = instance.unit, Writer(library.types)
    if unit.uses_id:
        out.line("self->id = ++cx->last_id;")
    if unit.start.body.statements:
        out.line(f"{out.use(library.function(unit.start, instance))} (cx, self);")
    for node, child in instance.children.items():
        index = out.count(node.size) if node.size else None
        place = f"self->{instance.names[node]}{f'[{index}]' if index else ''}"
        if unit.routes.get(node):
            out.line(f"{place}.send = {out.use(sender_of(library, instance, node))};")
            out.line(f"{place}.element = {index or 0};")
        out.line(f"{out.use(starter(library, child))} (cx, &{place});")
        if index:
            out.close()
    head = f"static void {OWN_NAME} (cmaj_context* cx, {out.use(instance.struct)}* self)"
    instance.starter = out.finish(f"{unit.name}_begin", head)
    return instance.starter


def sender_of(library: Library, graph: Instance, node: Node) -> Definition:
    """A node's code is shared by all its instances, so each finds its graph by its own address."""
    out, child = Writer(library.types), graph.children[node]
    graph_type, node_type = out.use(graph.struct), out.use(child.struct)
    out.line(f"int element = (({node_type}*) sender)->element;" if node.size else "int element = 0;")
    first = f"({node_type}*) sender - element"
    out.line(f"{graph_type}* self = CMAJ_PARENT ({graph_type}, {graph.names[node]}, {first});")
    out.open("switch (event)")
    for route in graph.unit.routes[node]:
        indexes = [name for name, size in (("element", node.size), ("index", route.endpoint.size)) if size]
        call = call_with_data(library, out, route.function, graph, ["cx", "self", *indexes])
        out.line(f"case {child.outputs[route.endpoint, route.type]}: {call}; break;")
    out.line("default: break;")
    out.close()
    return out.finish(f"{node.name}_send", f"static inline void {OWN_NAME} ({SENDER_PARAMETERS})")


def call_with_data(
    library: Library, out: Writer, handler: Function, instance: Instance, leading: list[str]
) -> str:
    """A call of an event handler, whose value, if it takes one, is at `data`."""
    arguments = list(leading)
    for parameter in handler.parameters[len(leading) - 2 :]:
        pointer = f"({out.type(parameter.type)}*) data"
        arguments.append(pointer if is_passed_by_address(parameter) else f"*{pointer}")
    return f"{out.use(library.function(handler, instance))} ({', '.join(arguments)})"
