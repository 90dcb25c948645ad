"""Parses modules and their members."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal

from ..ir.types import VOID
from ..limits import MAX_PARAMETERS
from ..problems import CompileError
from . import lexer, tree, wiring
from .cursor import Cursor, syntax_error
from .expressions import annotation, expression, type_expression
from .statements import (
    aliases,
    at_static_assert,
    block,
    inferred_variables,
    reject_size_after_name,
    static_assert,
    variables,
)

Place = Literal["file", "namespace", "processor", "graph"]


def members(cursor: Cursor, place: Place) -> list[tree.Member]:
    """One declaration, which may declare several members. `parser` opens namespaces and processors."""
    kind = cursor.kind
    if kind in ("namespace", "processor", "graph") and cursor.peek() != ".":
        return _module_or_alias(cursor, place)
    if kind == "import":
        raise _no_import(cursor)
    if place == "file":
        hint = "functions, constants and types go inside a namespace" if kind != "}" else ""
        raise cursor.unexpected("a processor, graph or namespace", hint)
    if kind in ("input", "output", "node", "event", "connection") and place == "namespace":
        raise cursor.error(f"'{kind}' belongs in a processor or graph, not in a namespace")
    if kind == "input" or kind == "output":
        return [*wiring.endpoints(cursor, in_graph=place == "graph")]
    if kind == "node":
        return [*wiring.nodes(cursor)]
    if kind == "connection":
        if place != "graph":
            raise cursor.error("only a graph can have connections")
        cursor.skip()
        return [*wiring.connections(cursor)]
    if kind == "event":
        return [_handler(cursor)]
    if kind == "struct":
        return [_struct(cursor)]
    if kind == "enum":
        return [_enum(cursor)]
    if kind == ";":
        raise cursor.error("this ';' ends nothing", "a closing brace needs no ';' after it")
    return _function_or_terminated(cursor, place)


def _function_or_terminated(cursor: Cursor, place: Place) -> list[tree.Member]:
    found: Sequence[tree.Member]
    if cursor.kind == "processor":
        found = [_latency(cursor, place)]
    elif cursor.accept("using"):
        found = aliases(cursor, "using")
    elif cursor.kind in ("let", "var"):
        found = inferred_variables(cursor)
    elif at_static_assert(cursor):
        found = [static_assert(cursor)]
    else:
        is_external = cursor.accept("external")
        if is_external and cursor.kind == "const":
            raise cursor.error("an external is constant already, so it takes no 'const'")
        type_ = type_expression(cursor)
        if _at_function(cursor):
            return [_function(cursor, type_, is_external, None)]
        found = variables(cursor, type_, is_external)
    cursor.expect(";")
    return [*found]


def opening_import(cursor: Cursor) -> list[tree.Member]:
    """import = "import" (string | id {"." id}) ";"

    At the start of a namespace this is well formed, and is refused at the token after it.
    """
    cursor.skip()
    if not cursor.accept(lexer.STRING):
        cursor.name("a module name")
        while cursor.accept("."):
            cursor.name()
    cursor.expect(";")
    raise _no_import(cursor)


def _no_import(cursor: Cursor) -> CompileError:
    hint = "list every source file in the patch's manifest"
    return cursor.error("'import' is reserved, but is not part of the language", hint)


def _module_or_alias(cursor: Cursor, place: Place) -> list[tree.Member]:
    """graph = "graph" id header "{" {endpoint} {member} "}"
    alias = ("namespace" | "processor") id {"::" id} "=" path {"," id "=" path} ";" """
    keyword = cursor.kind
    span = cursor.take()
    outer = _outer_names(cursor) if keyword == "namespace" else []
    if cursor.peek() == "=":
        if keyword == "graph":
            raise syntax_error(span, "an alias for a graph is written with 'processor'")
        found = aliases(cursor, "namespace" if keyword == "namespace" else "processor")
        cursor.expect(";")
        return nest([tree.Header(name.span, name.text, "namespace") for name in outer], [*found])
    if place in ("processor", "graph"):
        raise syntax_error(span, f"a {keyword} can only be declared in a namespace or at the top of a file")
    if keyword != "graph":
        _header(cursor, "namespace" if keyword == "namespace" else "processor")
        raise cursor.unexpected("'{'")
    header = _header(cursor, "graph")
    previous: list[tree.Member] = []

    def member(cursor: Cursor) -> list[tree.Member]:
        start = cursor.span()
        found = members(cursor, "graph")
        if previous and found and is_late_endpoint(previous[-1], found[0]):
            raise syntax_error(start, "endpoints must come first in a graph")
        previous.extend(found)
        return found

    return [tree.Module(header, tuple(cursor.braced(member)))]


def is_late_endpoint(previous: tree.Member, member: tree.Member) -> bool:
    kinds = tree.Endpoint | tree.Hoist
    return isinstance(member, kinds) and not isinstance(previous, kinds)


def _outer_names(cursor: Cursor) -> list[tree.Name]:
    names = []
    while cursor.peek() == "::":
        cursor.enter()
        names.append(cursor.name())
        cursor.skip()
    return names


def module_headers(cursor: Cursor) -> list[tree.Header]:
    """("namespace" id {"::" id} | "processor" id) header "{", outermost first"""
    if cursor.accept("processor"):
        headers = [_header(cursor, "processor")]
    else:
        cursor.skip()
        headers = [tree.Header(name.span, name.text, "namespace") for name in _outer_names(cursor)]
        headers.append(_header(cursor, "namespace"))
    cursor.expect("{")
    return headers


def nest(headers: Sequence[tree.Header], inner: list[tree.Member]) -> list[tree.Member]:
    for header in reversed(headers):
        inner = [tree.Module(header, tuple(inner))]
    return inner


def _header(cursor: Cursor, kind: Literal["namespace", "processor", "graph"]) -> tree.Header:
    """header = id ["(" [parameter {"," parameter}] ")"] [annotation]"""
    name = cursor.plain_name(f"the name of the {kind}")
    parameters = cursor.bracketed(_module_parameter) if cursor.kind == "(" else ()
    for index, parameter in enumerate(parameters):
        if parameter.kind == "namespace" and kind != "namespace":
            raise syntax_error(parameter.span, "only a namespace can take a namespace parameter")
        if parameter.kind == "processor" and kind != "graph":
            raise syntax_error(parameter.span, "only a graph can take a processor parameter")
        if index and parameters[index - 1].default and not parameter.default:
            raise syntax_error(parameter.span, "a parameter after one with a default needs a default too")
    return tree.Header(name.span, name.text, kind, parameters, annotation(cursor))


def _module_parameter(cursor: Cursor) -> tree.ModuleParameter:
    """parameter = ("using" | "processor" | "namespace" | type) id ["=" expr]"""
    kind: Literal["using", "namespace", "processor", "value"] = "value"
    for keyword in ("using", "namespace", "processor"):
        if kind == "value" and cursor.accept(keyword):
            kind = keyword
    type_ = type_expression(cursor) if kind == "value" else None
    name = cursor.plain_name("a parameter name")
    default = expression(cursor) if cursor.accept("=") else None
    return tree.ModuleParameter(name.span, name.text, kind, type_, default)


def _latency(cursor: Cursor, place: Place) -> tree.Latency:
    """latency = "processor" "." "latency" "=" expr"""
    cursor.move_to(cursor.position + 2)
    name = cursor.name()
    if name.text != "latency":
        raise syntax_error(name.span, "latency is the only property that can be set")
    if place != "processor":
        raise syntax_error(name.span, "only a processor can declare a latency")
    cursor.expect("=")
    return tree.Latency(name.span, expression(cursor))


def _at_function(cursor: Cursor) -> bool:
    return cursor.kind == lexer.NAME and cursor.peek() in ("(", "<")


def _function(cursor: Cursor, result: tree.Expr, is_external: bool, owner: tree.Name | None) -> tree.Function:
    """function = type id ["<" id {"," id} ">"] parameters ["const"] [annotation] (block | ";")"""
    name = cursor.name()
    wildcards = []
    if cursor.accept("<"):
        wildcards = cursor.separated(lambda cursor: cursor.name("the name of a generic parameter"))
        cursor.expect(">")
    parameters = _parameters(cursor)
    if owner:
        type_ = tree.ConstType(name.span, owner) if cursor.accept("const") else owner
        this = tree.Variable(name.span, "this", tree.ReferenceType(name.span, type_), None)
        parameters = (this, *parameters)
    elif cursor.kind == "const":
        raise cursor.error("only a function inside a struct can be 'const'")
    notes = annotation(cursor)
    if is_external and not cursor.accept(";"):
        raise cursor.unexpected("';'", "an external function has no body")
    body = None if is_external else block(cursor)
    return tree.Function(name.span, name.text, result, tuple(wildcards), parameters, notes, body)


def _parameters(cursor: Cursor) -> tuple[tree.Variable, ...]:
    parameters = cursor.bracketed(_parameter)
    if len(parameters) > MAX_PARAMETERS:
        extra = parameters[MAX_PARAMETERS]
        raise syntax_error(extra.span, f"a function can have at most {MAX_PARAMETERS} parameters")
    return parameters


def _parameter(cursor: Cursor) -> tree.Variable:
    type_ = type_expression(cursor)
    name = cursor.plain_name("a parameter name")
    reject_size_after_name(cursor, name)
    return tree.Variable(name.span, name.text, type_, None)


def _handler(cursor: Cursor) -> tree.Function:
    """handler = "event" id parameters block"""
    void = tree.TypeKeyword(cursor.take(), VOID)
    name = cursor.plain_name("the name of an input event")
    parameters = _parameters(cursor)
    return tree.Function(name.span, name.text, void, (), parameters, annotation(cursor), block(cursor), True)


def _struct(cursor: Cursor) -> tree.Struct:
    """struct = "struct" id "{" {type id {"," id} ";" | function} "}" """
    cursor.skip()
    name = cursor.plain_name("the name of the struct")
    if cursor.kind == "(":
        raise cursor.error("a struct cannot take parameters", "put it in a namespace that takes them")

    def member(cursor: Cursor) -> list[tree.Variable | tree.Function]:
        is_external = cursor.accept("external")
        type_ = type_expression(cursor)
        if _at_function(cursor):
            return [_function(cursor, type_, is_external, name)]
        if is_external:
            raise cursor.error("a struct member cannot be external")
        names = cursor.separated(lambda cursor: cursor.plain_name("a member name"))
        reject_size_after_name(cursor, names[-1])
        if cursor.kind == "=":
            raise cursor.error("a struct member cannot have an initialiser", "members start at zero")
        cursor.expect(";")
        return [tree.Variable(each.span, each.text, type_, None) for each in names]

    found = cursor.braced(member)
    data = tuple(each for each in found if isinstance(each, tree.Variable))
    functions = tuple(each for each in found if isinstance(each, tree.Function))
    return tree.Struct(name.span, name.text, data, functions)


def _enum(cursor: Cursor) -> tree.Enum:
    """enum = "enum" id "{" id {"," id} "}" """
    cursor.skip()
    name = cursor.plain_name("the name of the enum")
    cursor.expect("{")
    items = cursor.separated(lambda cursor: cursor.name("the name of an enum item"))
    cursor.expect("}")
    return tree.Enum(name.span, name.text, tuple(items))
