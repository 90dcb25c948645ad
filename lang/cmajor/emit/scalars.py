"""Operators, conversions and intrinsics on plain numbers, as C with no undefined case.

Integer arithmetic goes through csrc/language/integers.h, unless the operands' ranges prove that
the plain C operator is safe.
"""

from __future__ import annotations

from collections.abc import Callable

from ..ir import code as ir
from ..ir.code import Expr
from ..ir.numbers import bit_width
from ..ir.types import BOOL, FLOAT32, FLOAT64, FLOATS, INT32, INT64, Bounded, Type
from .writer import bare

SUFFIXES: dict[Type, str] = {INT32: "i32", INT64: "i64", FLOAT32: "f32", FLOAT64: "f64"}
COMPARISONS = frozenset({"==", "!=", "<", "<=", ">", ">="})

_C_NAMES: dict[Type, str] = {INT32: "int", INT64: "cmaj_int64", FLOAT32: "float", FLOAT64: "double"}
_FLOAT_FUNCTIONS = {"%": "fmod", "**": "pow"}
_INTEGER_FUNCTIONS = {
    **{"+": "add", "-": "subtract", "*": "multiply", "/": "divide", "%": "modulo"},
    **{"<<": "shift_left", ">>": "shift_right", ">>>": "shift_right_logical"},
}
_INTRINSIC_NAMES = {
    "addModulo2Pi": "add_modulo_2pi",
    "reinterpretFloatToInt": "to_bits",
    "reinterpretIntToFloat": "from_bits",
}
_FAST = frozenset({"sin", "cos", "tan", "tanh"})
_ANY_INT = (-(2**31), 2**31 - 1)


def binary(operation: ir.Binary, left: str, right: str) -> str:
    operator, type_ = operation.operator, operation.left.type
    functions = _FLOAT_FUNCTIONS if type_ in FLOATS else _INTEGER_FUNCTIONS
    if operator in functions and (type_ in FLOATS or not _is_safe(operation)):
        return f"cmaj_{functions[operator]}_{SUFFIXES[type_]} ({bare(left)}, {bare(right)})"
    return f"({left} {operator} {right})"


def _is_safe(operation: ir.Binary) -> bool:
    operator, right = operation.operator, operation.right
    known = right.value if isinstance(right, ir.Const) and isinstance(right.value, int) else None
    if operator in ("/", "%"):
        return known is not None and known > 0
    if operator == ">>":
        return known is not None and 0 <= known < bit_width(operation.type)
    return operator in ("+", "-", "*") and operation.type is INT32 and bounds(operation) is not _ANY_INT


def unary(operation: ir.Unary, operand: str) -> str:
    if operation.operator == "-" and operation.type not in FLOATS:
        return f"cmaj_subtract_{SUFFIXES[operation.type]} (0, {bare(operand)})"
    return f"({operation.operator}{operand})"


def intrinsic(call: ir.Intrinsic, arguments: list[str], is_hot: bool) -> str:
    if call.name == "select":
        return "({} ? {} : {})".format(*arguments)
    name = (
        f"fast_{call.name}" if is_hot and call.name in _FAST else _INTRINSIC_NAMES.get(call.name, call.name)
    )
    return f"cmaj_{name}_{SUFFIXES[call.arguments[0].type]} ({', '.join(map(bare, arguments))})"


def cast(target: Type, operand: Expr, text: str, hold: Callable[[Type, str], str]) -> str:
    """`hold` saves a value that is needed twice."""
    source = operand.type
    if target is BOOL:
        return text if source is BOOL else f"({text} != 0)"
    whole = INT32 if isinstance(target, Bounded) else target
    if source in FLOATS and whole not in FLOATS:
        text = f"cmaj_{SUFFIXES[whole]}_from_{SUFFIXES[source]} ({bare(text)})"
    elif _C_NAMES.get(source, "int") != _C_NAMES.get(whole, "int"):
        text = f"(({_C_NAMES.get(whole, 'int')}) {text})"
    return _bounded(target, bounds(operand), text, hold) if isinstance(target, Bounded) else text


def _bounded(target: Bounded, limits: tuple[int, int], text: str, hold: Callable[[Type, str], str]) -> str:
    (low, high), size = limits, target.size
    if low >= 0 and high < size:
        return text
    if not target.wraps:
        return f"cmaj_clamp_i32 ({bare(text)}, 0, {size - 1})"
    if size & (size - 1) == 0:
        return f"({text} & {size - 1})"
    if low >= 0 and high < 2 * size:
        value = hold(INT32, text)
        return f"({value} < {size} ? {value} : {'0' if high == size else f'{value} - {size}'})"
    if low >= -size and high < size:
        value = hold(INT32, text)
        return f"({value} < 0 ? {value} + {size} : {value})"
    return f"({text} % {size})" if low >= 0 else f"cmaj_wrap_index ({bare(text)}, {size})"


def bounds(value: Expr) -> tuple[int, int]:
    """The least and greatest that a value can be as an int32.

    Only types and constants count, never what was last assigned: a swap may put anything in an int.
    """
    type_ = value.type
    if isinstance(value, ir.Const) and isinstance(value.value, int) and type_ is not INT64:
        return value.value, value.value
    if isinstance(type_, Bounded):
        return 0, type_.size - 1
    if type_ is BOOL:
        return 0, 1
    if type_ is not INT32:
        return _ANY_INT
    if isinstance(value, ir.Cast):
        return bounds(value.operand)
    if isinstance(value, ir.SliceSize):
        return 0, _ANY_INT[1]
    return _binary_bounds(value) if isinstance(value, ir.Binary) else _ANY_INT


def _binary_bounds(operation: ir.Binary) -> tuple[int, int]:
    operator, right = operation.operator, bounds(operation.right)
    if right is _ANY_INT:
        return _ANY_INT
    if operator == "&" and right[0] >= 0:
        return 0, right[1]
    left = bounds(operation.left)
    if operator == "%" and right[0] > 0:
        return (0 if left[0] >= 0 else 1 - right[1]), right[1] - 1
    if operator == "/" and right[0] > 0 and left[0] >= 0:
        return 0, left[1] // right[0]
    if operator == "+":
        ends = [left[0] + right[0], left[1] + right[1]]
    elif operator == "-":
        ends = [left[0] - right[1], left[1] - right[0]]
    elif operator == "*":
        ends = [a * b for a in left for b in right]
    else:
        return _ANY_INT
    return (min(ends), max(ends)) if _ANY_INT[0] <= min(ends) and max(ends) <= _ANY_INT[1] else _ANY_INT
