"""Gives each expression its meaning, and narrows a meaning to what its place calls for."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ..ir import code as ir
from ..ir.types import BOOL, INT32, INTEGERS, Bounded, Type
from ..problems import CompileError, Stage
from ..source import Span
from ..syntax import tree
from . import (
    calls,
    construction,
    conversions,
    externals,
    folding,
    indexing,
    members,
    names,
    operators,
    ports,
    properties,
    typemaking,
)
from .meanings import Action, EndpointRef, Items, Meaning, Mistake, NodeRef, TypeRef, Value
from .scope import Module, Overloads, Scope, Template


def _group(scope: Scope, node: tree.Group) -> Meaning:
    return evaluate(scope, node.items[0]) if len(node.items) == 1 else Items(node, scope)


# The modules of this package import each other, so their functions are looked up at each call.
_RULES: dict[type, Callable[[Scope, Any], Meaning]] = {
    tree.Literal: lambda _, node: Value(ir.Const(node.type, node.value)),
    tree.TypeKeyword: lambda _, node: TypeRef(node.type),
    tree.Group: _group,
    tree.Name: lambda scope, node: names.lookup(scope, node),
    tree.Qualified: lambda scope, node: names.qualified(scope, node),
    tree.Dot: lambda scope, node: members.dot(scope, evaluate(scope, node.base), node),
    tree.Property: lambda scope, node: properties.read(scope, node),
    tree.Call: lambda scope, node: calls.call(scope, node),
    tree.Sized: lambda scope, node: typemaking.sized(scope, node),
    tree.ConstType: lambda scope, node: typemaking.const_type(scope, node),
    tree.ReferenceType: lambda scope, node: typemaking.reference_type(scope, node),
    tree.Subscript: lambda scope, node: indexing.subscript(scope, node),
    tree.Unary: lambda scope, node: operators.unary(scope, node),
    tree.Step: lambda scope, node: operators.step(scope, node),
    tree.Binary: lambda scope, node: operators.binary(scope, node),
    tree.Ternary: lambda scope, node: operators.ternary(scope, node),
}


def evaluate(scope: Scope, node: tree.Expr) -> Meaning:
    return _RULES[type(node)](scope, node)


def describe(meaning: Meaning) -> str:
    match meaning:
        case Value():
            return f"a value of type {meaning.type}"
        case TypeRef():
            return f"the type {meaning}"
        case Module():
            return f"the {meaning.kind} '{meaning.name}'"
        case Template():
            return f"the {meaning.header.kind} '{meaning.header.name}'"
        case Overloads():
            return f"the function '{meaning.name}'"
        case NodeRef():
            return f"the node '{meaning.node.name}'"
        case EndpointRef():
            return f"the endpoint '{meaning}'"
        case Mistake():
            return meaning.description
        case Action():
            return "a statement that gives no value"
    return "a bracketed list"


def as_value(scope: Scope, meaning: Meaning, node: tree.Expr) -> Value:
    if type(meaning) is Value:
        return meaning
    if isinstance(meaning, EndpointRef):
        return ports.read(scope, meaning, node.span)
    if isinstance(meaning, Items):
        raise CompileError(
            node.span, "nothing here says what type this list is", "put a type before it: T (...)"
        )
    hint = "to call it, add brackets" if isinstance(meaning, Overloads) else ""
    raise CompileError(node.span, f"expected a value, but this is {describe(meaning)}", hint)


def without_idle_bounds(given: Value, node: tree.Expr) -> Value:
    """A constant is a wrap or clamp only where a declaration says so: `wrap<4> (5)` is the int32 1."""
    is_bounded_constant = isinstance(given.expr, ir.Const) and isinstance(given.type, Bounded)
    if is_bounded_constant and not isinstance(tree.without_brackets(node), tree.Name | tree.Qualified):
        return Value(folding.cast(given.expr, INT32))
    return given


def value(scope: Scope, node: tree.Expr) -> Value:
    return as_value(scope, _RULES[type(node)](scope, node), node)


def operand(scope: Scope, node: tree.Expr) -> Value | Items:
    """A value, or a list that is about to be given a type."""
    meaning = evaluate(scope, node)
    return meaning if isinstance(meaning, Items) else as_value(scope, meaning, node)


def as_type(meaning: Meaning, span: Span) -> TypeRef:
    if isinstance(meaning, TypeRef):
        return meaning
    raise CompileError(span, f"expected a type, but this is {describe(meaning)}", stage=Stage.NAMES)


def type_ref(scope: Scope, node: tree.Expr) -> TypeRef:
    return as_type(evaluate(scope, node), node.span)


def type_of(scope: Scope, node: tree.Expr) -> Type:
    return type_ref(scope, node).type


def condition(scope: Scope, node: tree.Expr) -> ir.Expr:
    return conversions.implicitly(value(scope, node).expr, BOOL, node.span)


def constant(scope: Scope, node: tree.Expr, what: str, type_: Type | None = None) -> ir.Const:
    if type_:
        expr = construction.initialise_from(scope, operand(scope, node), node, type_)
    else:
        expr = value(scope, node).expr
    if not isinstance(expr, ir.Const):
        expr = folding.spelled_out(externals.as_constant(scope, expr, node.span))
    if not isinstance(expr, ir.Const):
        is_exporting = scope.world.settings.frequency is None
        hint = "exported code learns its rate at run time: use processor.maxFrequency" if is_exporting else ""
        raise CompileError(node.span, f"{what} must be known when the program is compiled", hint)
    return expr


def constant_condition(scope: Scope, node: tree.Expr, what: str) -> bool:
    known = conversions.implicitly(constant(scope, node, what), BOOL, node.span)
    return isinstance(known, ir.Const) and bool(known.value)


def is_integer(type_: Type) -> bool:
    return type_ in INTEGERS or isinstance(type_, Bounded)


def constant_integer(scope: Scope, node: tree.Expr, what: str) -> int:
    known = constant(scope, node, what)
    if not is_integer(known.type) or not isinstance(known.value, int):
        raise CompileError(node.span, f"{what} must be an integer, but this is {known.type}")
    return known.value


def size(scope: Scope, node: tree.Expr, what: str, limit: int) -> int:
    count = constant_integer(scope, node, what)
    if not 1 <= count <= limit:
        raise CompileError(node.span, f"{what} must be from 1 to {limit}, but this is {count}")
    return count
