"""Python numbers made to behave as the machine's do."""

from __future__ import annotations

import math
import struct

from .types import INT64, Type

_FLOAT32 = struct.Struct("<f")


def to_float32(value: float) -> float:
    try:
        rounded: float = _FLOAT32.unpack(_FLOAT32.pack(value))[0]
    except OverflowError:
        return math.copysign(math.inf, value)
    return rounded


def integer_to_float32(value: int) -> float:
    """Rounds once. Going through a double would round a large int64 twice."""
    excess = abs(value).bit_length() - 53
    if excess > 0:
        magnitude = abs(value)
        sticky = 1 if magnitude & ((1 << excess) - 1) else 0
        return to_float32(math.copysign(((magnitude >> excess) | sticky) << excess, value))
    return to_float32(float(value))


def bit_width(type_: Type) -> int:
    return 64 if type_ is INT64 else 32


def wrap_integer(value: int, type_: Type) -> int:
    half = 1 << (bit_width(type_) - 1)
    return (value + half) % (2 * half) - half


def float_to_integer(value: float, type_: Type) -> int:
    """Truncates, saturates at the type's ends, and gives 0 for NaN."""
    half = 1 << (bit_width(type_) - 1)
    if math.isnan(value):
        return 0
    return half - 1 if value >= half else -half if value <= -half else int(value)
