"""Makes the nodes of a graph or processor, declared or implicit."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace
from fractions import Fraction

from ..ir import code as ir
from ..ir.program import Connection, Node, Terminal
from ..limits import MAX_CLOCK_RATIO, MAX_NODE_ARRAY_SIZE
from ..problems import CompileError, Stage
from ..source import Span
from ..syntax import tree
from . import declarations, expressions, hoists, names, specialisation
from .meanings import Meaning, NodeRef
from .scope import Argument, Module, Scope, Template


def declare(module: Module, node: tree.Node) -> Meaning:
    scope, path = module.scope(), node.processor
    given = path.arguments if isinstance(path, tree.Call) else ()
    found = _processor(scope, path.callee if isinstance(path, tree.Call) else path)
    if isinstance(found, Module) and given:
        raise CompileError(path.span, f"'{found.name}' has its arguments already")
    size = (
        expressions.size(scope, node.size, "the size of a node array", MAX_NODE_ARRAY_SIZE)
        if node.size
        else None
    )
    return _make(
        scope, node.name, *_arguments(scope, found, given, path.span), size, _ratio(scope, node), node.span
    )


def _processor(scope: Scope, path: tree.Expr) -> Module | Template:
    """A node may have the name of its processor, so the search looks past nodes."""
    found = names.find_container(scope, path) if isinstance(path, tree.Name) else None
    return declarations.as_module(found or expressions.evaluate(scope, path), "processor", path.span)


def _arguments(
    scope: Scope, found: Module | Template, given: tuple[tree.Expr, ...], span: Span
) -> tuple[Template, tuple[Argument, ...]]:
    if isinstance(found, Module):
        return found.template, found.arguments
    return found, specialisation.bind(scope, found, given, span)


def _ratio(scope: Scope, node: tree.Node) -> Fraction:
    if node.ratio is None:
        return Fraction(1)
    factor = expressions.size(scope, node.ratio, "a clock ratio", MAX_CLOCK_RATIO)
    if factor.bit_count() != 1:
        raise CompileError(node.ratio.span, f"a clock ratio must be a power of 2, and {factor} is not")
    return Fraction(1, factor) if node.is_undersampled else Fraction(factor)


def _make(
    scope: Scope,
    name: str,
    template: Template,
    arguments: tuple[Argument, ...],
    size: int | None,
    ratio: Fraction,
    span: Span,
) -> NodeRef:
    wiring = scope.module.wiring
    assert wiring
    exposures = hoists.exposures_through(scope.module, name)
    child = specialisation.instance(scope.unit, template, arguments, span, wiring.ratio * ratio, exposures)
    assert child.wiring
    node = Node(name, child.wiring.processor, size, ratio, span)
    wiring.children[node] = child
    return NodeRef(node, child)


def declared(module: Module) -> list[NodeRef]:
    found = []
    for cell in module.symbols.values():
        if cell.kind == "node":
            with module.unit.recovering():
                meaning = cell.get(module.template.world.evaluation)
                assert isinstance(meaning, NodeRef)
                found.append(meaning)
    return found


def implicit(scope: Scope, found: Module | Template, mention: tree.Expr) -> NodeRef:
    """The node that a graph gets by naming a processor. Every mention of one name is the same node."""
    wiring, span = scope.module.wiring, mention.span
    assert wiring
    template, arguments = _arguments(scope, found, (), span)
    written = len(mention.arguments) if isinstance(mention, tree.Call) else 0
    key: Hashable = (template, specialisation.key_of(arguments), written)
    name = template.header.name
    if key in wiring.implicit_nodes:
        if written:
            raise CompileError(span, f"'{name}' is used twice with these arguments", "declare a node for it")
        return wiring.implicit_nodes[key]
    if not arguments:
        for node, child in wiring.children.items():
            if child.template is template:
                message = f"'{name}' already has a node in this graph"
                raise CompileError(span, message, f"did you mean '{node.name}'?", Stage.NAMES)
    if isinstance(mention, tree.Name):
        name = mention.text
    taken = {node.name for node in wiring.children}
    taken.update(each for each, cell in scope.module.symbols.items() if cell.kind == "node")
    unique = next(
        each for n in range(len(taken) + 1) if (each := f"{name}_{n + 1}" if n else name) not in taken
    )
    wiring.implicit_nodes[key] = _make(scope, unique, template, arguments, None, Fraction(1), span)
    return wiring.implicit_nodes[key]


def enclose_if_resampled(node: Node) -> None:
    """Puts a graph around a processor's over- or undersampled node, since graphs do the resampling."""
    if node.ratio == 1:
        return
    inner = replace(node, size=None)
    graph = replace(
        node.processor,
        is_graph=True,
        annotation={},
        uses_id=False,
        state=(),
        handlers=(),
        main=None,
        init=None,
    )
    graph.nodes = (inner,)
    ends = [(Terminal(each), Terminal(each, node=inner)) for each in graph.endpoints]
    graph.connections = tuple(
        Connection(*((own, child) if own.endpoint.is_input else (child, own)), 0, None, node.span)
        for own, child in ends
    )
    if graph.reset:
        graph.reset = replace(graph.reset, body=ir.Block((ir.ResetNode(inner, None),)))
    node.processor, node.ratio = graph, Fraction(1)
