"""Endpoint values as JSON: what views and test files send, and what they are told."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ...lang.cmajor.ir.types import (
    BOOL,
    COMPLEXES,
    FLOATS,
    INT32,
    INT64,
    VOID,
    Array,
    Bounded,
    Constant,
    Enumeration,
    Primitive,
    Slice,
    Struct,
    Type,
    Vector,
    lane_type,
    part_type,
    zero_value,
)
from ...lang.jsontext import Json
from . import wire


class Mismatch(ValueError):
    """The JSON cannot be read as the type."""


def to_json(type_: Type, value: Any, name_key: str = "") -> Json:
    """With a `name_key`, each object starts with its struct's name under that key."""
    if parts := complex_parts(type_):
        halves = (
            [tuple(z.real for z in value), tuple(z.imag for z in value)] if isinstance(value, tuple) else []
        )
        return to_json(parts, halves or (value.real, value.imag), name_key)
    if isinstance(type_, Array | Vector | Slice):
        return [to_json(type_.element, item, name_key) for item in value]
    if isinstance(type_, Struct):
        members = zip(type_.members, value, strict=True)
        named = {name_key: type_.short_name} if name_key else {}
        return named | {name: to_json(member, item, name_key) for (name, member), item in members}
    return None if type_ is VOID else value


def from_json(type_: Type, value: Json) -> Constant:
    """As lenient as the reference: lists are cut or padded, and numbers, bools and numerals mix."""
    if parts := complex_parts(type_):
        halves: Any = from_json(parts, value if isinstance(value, dict) else {"real": value, "imag": 0})
        return tuple(map(complex, *halves)) if isinstance(type_, Vector) else complex(*halves)
    if isinstance(type_, Array | Vector):
        items = value if isinstance(value, list | tuple) else [value]
        given = tuple(from_json(type_.element, item) for item in items[: type_.size])
        return given + (zero_value(type_.element),) * (type_.size - len(given))
    if isinstance(type_, Struct):
        return tuple(from_json(member, _member(value, name, type_)) for name, member in type_.members)
    if type_ is VOID:
        return ()
    if not wire.code_of(type_):
        raise Mismatch(f"a {type_} cannot be sent to a patch")
    if isinstance(type_, Enumeration) and value in type_.items:
        return type_.items.index(value)
    return in_range(type_, wire.number_as(type_, _number(value, type_)))


def choose(types: Sequence[Type], value: Json) -> tuple[int, Constant]:
    """Which of an endpoint's types the JSON is meant as, and its value as that type."""
    mismatch = Mismatch("the endpoint takes no values")
    for number in sorted(range(len(types)), key=lambda n: -_fit(types[n], value)):
        try:
            return number, from_json(types[number], value)
        except Mismatch as error:
            mismatch = error
    raise mismatch


def in_range(type_: Type, value: Any) -> Constant:
    """Generated code indexes arrays with bounded values unchecked, so none may enter out of range."""
    number: int = value
    if isinstance(type_, Bounded):
        return number % type_.size if type_.wraps else max(0, min(number, type_.size - 1))
    if isinstance(type_, Enumeration):
        return max(0, min(number, len(type_.items) - 1))
    return number


def describe_type(type_: Type) -> Json:
    type_ = complex_parts(type_) or type_
    if isinstance(type_, Array | Vector | Slice):
        size = 0 if isinstance(type_, Slice) else type_.size
        sort = "vector" if isinstance(type_, Vector) else "array"
        return {"type": sort, "element": describe_type(type_.element), "size": size}
    if isinstance(type_, Struct):
        members = {name: describe_type(member) for name, member in type_.members}
        return {"type": "object", "class": type_.short_name, "members": members}
    return {"type": str(type_ if isinstance(type_, Primitive) else INT32)}


def complex_parts(type_: Type) -> Struct | None:
    """The object that stands for a complex number, or a vector of them."""
    if lane_type(type_) not in COMPLEXES:
        return None
    part = part_type(lane_type(type_))
    half = Vector(part, type_.size) if isinstance(type_, Vector) else part
    return Struct(str(lane_type(type_)), (("real", half), ("imag", half)))


def _fit(type_: Type, value: Json) -> int:
    """Higher for a closer match; negative for void, which would otherwise swallow anything."""
    if type_ is VOID:
        return 2 if value in (None, {}, []) else -1
    if isinstance(value, dict):
        name = type_.short_name if isinstance(type_, Struct) else str(type_)
        if value.get("_type", value.get("_objectName")) == name:
            return 2
        return isinstance(type_, Struct) and {name for name, _ in type_.members} == set(value)
    if isinstance(value, list | tuple):
        return isinstance(type_, Array | Vector) and 1 + (type_.size == len(value))
    if isinstance(value, bool):
        return type_ is BOOL
    if isinstance(value, int):
        return type_ is INT64 or (type_ is INT32 and abs(value) < 2**31)
    return isinstance(value, float) and type_ in FLOATS


def _member(value: Json, name: str, owner: Type) -> Json:
    if not isinstance(value, dict) or name not in value:
        raise Mismatch(f"a {owner} needs an object with the member '{name}'")
    return value[name]


def _number(value: Json, type_: Type) -> float:
    if isinstance(value, list | tuple) and len(value) == 1:
        value = value[0]
    if isinstance(value, int | float):
        return value
    if isinstance(value, str):
        try:
            return float({"true": 1, "false": 0}.get(value.strip().lower(), value))
        except ValueError:
            pass
    raise Mismatch(f"a {type_} needs a number")
