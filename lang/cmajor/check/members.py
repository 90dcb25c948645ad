"""What follows a dot: a struct's member, a complex part, a node's endpoint, or a metafunction."""

from __future__ import annotations

from ..ir.types import COMPLEXES, Struct, Type, Vector, lane_type, part_type
from ..problems import CompileError, Stage
from ..syntax import tree
from . import declarations, endpoints, expressions, folding, metafunctions, names, nodes, suggestions
from .meanings import EndpointRef, Meaning, NodeRef, Value
from .scope import Module, Scope, Template


def dot(scope: Scope, base: Meaning, node: tree.Dot) -> Meaning:
    name = node.name
    if isinstance(base, Module | Template) and not base.is_namespace and scope.module.kind == "graph":
        base = nodes.implicit(scope, base, node.base)
    if isinstance(base, NodeRef):
        if name.text not in metafunctions.NAMES or endpoints.find(base.module, name.text):
            return EndpointRef(endpoints.require(base, name), on=base)
    elif isinstance(base, EndpointRef):
        is_member = any(_has_member(type_, name.text) for type_ in base.endpoint.types)
        if is_member or name.text not in metafunctions.NAMES:
            base = expressions.as_value(scope, base, node.base)
    if isinstance(base, Value) and _has_member(base.type, name.text):
        return _member(scope, base, name)
    if name.text in metafunctions.NAMES:
        return metafunctions.apply(name.text, base, node.span)
    if isinstance(base, Value) and isinstance(base.type, Struct):
        names.member_index(base.type, name)
    hint = suggestions.closest(name.text, metafunctions.NAMES)
    if isinstance(base, Module | Template):
        hint = "to look inside a namespace or processor, use '::'"
    raise CompileError(name.span, f"{expressions.describe(base)} has no '{name.text}'", hint, Stage.NAMES)


def _has_member(type_: Type, name: str) -> bool:
    if isinstance(type_, Struct):
        return name in type_.positions
    return name in ("real", "imag") and lane_type(type_) in COMPLEXES


def _member(scope: Scope, base: Value, name: tree.Name) -> Value:
    type_ = base.type
    if isinstance(type_, Struct):
        index = names.member_index(type_, name)
        is_const = base.is_const or index in declarations.origin_of(scope, type_).const_members
        return Value(folding.member(base.expr, index, type_.members[index][1]), is_const, base.is_place)
    part = part_type(lane_type(type_))
    result = Vector(part, type_.size) if isinstance(type_, Vector) else part
    return Value(folding.part(base.expr, name.text == "imag", result), base.is_const, base.is_place)
