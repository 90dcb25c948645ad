"""Expressions that make types: `T<n>`, `T[n]`, `const T` and `T&`."""

from __future__ import annotations

from ..ir.types import BOOL, NUMBERS, VOID, Array, Bounded, Primitive, Slice, Type, Vector
from ..limits import MAX_ARRAY_SIZE, MAX_VECTOR_SIZE
from ..problems import CompileError
from ..syntax import tree
from . import expressions
from .meanings import TypeRef
from .scope import Scope


def is_bounded_keyword(node: tree.Expr) -> bool:
    return isinstance(node, tree.Name) and node.text in ("wrap", "clamp")


def sized(scope: Scope, node: tree.Sized) -> TypeRef:
    if isinstance(node.base, tree.Name) and is_bounded_keyword(node.base):
        size = expressions.size(scope, node.size, f"the size of a {node.base.text}", MAX_ARRAY_SIZE)
        return TypeRef(Bounded(size, wraps=node.base.text == "wrap"))
    base = expressions.evaluate(scope, node.base)
    if not isinstance(base, TypeRef):
        message = f"'<...>' makes a vector of a type, but this is {expressions.describe(base)}"
        raise CompileError(node.base.span, message, "to compare twice, use brackets or '&&'")
    element = base.type
    if not isinstance(element, Primitive) or not (element in NUMBERS or element is BOOL) or base.is_reference:
        raise CompileError(node.span, f"a vector holds numbers or bools, not {base}")
    size = expressions.size(scope, node.size, "the size of a vector", MAX_VECTOR_SIZE)
    return TypeRef(Vector(element, size), base.is_const)


def array(scope: Scope, element: TypeRef, node: tree.Subscript) -> TypeRef:
    if element.is_reference or element.type is VOID:
        raise CompileError(tree.first_span(node), f"an array cannot hold {element}")
    sizes = []
    for item in node.items:
        if item.is_range:
            raise CompileError(item.span, "expected the size of an array, but this is a range")
        if item.start:
            sizes.append(expressions.size(scope, item.start, "the size of an array", MAX_ARRAY_SIZE))
        elif len(node.items) > 1:
            raise CompileError(item.span, "a slice can only have one dimension")
    type_: Type = element.type
    for size in reversed(sizes):
        type_ = Array(type_, size)
    return TypeRef(type_ if sizes else Slice(type_), element.is_const)


def const_type(scope: Scope, node: tree.ConstType) -> TypeRef:
    base = expressions.type_ref(scope, node.base)
    return TypeRef(base.type, True, base.is_reference)


def reference_type(scope: Scope, node: tree.ReferenceType) -> TypeRef:
    base = expressions.type_ref(scope, node.base)
    return TypeRef(base.type, base.is_const, True)
