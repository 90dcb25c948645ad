"""Values to bytes and back, in the wire layout that `lang/cmajor/description.py` defines."""

from __future__ import annotations

import math
import struct
import sys
from collections.abc import Callable, Mapping
from typing import Any

from ...lang.cmajor.ir.layout import member_offsets, size_of
from ...lang.cmajor.ir.numbers import to_float32
from ...lang.cmajor.ir.types import (
    COMPLEXES,
    FLOAT32,
    STRING,
    VOID,
    Array,
    Constant,
    Primitive,
    Slice,
    Struct,
    Type,
    Vector,
    part_type,
)

__all__ = ["SLICE", "code_of", "decode", "encode", "number_as", "size_of", "write"]

_CODES = {Primitive.BOOL: "?", Primitive.INT64: "q", Primitive.FLOAT32: "f", Primitive.FLOAT64: "d"}
SLICE = struct.Struct("Pi0P")


def code_of(type_: Type) -> str:
    """The `struct` code of a type that is one plain number; otherwise empty."""
    if isinstance(type_, Array | Vector | Slice | Struct) or type_ in (*COMPLEXES, STRING, VOID):
        return ""
    return _CODES.get(type_, "i") if isinstance(type_, Primitive) else "i"


def encode(type_: Type, value: Constant) -> bytes:
    """For a value without slices or strings, as every input's is."""
    data = bytearray(size_of(type_))
    write(data, 0, type_, value, lambda *_: False)
    return bytes(data)


def write(
    data: bytearray, at: int, type_: Type, value: Any, special: Callable[[bytearray, int, Type, Any], bool]
) -> None:
    """`special` is offered each part first, and says whether it wrote it. It must take any slices."""
    if special(data, at, type_, value):
        return
    if code := code_of(type_):
        struct.pack_into(code, data, at, value)
    elif isinstance(type_, Array | Vector):
        if code := code_of(type_.element):
            struct.pack_into(f"{type_.size}{code}", data, at, *value)
        elif isinstance(type_, Vector):
            parts = [item.real for item in value] + [item.imag for item in value]
            struct.pack_into(f"{len(parts)}{_CODES[part_type(type_.element)]}", data, at, *parts)
        else:
            stride = size_of(type_.element)
            for index, item in enumerate(value):
                write(data, at + index * stride, type_.element, item, special)
    elif isinstance(type_, Struct):
        for offset, (_, member), item in zip(member_offsets(type_), type_.members, value, strict=True):
            write(data, at + offset, member, item, special)
    elif type_ in COMPLEXES:
        struct.pack_into("2" + _CODES[part_type(type_)], data, at, value.real, value.imag)


def decode(type_: Type, data: bytes, strings: Mapping[int, str], at: int = 0) -> Constant:
    """`strings` maps handles to texts. Void, and a slice, decode as an empty tuple."""
    if code := code_of(type_):
        number: float = struct.unpack_from(code, data, at)[0]
        return number
    if isinstance(type_, Array | Vector):
        if code := code_of(type_.element):
            return struct.unpack_from(f"{type_.size}{code}", data, at)
        if isinstance(type_, Vector):
            parts = struct.unpack_from(f"{2 * type_.size}{_CODES[part_type(type_.element)]}", data, at)
            return tuple(map(complex, parts[: type_.size], parts[type_.size :]))
        stride = size_of(type_.element)
        return tuple(decode(type_.element, data, strings, at + i * stride) for i in range(type_.size))
    if isinstance(type_, Struct):
        members = zip(member_offsets(type_), type_.members, strict=True)
        return tuple(decode(member, data, strings, at + offset) for offset, (_, member) in members)
    if type_ in COMPLEXES:
        return complex(*struct.unpack_from("2" + _CODES[part_type(type_)], data, at))
    if type_ is STRING:
        return strings.get(struct.unpack_from("i", data, at)[0], "")
    return ()


def number_as(type_: Type, number: float) -> Constant:
    """`number` as a type that `code_of` knows. Integers truncate and saturate, and NaN gives 0."""
    code = code_of(type_)
    if code == "?":
        return bool(number)
    if code in "fd":
        wide = (
            float(number) if not abs(number) > sys.float_info.max else math.inf if number > 0 else -math.inf
        )
        return to_float32(wide) if type_ is FLOAT32 else wide
    limit: int = 2 ** (63 if code == "q" else 31)
    return 0 if number != number else int(max(-limit, min(number, limit - 1)))
