"""Values to bytes and back, in the wire layout that `lang/cmajor/description.py` defines."""

from __future__ import annotations

import math
import struct
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any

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

_CODES = {Primitive.BOOL: "?", Primitive.INT64: "q", Primitive.FLOAT32: "f", Primitive.FLOAT64: "d"}
SLICE = struct.Struct("Pi0P")


def to_float32(number: float) -> float:
    rounded: float = struct.unpack("f", struct.pack("f", number))[0]  # native packing overflows to inf
    return rounded


def code_of(type_: Type) -> str:
    """The `struct` code of a type that is one plain number; otherwise empty."""
    if isinstance(type_, Array | Vector | Slice | Struct) or type_ in (*COMPLEXES, STRING, VOID):
        return ""
    return _CODES.get(type_, "i") if isinstance(type_, Primitive) else "i"


def size_of(type_: Type) -> int:
    return _shape(type_)[0]


def member_offsets(type_: Struct) -> list[int]:
    offsets, end = [], 0
    for _, member in type_.members:
        size, alignment = _shape(member)
        offsets.append(_round_up(end, alignment))
        end = offsets[-1] + size
    return offsets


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
            float(number)
            if not abs(number) > 1.7976931348623157e308
            else math.inf * (1 if number > 0 else -1)
        )
        return to_float32(wide) if type_ is FLOAT32 else wide
    limit: int = 2 ** (63 if code == "q" else 31)
    return 0 if number != number else int(max(-limit, min(number, limit - 1)))


@lru_cache(maxsize=4096)
def _shape(type_: Type) -> tuple[int, int]:
    """Size and alignment."""
    if isinstance(type_, Array | Vector):
        size, alignment = _shape(type_.element)
        return size * type_.size, alignment
    if isinstance(type_, Struct):
        if not type_.members:
            return 1, 1  # C has no empty structs
        alignment = max(_shape(member)[1] for _, member in type_.members)
        return _round_up(member_offsets(type_)[-1] + size_of(type_.members[-1][1]), alignment), alignment
    if isinstance(type_, Slice):
        return SLICE.size, struct.calcsize("P")
    if type_ in COMPLEXES:
        part = size_of(part_type(type_))
        return 2 * part, part
    if type_ is VOID:
        return 0, 1
    size = struct.calcsize(code_of(type_) or "i")
    return size, size


def _round_up(offset: int, alignment: int) -> int:
    return -(-offset // alignment) * alignment
