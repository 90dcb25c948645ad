"""Operators, conversions and intrinsics on vectors of lanes; see csrc/language/lanes.h.

Each gives None where there is no vector form. A bool is a mask: all ones in a lane that is true.
"""

from __future__ import annotations

from collections.abc import Callable

from ...ir import code as ir
from ...ir.code import Expr
from ...ir.numbers import bit_width
from ...ir.types import BOOL, FLOAT64, FLOATS, INT32, INT64, Bounded, Type, lane_type
from ..scalars import COMPARISONS, SUFFIXES, bounds
from ..writer import bare

# These take the mask too, so that a lane which is not running cannot send them down a slow path.
_MASKED = {"sin": "sin", "cos": "cos", "fmod": "fmod", "wrap": "wrap", "addModulo2Pi": "add_modulo_2pi"}
_FOR_FLOATS = frozenset({"floor", "ceil", "rint", "sqrt", "tanh"})
_FOR_ALL = frozenset({"abs", "min", "max", "clamp"})


def suffix(type_: Type) -> str:
    return SUFFIXES.get(lane_type(type_), "i32")


def c_type(type_: Type) -> str:
    return f"cmaj_{suffix(type_)}s"


def splat(type_: Type, text: str) -> str:
    return f"cmaj_splat_{suffix(type_)}s ({'-' * (type_ is BOOL)}{text})"


def select(type_: Type, mask: str, if_true: str, if_false: str) -> str:
    return f"cmaj_select_{suffix(type_)}s ({bare(mask)}, {bare(if_true)}, {bare(if_false)})"


def _mask(type_: Type, comparison: str) -> str:
    return f"cmaj_mask_f64 ({comparison})" if lane_type(type_) in (INT64, FLOAT64) else f"({comparison})"


def binary(operation: ir.Binary, left: str, right: str, mask: str) -> str | None:
    operator, type_ = operation.operator, lane_type(operation.left.type)
    if operator in COMPARISONS:
        if type_ is BOOL and operator not in ("==", "!="):
            return None
        return _mask(type_, f"{left} {operator} {right}")
    if type_ in FLOATS:
        if operator == "%":
            return intrinsic(
                ir.Intrinsic(type_, "fmod", (operation.left, operation.right)), [left, right], mask
            )
        return None if operator == "**" else f"({left} {operator} {right})"
    signed, unsigned = c_type(type_), "cmaj_u64s" if type_ is INT64 else "cmaj_u32s"
    if operator in ("<<", ">>", ">>>"):
        right = f"({right} & {bit_width(type_) - 1})"
    if operator in ("+", "-", "*", "<<", ">>>"):
        return f"(({signed}) (({unsigned}) {left} {operator[:2]} ({unsigned}) {right}))"
    if operator in ("/", "%") and (type_ is not INT32 or bounds(operation.right)[0] < 1):
        return None
    return f"({left} {operator} {right})"


def unary(operation: ir.Unary, operand: str) -> str:
    type_ = lane_type(operation.type)
    if operation.operator != "-":
        return f"(~{operand})"
    unsigned = "cmaj_u64s" if type_ is INT64 else "cmaj_u32s"
    return f"(-{operand})" if type_ in FLOATS else f"(({c_type(type_)}) -({unsigned}) {operand})"


def intrinsic(call: ir.Intrinsic, arguments: list[str], mask: str) -> str | None:
    name, type_ = call.name, lane_type(call.arguments[0].type)
    if name == "select":
        return select(call.type, *arguments)
    if name in ("reinterpretFloatToInt", "reinterpretIntToFloat"):
        return f"(({c_type(call.type)}) {arguments[0]})"
    if name == "fmod" and isinstance(call.arguments[1], ir.Const) and call.arguments[1].value == 1:
        return f"cmaj_fraction_{suffix(type_)}s ({bare(arguments[0])})"
    listed = ", ".join(map(bare, arguments))
    if name in _FOR_ALL or (name in _FOR_FLOATS and type_ in FLOATS):
        return f"cmaj_{name}_{suffix(type_)}s ({listed})"
    if name in _MASKED and type_ in FLOATS:
        return f"cmaj_{_MASKED[name]}_{suffix(type_)}s ({listed}, {mask})"
    return None


def cast(target: Type, source: Type, operand: Expr, text: str, hold: Callable[[Type, str], str]) -> str:
    """Of one leaf of `operand`."""
    if target is BOOL:
        return text if source is BOOL else _mask(source, f"{text} != 0")
    if source is BOOL:
        text = f"({text} & 1)"
    if source in FLOATS and target not in FLOATS:
        text = f"cmaj_{suffix(target)}s_from_{suffix(source)}s ({bare(text)})"
    elif suffix(source) != suffix(target):
        text = f"CMAJ_CONVERT ({bare(text)}, {suffix(target)})"
    if not isinstance(target, Bounded):
        return text
    (low, high), size = bounds(operand), target.size
    if low >= 0 and high < size:
        return text
    if not target.wraps:
        return f"cmaj_clamp_i32s ({bare(text)}, {splat(INT32, '0')}, {splat(INT32, str(size - 1))})"
    if size & (size - 1) == 0:
        return f"({text} & {size - 1})"
    if low >= 0 and high < 2 * size:
        value = hold(INT32, text)
        return f"({value} - (({value} >= {size}) & {size}))"
    value = hold(INT32, f"({text} % {size})")
    return f"({value} + (({value} < 0) & {size}))"
