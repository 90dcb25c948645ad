"""Turns `input node.endpoint` into an endpoint of the graph and a connection.

A hoist that reaches through several nodes becomes an *exposure* of each graph on the way: that
graph gets an instance of its own with a hidden endpoint, and so every connection stays local.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from fnmatch import fnmatchcase

from ..ir.program import Annotation, Connection, Endpoint, Terminal
from ..problems import CompileError, Stage
from ..syntax import tree
from . import declarations, endpoints, expressions, names, nodes
from .meanings import NodeRef
from .scope import Module, Template


@dataclass(frozen=True, slots=True)
class Exposure:
    """The part of a hoist's path from `depth` on, which starts at a node of the exposing graph."""

    hoist: tree.Hoist
    depth: int


def exposures_through(module: Module, node_name: str) -> tuple[Exposure, ...]:
    assert module.wiring
    own = [Exposure(hoist, 0) for hoist in module.wiring.hoists]
    return tuple(
        Exposure(each.hoist, each.depth + 1)
        for each in (*own, *module.wiring.exposures)
        if each.hoist.path[each.depth].text == node_name and len(each.hoist.path) - each.depth > 2
    )


def could_name(hoist: tree.Hoist, name: str) -> bool:
    return fnmatchcase(name, hoist.rename or hoist.path[-1].text)


def expand(module: Module, hoist: tree.Hoist) -> list[Endpoint]:
    annotation = declarations.annotation(module.scope(), hoist.annotation)
    node, inner = _targets(module, Exposure(hoist, 0))
    return [
        _forward(module, node, endpoint, hoist.rename.replace("*", name) or name, hoist, annotation)
        for name, endpoint in inner
    ]


def exposed(module: Module, exposure: Exposure) -> list[tuple[str, Endpoint]]:
    """The hidden endpoints, each with the name of the endpoint that it leads to."""
    wiring = module.wiring
    assert wiring
    if exposure not in wiring.exposed:
        node, inner = _targets(module, exposure)
        prefix = f"_{wiring.exposures.index(exposure)}_"
        wiring.exposed[exposure] = [
            (name, _forward(module, node, endpoint, prefix + name, exposure.hoist, {}))
            for name, endpoint in inner
        ]
    return wiring.exposed[exposure]


def _targets(module: Module, exposure: Exposure) -> tuple[NodeRef, list[tuple[str, Endpoint]]]:
    hoist, scope = exposure.hoist, module.scope()
    first, *rest = hoist.path[exposure.depth :]
    found = names.find_in(scope, module, first) if exposure.depth else names.lookup(scope, first)
    if isinstance(found, Module | Template) and not found.is_namespace:
        found = nodes.implicit(scope, found, first)
    if not isinstance(found, NodeRef) or module.kind != "graph":
        what = expressions.describe(found) if found else f"not in '{module.name}'"
        raise CompileError(
            first.span, f"expected a node of a graph, but '{first.text}' is {what}", stage=Stage.NAMES
        )
    if len(rest) > 1:
        return found, exposed(found.module, Exposure(hoist, exposure.depth + 1))
    pattern, direction = rest[0].text, "input" if hoist.is_input else "output"
    if "*" in pattern or "?" in pattern:
        matches = [each for each in endpoints.all_of(found.module) if fnmatchcase(each.name, pattern)]
    else:
        matches = [endpoints.require(found, rest[0])]
    matches = [each for each in matches if each.is_input == hoist.is_input]
    if not matches:
        raise CompileError(
            hoist.span, f"'{first.text}' has no {direction} called '{pattern}'", stage=Stage.NAMES
        )
    return found, [(each.name, each) for each in matches]


def _forward(
    module: Module, on: NodeRef, inner: Endpoint, name: str, hoist: tree.Hoist, annotation: Annotation
) -> Endpoint:
    if on.node.size and inner.size:
        raise CompileError(hoist.span, f"both '{on.node.name}' and its '{inner.name}' are arrays")
    size = on.node.size or inner.size
    outer = replace(
        inner, name=name, size=size, annotation={**inner.annotation, **annotation}, span=hoist.span
    )
    ends = (Terminal(outer), Terminal(inner, node=on.node))
    source, target = ends if hoist.is_input else reversed(ends)
    assert module.wiring
    module.wiring.hoist_connections.append(Connection(source, target, 0, None, hoist.span))
    return outer
