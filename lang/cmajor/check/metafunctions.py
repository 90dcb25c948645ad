"""Questions about a type, or about the type of a value: `T.isFloat`, `size (x)` and the rest."""

from __future__ import annotations

from collections.abc import Callable

from ..ir import code as ir
from ..ir.types import (
    BOOL,
    COMPLEXES,
    FLOAT32,
    FLOAT64,
    FLOATS,
    INT32,
    INT64,
    INTEGERS,
    NUMBERS,
    STRING,
    Array,
    Bounded,
    Enumeration,
    Primitive,
    Slice,
    Struct,
    Type,
    Vector,
    lane_type,
    part_type,
)
from ..problems import CompileError
from ..source import Span
from . import expressions, ports
from .meanings import EndpointRef, Meaning, NodeRef, TypeRef, Value

_TESTS: dict[str, Callable[[Type], bool]] = {
    "isStruct": lambda type_: isinstance(type_, Struct),
    "isEnum": lambda type_: isinstance(type_, Enumeration),
    "isArray": lambda type_: isinstance(type_, Array | Slice),
    "isSlice": lambda type_: isinstance(type_, Slice),
    "isFixedSizeArray": lambda type_: isinstance(type_, Array),
    "isVector": lambda type_: isinstance(type_, Vector),
    "isPrimitive": lambda type_: isinstance(type_, Primitive),
    "isFloat": lambda type_: type_ in FLOATS,
    "isFloat32": lambda type_: type_ is FLOAT32,
    "isFloat64": lambda type_: type_ is FLOAT64,
    "isInt": lambda type_: type_ in INTEGERS,
    "isInt32": lambda type_: type_ is INT32,
    "isInt64": lambda type_: type_ is INT64,
    "isScalar": lambda type_: lane_type(type_) in NUMBERS or isinstance(type_, Bounded),
    "isString": lambda type_: type_ is STRING,
    "isBool": lambda type_: type_ is BOOL,
    "isComplex": lambda type_: type_ in COMPLEXES,
}
_QUALIFIERS: dict[str, Callable[[TypeRef], TypeRef]] = {
    "type": lambda of: of,
    "makeConst": lambda of: TypeRef(of.type, True, of.is_reference),
    "removeConst": lambda of: TypeRef(of.type, False, of.is_reference),
    "makeReference": lambda of: TypeRef(of.type, of.is_const, True),
    "removeReference": lambda of: TypeRef(of.type, of.is_const, False),
}
NAMES = frozenset(
    {
        *_TESTS,
        *_QUALIFIERS,
        *("isConst", "isReference", "size", "numDimensions"),
        *("elementType", "innermostElementType", "primitiveType"),
    }
)


def apply(name: str, subject: Meaning, span: Span) -> Meaning:
    if isinstance(subject, NodeRef) and name == "size" and subject.node.size:
        return Value(ir.Const(INT32, subject.node.size))
    if isinstance(subject, EndpointRef) and name == "size" and (count := ports.element_count(subject, span)):
        return Value(ir.Const(INT32, count))
    of = _type_ref(subject, name, span)
    # `T[] x = (a, b)` answers as the slice that it was declared as, but has an array's constant size.
    type_ = subject.type if name == "size" and isinstance(subject, Value) else of.type
    if name in _QUALIFIERS:
        return _QUALIFIERS[name](of)
    if name in _TESTS:
        return Value(ir.Const(BOOL, _TESTS[name](type_)))
    if name in ("isConst", "isReference"):
        return Value(ir.Const(BOOL, of.is_const if name == "isConst" else of.is_reference))
    if name == "size" and isinstance(type_, Slice) and isinstance(subject, Value):
        known = subject.constant
        return Value(
            ir.Const(INT32, len(known)) if isinstance(known, tuple) else ir.SliceSize(INT32, subject.expr)
        )
    answer = _measure(name, type_)
    if answer is None:
        raise CompileError(span, f"'{name}' does not apply to {type_}")
    return Value(ir.Const(INT32, answer)) if isinstance(answer, int) else TypeRef(answer)


def _type_ref(subject: Meaning, name: str, span: Span) -> TypeRef:
    if isinstance(subject, TypeRef):
        return subject
    if isinstance(subject, Value):
        return subject.declared or TypeRef(subject.type)
    if isinstance(subject, EndpointRef):
        if len(subject.endpoint.types) != 1:
            raise CompileError(span, f"the endpoint '{subject}' has more than one type")
        return TypeRef(subject.endpoint.types[0])
    raise CompileError(span, f"'{name}' does not apply to {expressions.describe(subject)}")


def _measure(name: str, type_: Type) -> Type | int | None:
    if name == "size":
        return type_.size if isinstance(type_, Vector | Array | Bounded) else None
    if name == "primitiveType":
        lane = INT32 if isinstance(type_, Bounded) else lane_type(type_)
        return lane if isinstance(lane, Primitive) else None
    if name == "elementType" and type_ in COMPLEXES:
        return part_type(type_)
    if not isinstance(type_, Vector | Array | Slice):
        return None
    if name == "elementType":
        return type_.element
    dimensions, inner = 1, type_.element
    while isinstance(inner, Array):
        dimensions, inner = dimensions + 1, inner.element
    return dimensions if name == "numDimensions" else inner
