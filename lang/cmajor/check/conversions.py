"""Which types convert to which, and the IR that does it."""

from __future__ import annotations

import math
from enum import IntEnum

from ..ir import code as ir
from ..ir.numbers import to_float32
from ..ir.types import (
    BOOL,
    COMPLEX32,
    COMPLEX64,
    COMPLEXES,
    FLOAT32,
    FLOAT64,
    FLOATS,
    INT32,
    INT64,
    INTEGERS,
    NUMBERS,
    VOID,
    Array,
    Bounded,
    Constant,
    Slice,
    Type,
    Vector,
    flattened,
    lane_type,
    without_single_lane,
)
from ..problems import CompileError
from ..source import Span
from . import folding


class Ease(IntEnum):
    IMPOSSIBLE = 0
    EXPLICIT = 1
    IMPLICIT = 2


_WIDENINGS = {
    *((INT32, wider) for wider in (INT64, FLOAT64, COMPLEX64)),
    *((FLOAT32, wider) for wider in (FLOAT64, COMPLEX32, COMPLEX64)),
    (FLOAT64, COMPLEX64),
    (COMPLEX32, COMPLEX64),
}


def _scalar_ease(source: Type, target: Type) -> Ease:
    if (source, target) in _WIDENINGS:
        return Ease.IMPLICIT
    if isinstance(source, Bounded):
        if target in INTEGERS or (isinstance(target, Bounded) and target.size >= source.size):
            return Ease.IMPLICIT
        possible = target in FLOATS or isinstance(target, Bounded)
    elif source is BOOL:
        possible = target in INTEGERS or target in FLOATS
    elif source in COMPLEXES:
        possible = target in COMPLEXES
    else:
        possible = source in NUMBERS and (target in NUMBERS or target is BOOL or isinstance(target, Bounded))
    return Ease.EXPLICIT if possible else Ease.IMPOSSIBLE


def _is_reshape(source: Type, target: Type) -> bool:
    (source_leaf, source_count), (target_leaf, target_count) = flattened(source), flattened(target)
    same_lanes = folding.leaf_count(source_leaf) == folding.leaf_count(target_leaf)
    return isinstance(source, Array) and source_count == target_count and same_lanes


def ease(source: Type, target: Type) -> Ease:
    """By the types alone."""
    if source == target:
        return Ease.IMPOSSIBLE if source is VOID else Ease.IMPLICIT
    if isinstance(target, Slice):
        return (
            Ease.IMPLICIT
            if isinstance(source, Array) and source.element == target.element
            else Ease.IMPOSSIBLE
        )
    if isinstance(target, Array):
        if _is_reshape(source, target):
            return ease(flattened(source)[0], flattened(target)[0])
        return ease(source, target.element)
    source = without_single_lane(source)
    if isinstance(target, Vector):
        if isinstance(source, Vector) and source.size != target.size:
            return Ease.IMPOSSIBLE
        return ease(lane_type(source), target.element)
    return Ease.IMPLICIT if source == target else _scalar_ease(source, target)


def is_possible(source: Type, target: Type) -> bool:
    return ease(source, target) is not Ease.IMPOSSIBLE


def is_implicit(expr: ir.Expr, target: Type) -> bool:
    """By the types, or because the value is a constant that loses nothing."""
    by_type = ease(expr.type, target)
    if by_type is Ease.EXPLICIT and isinstance(expr, ir.Const):
        source, leaf = (lane_type(flattened(type_)[0]) for type_ in (expr.type, target))
        return all(_is_lossless(value, source, leaf) for value in folding.leaves(expr.value))
    return by_type is Ease.IMPLICIT


def _is_lossless(value: Constant, source: Type, target: Type) -> bool:
    if source is BOOL or not isinstance(value, int | float | complex):
        return False
    if target is BOOL:
        return True
    if target is FLOAT32 or target is COMPLEX32:
        return all(math.isnan(part) or to_float32(part) == part for part in (value.real, value.imag))
    if isinstance(value, complex) or not math.isfinite(value):
        return False
    if isinstance(target, Bounded):
        return 0 <= int(value) < target.size  # the one case that may drop a fraction
    if value != int(value) or (source is INT64 and target is not INT32):
        return False
    half = 2**63 if target is INT64 else 2**31
    return bool(-half <= value < half)


def convert(expr: ir.Expr, target: Type) -> ir.Expr:
    """The conversion must be possible."""
    source = expr.type
    if source == target:
        return expr
    if isinstance(target, Slice):
        return ir.Const(target, expr.value) if isinstance(expr, ir.Const) else ir.ToSlice(target, expr)
    if isinstance(target, Array) and not _is_reshape(source, target):
        return folding.splat(target, convert(expr, target.element))
    if isinstance(target, Vector) and target.size > 1 and not isinstance(without_single_lane(source), Vector):
        return folding.splat(target, convert(expr, target.element))
    return folding.cast(expr, target)


def implicitly(expr: ir.Expr, target: Type, span: Span) -> ir.Expr:
    if expr.type is target and target is not VOID:
        return expr
    if not is_implicit(expr, target):
        raise refusal(expr, target, span)
    return convert(expr, target)


def explicitly(expr: ir.Expr, target: Type, span: Span) -> ir.Expr:
    if not is_possible(expr.type, target):
        raise refusal(expr, target, span)
    return convert(expr, target)


def refusal(expr: ir.Expr, target: Type, span: Span) -> CompileError:
    source = expr.type
    if not is_possible(source, target):
        return CompileError(span, f"{source} cannot be converted to {target}")
    hint = f"write {target} (...) around it"
    if lane_type(source) is FLOAT64 and lane_type(target) is FLOAT32:
        if (literal := _float64_literal(expr)) is not None:
            hint = f"{literal!r} is a float64: write {literal!r}f, or put {target} (...) around it all"
    elif target is BOOL:
        hint = "compare it with zero"
    return CompileError(span, f"{source} does not convert to {target} without a cast", hint)


def _float64_literal(expr: ir.Expr) -> Constant | None:
    """A float64 constant that may be what made the whole expression a float64."""
    if isinstance(expr, ir.Const):
        return next(folding.leaves(expr.value), None)
    if isinstance(expr, ir.Binary):
        right = _float64_literal(expr.right)
        return _float64_literal(expr.left) if right is None else right
    return None


def same_type(first: Type, second: Type) -> bool:
    return first is second or without_single_lane(first) == without_single_lane(second)
