"""The intrinsic functions on single constants, with C's answers where Python would raise."""

from __future__ import annotations

import math
import struct
from collections.abc import Callable, Sequence

from ..ir.numbers import wrap_integer
from ..ir.types import FLOAT32, INT32, INTEGERS, Constant, Type
from . import arithmetic
from .arithmetic import rounded


def _whole(operation: Callable[[float], int]) -> Callable[[float], float]:
    return lambda x: math.copysign(operation(x), x) if math.isfinite(x) else x


def _logarithm(operation: Callable[[float], float]) -> Callable[[float], float]:
    return lambda x: operation(x) if x else -math.inf


_FLOAT_FUNCTIONS: dict[str, Callable[..., float]] = {
    **{name: getattr(math, name) for name in ("sqrt", "exp", "sin", "cos", "tan", "asin", "acos", "atan")},
    **{name: getattr(math, name) for name in ("atan2", "sinh", "cosh", "tanh", "asinh", "acosh")},
    "atanh": lambda x: math.copysign(math.inf, x) if abs(x) == 1 else math.atanh(x),
    "log": _logarithm(math.log),
    "log10": _logarithm(math.log10),
    "floor": _whole(math.floor),
    "ceil": _whole(math.ceil),
    "rint": _whole(round),
    "pow": arithmetic.power,
    "fmod": arithmetic.fmod,
    "remainder": lambda x, y: math.remainder(x, y) if y else 0.0,
}


def apply(name: str, arguments: Sequence[Constant], type_: Type) -> Constant:
    """`type_` is that of the last argument."""
    if name == "select":
        return arguments[1] if arguments[0] else arguments[2]
    values = [arithmetic.real(argument) for argument in arguments]
    x = values[0]
    if name in _FLOAT_FUNCTIONS:
        try:
            return rounded(_FLOAT_FUNCTIONS[name](*values), type_)
        except ValueError:
            return math.nan
        except OverflowError:
            return math.copysign(math.inf, x) if name == "sinh" else math.inf
    if name == "abs":
        return wrap_integer(abs(int(x)), type_) if type_ in INTEGERS else abs(x)
    if name in ("min", "max"):
        numbers = [value for value in values if not math.isnan(value)] or values
        return min(numbers) if name == "min" else max(numbers)
    if name == "clamp":
        return values[2] if x > values[2] else values[1] if x < values[1] else x
    if name == "wrap":
        return _wrap(x, values[1], type_)
    if name == "addModulo2Pi":
        return _wrap(rounded(x + values[1], type_), rounded(math.tau, type_), type_)
    if name in ("isnan", "isinf"):
        return math.isnan(x) if name == "isnan" else math.isinf(x)
    layouts = ("<f", "<i") if type_ in (FLOAT32, INT32) else ("<d", "<q")
    source, target = layouts if name == "reinterpretFloatToInt" else reversed(layouts)
    reinterpreted: float = struct.unpack(target, struct.pack(source, x))[0]
    return reinterpreted


def _wrap(value: float, size: float, type_: Type) -> Constant:
    rest = arithmetic.binary("%", value, size, type_)
    return arithmetic.binary("+", rest, size, type_) if arithmetic.real(rest) < 0 else rest
