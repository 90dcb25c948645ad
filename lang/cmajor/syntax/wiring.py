"""Parses endpoints, hoists, nodes and connections."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import TypeVar

from ..ir.program import EndpointKind, Resampling
from ..source import Span
from . import lexer, tree
from .cursor import Cursor, syntax_error
from .expressions import annotation, expression, module_path, ternary, type_expression
from .statements import condition

T = TypeVar("T")

_KINDS: dict[str, EndpointKind] = {"stream": "stream", "value": "value", "event": "event"}
_POLICIES: dict[str, Resampling | None] = {
    "none": None,
    "latch": "latch",
    "linear": "linear",
    "fast": "linear",
    "sinc": "sinc",
    "best": "sinc",
}
_PATTERN = re.compile(r"[A-Za-z0-9_*?]+")


def _one_or_braced(cursor: Cursor, item: Callable[[Cursor], list[T]]) -> list[T]:
    return cursor.braced(item) if cursor.kind == "{" else item(cursor)


def endpoints(cursor: Cursor, in_graph: bool) -> list[tree.Endpoint | tree.Hoist]:
    """endpoints = ("input" | "output") (group | "{" {group} "}")
    group = kind (declaration | "{" {declaration} "}") | hoist {"," hoist} ";" """
    is_input = cursor.kind == "input"
    cursor.skip()

    def group(cursor: Cursor) -> list[tree.Endpoint | tree.Hoist]:
        kind = _KINDS.get(cursor.text)
        if kind:
            cursor.skip()
            return [*_one_or_braced(cursor, lambda cursor: _endpoint_declaration(cursor, is_input, kind))]
        if not in_graph or cursor.kind != lexer.NAME:
            raise cursor.unexpected("'stream', 'value' or 'event'")
        hoists = cursor.separated(lambda cursor: _hoist(cursor, is_input))
        cursor.expect(";")
        return [*hoists]

    return _one_or_braced(cursor, group)


def _endpoint_declaration(cursor: Cursor, is_input: bool, kind: EndpointKind) -> list[tree.Endpoint]:
    """declaration = (type | "(" type {"," type} ")") id [size] [annotation] {"," ...} ";" """
    span = cursor.span()
    types = cursor.bracketed(type_expression) if cursor.kind == "(" else (type_expression(cursor),)
    if not types or (len(types) > 1 and kind != "event"):
        raise syntax_error(span, f"a {kind} endpoint needs {'a' if kind == 'event' else 'exactly one'} type")

    def endpoint(cursor: Cursor) -> tree.Endpoint:
        name = cursor.plain_name("an endpoint name")
        if name.text in ("main", "init", "console"):
            raise syntax_error(name.span, f"an endpoint cannot be called '{name.text}'")
        return tree.Endpoint(name.span, name.text, is_input, kind, types, _size(cursor), annotation(cursor))

    declared = cursor.separated(endpoint)
    cursor.expect(";")
    return declared


def _size(cursor: Cursor) -> tree.Expr | None:
    if not cursor.accept("["):
        return None
    size = expression(cursor)
    if cursor.kind == ",":
        raise cursor.error("arrays of nodes or endpoints have only one dimension")
    cursor.expect("]")
    return size


def _hoist(cursor: Cursor, is_input: bool) -> tree.Hoist:
    """hoist = id {"." id} "." (id | pattern) [new-name] [annotation]"""
    path = [cursor.plain_name()]
    while cursor.accept("."):
        path.append(_pattern(cursor, "an endpoint name"))
        if not path[-1].text.replace("_", "").isalnum():
            break
    if cursor.kind == "[":
        raise cursor.error("a hoist cannot pick one element of an array")
    if cursor.kind == "::":
        raise cursor.error("this name cannot be qualified with '::'")
    if len(path) == 1:
        raise syntax_error(path[0].span, "expected 'stream', 'value', 'event' or node.endpoint")
    rename = "" if cursor.kind in (";", ",", "[[") else _pattern(cursor, "';'").text
    return tree.Hoist(path[0].span, is_input, tuple(path), rename, annotation(cursor))


def _pattern(cursor: Cursor, wanted: str) -> tree.Name:
    """A name that may hold wildcards, and so may span several tokens with no space between them."""
    match = _PATTERN.match(cursor.source_text, cursor.starts[cursor.position])
    if not match:
        raise cursor.unexpected(wanted)
    while cursor.starts[cursor.position] < match.end():
        cursor.skip()
    return tree.Name(Span(cursor.fragment, *match.span()), match[0])


def nodes(cursor: Cursor) -> list[tree.Node]:
    """nodes = "node" (list | "{" {list} "}"), where list = node {"," node} ";" """
    cursor.skip()

    def node_list(cursor: Cursor) -> list[tree.Node]:
        declared = cursor.separated(_node)
        cursor.expect(";")
        return declared

    return _one_or_braced(cursor, node_list)


def _node(cursor: Cursor) -> tree.Node:
    """node = id "=" path [size] [("*" | "/") expr]"""
    name = cursor.plain_name("a node name")
    cursor.expect("=")
    processor = module_path(cursor, "the name of a processor or graph")
    size = _size(cursor)
    is_undersampled = cursor.kind == "/"
    ratio = expression(cursor) if cursor.accept("*") or cursor.accept("/") else None
    return tree.Node(name.span, name.text, processor, size, ratio, is_undersampled)


def connections(cursor: Cursor) -> list[tree.Chain | tree.ConnectionIf]:
    """connections = "{" {connections} "}" | "if" "(" expr ")" connections ["else" connections] | chain"""
    cursor.enter()
    found: list[tree.Chain | tree.ConnectionIf]
    if cursor.kind == "{":
        found = cursor.braced(connections)
    elif cursor.kind == "if":
        span = cursor.take()
        test = condition(cursor)
        then = tuple(connections(cursor))
        otherwise = tuple(connections(cursor)) if cursor.accept("else") else ()
        found = [tree.ConnectionIf(span, test, then, otherwise)]
    else:
        found = [_chain(cursor)]
    cursor.depth -= 1
    return found


def _chain(cursor: Cursor) -> tree.Chain:
    """chain = ["[" policy "]"] ends link {link} ";", where link = "->" ["[" expr "]" "->"] ends"""
    span = cursor.span()
    resampling = None
    if cursor.accept("["):
        if cursor.text not in _POLICIES:
            raise cursor.unexpected("latch, linear or sinc")
        resampling = _POLICIES[cursor.text]
        cursor.skip()
        cursor.expect("]")
    sources = tuple(cursor.separated(ternary))
    links: list[tree.Link] = []
    while cursor.kind == "->" or not links:
        arrow = cursor.span()
        cursor.expect("->")
        delay = _size(cursor)
        if delay:
            cursor.expect("->")
        if links and len(links[-1].targets) > 1:
            raise syntax_error(arrow, "a chain cannot go on after a list of destinations")
        links.append(tree.Link(arrow, delay, tuple(cursor.separated(ternary))))
    if len(sources) > 1 and len(links[0].targets) > 1:
        raise syntax_error(links[0].span, "a connection can list several sources or destinations, not both")
    cursor.expect(";")
    return tree.Chain(span, resampling, sources, tuple(links))
