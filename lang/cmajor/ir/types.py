"""Cmajor's types, and the Python values that stand for constants of them.

Types compare by structure, so one from an earlier build equals its twin in the next. `const` and
`&` belong to variables and are not part of a type.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import Enum
from functools import cached_property
from typing import TypeAlias


class Primitive(Enum):
    VOID = "void"
    BOOL = "bool"
    INT32 = "int32"
    INT64 = "int64"
    FLOAT32 = "float32"
    FLOAT64 = "float64"
    COMPLEX32 = "complex32"
    COMPLEX64 = "complex64"
    STRING = "string"

    # Enum hashes its name in Python code, and types are dictionary keys on every hot path.
    __hash__ = object.__hash__

    def __str__(self) -> str:
        return self.value


VOID = Primitive.VOID
BOOL = Primitive.BOOL
INT32 = Primitive.INT32
INT64 = Primitive.INT64
FLOAT32 = Primitive.FLOAT32
FLOAT64 = Primitive.FLOAT64
COMPLEX32 = Primitive.COMPLEX32
COMPLEX64 = Primitive.COMPLEX64
STRING = Primitive.STRING

INTEGERS = (INT32, INT64)
FLOATS = (FLOAT32, FLOAT64)
COMPLEXES = (COMPLEX32, COMPLEX64)
NUMBERS = INTEGERS + FLOATS + COMPLEXES


@dataclass(frozen=True, slots=True)
class Bounded:
    """`wrap<size>` or `clamp<size>`: an int32 that is always in 0 ... size - 1."""

    size: int
    wraps: bool

    def __str__(self) -> str:
        return f"{'wrap' if self.wraps else 'clamp'}<{self.size}>"


@dataclass(frozen=True, slots=True)
class Vector:
    element: Primitive
    size: int

    def __str__(self) -> str:
        return f"{self.element}<{self.size}>"


@dataclass(frozen=True, slots=True)
class Array:
    """`T[2, 3]` is an array of 2 arrays of 3."""

    element: Type
    size: int

    def __str__(self) -> str:
        sizes = []
        inner: Type = self
        while isinstance(inner, Array):
            sizes.append(str(inner.size))
            inner = inner.element
        return f"{inner}[{', '.join(sizes)}]"


@dataclass(frozen=True, slots=True)
class Slice:
    element: Type

    def __str__(self) -> str:
        return f"{self.element}[]"


@dataclass(frozen=True)
class Struct:
    """`name` is qualified and spells out specialisation arguments: `fx(float32)::State`."""

    name: str
    members: tuple[tuple[str, Type], ...] = field(hash=False)

    @cached_property
    def positions(self) -> dict[str, int]:
        return {name: position for position, (name, _) in enumerate(self.members)}

    @property
    def short_name(self) -> str:
        return self.name.rpartition("::")[2]

    def __str__(self) -> str:
        return self.name


@dataclass(frozen=True, slots=True)
class Enumeration:
    name: str
    items: tuple[str, ...] = field(hash=False)

    def __str__(self) -> str:
        return self.name


Type: TypeAlias = Primitive | Bounded | Vector | Array | Slice | Struct | Enumeration

# Vectors, arrays, slices and structs are tuples; bounded values and enum items are ints. A float32
# is a float that has already been rounded to single precision.
Constant: TypeAlias = "bool | int | float | complex | str | tuple[Constant, ...]"


def lane_type(type_: Type) -> Type:
    """A vector's element type; any other type unchanged."""
    return type_.element if isinstance(type_, Vector) else type_


def without_single_lane(type_: Type) -> Type:
    """`T` for `T<1>`, which overloads and connections treat as the same type."""
    return type_.element if isinstance(type_, Vector) and type_.size == 1 else type_


def part_type(complex_type: Type) -> Primitive:
    """The type of a complex number's `real` and `imag`."""
    return FLOAT32 if complex_type is COMPLEX32 else FLOAT64


def contains_slice(type_: Type) -> bool:
    if isinstance(type_, Array):
        return contains_slice(type_.element)
    if isinstance(type_, Struct):
        return any(contains_slice(member) for _, member in type_.members)
    return isinstance(type_, Slice)


def same_on_the_wire(first: Type, second: Type) -> bool:
    """Whether a connection may join the two: `T<1>` counts as `T`, in arrays and slices too."""
    if isinstance(first, Slice) and isinstance(second, Slice):
        return same_on_the_wire(first.element, second.element)
    if isinstance(first, Array) and isinstance(second, Array):
        return first.size == second.size and same_on_the_wire(first.element, second.element)
    return without_single_lane(first) == without_single_lane(second)


def flattened(type_: Type) -> tuple[Type, int]:
    """An array's innermost element type, and how many of those it holds."""
    count = 1
    while isinstance(type_, Array):
        count *= type_.size
        type_ = type_.element
    return type_, count


def zero_value(type_: Type) -> Constant:
    if isinstance(type_, Vector | Array):
        return (zero_value(type_.element),) * type_.size
    if isinstance(type_, Struct):
        return tuple(zero_value(member) for _, member in type_.members)
    if isinstance(type_, Slice) or type_ is VOID:
        return ()
    if type_ in FLOATS or type_ in COMPLEXES:
        return 0.0 if type_ in FLOATS else 0j
    return "" if type_ is STRING else False if type_ is BOOL else 0
