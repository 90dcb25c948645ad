"""The values of number and string literals."""

from __future__ import annotations

import re

from ..ir.numbers import to_float32, wrap_integer
from ..ir.types import COMPLEX32, COMPLEX64, FLOAT32, FLOAT64, INT32, INT64, Constant, Primitive


class LiteralError(Exception):
    def __init__(self, message: str, offset: int = 0, hint: str = "") -> None:
        super().__init__(message)
        self.offset = offset
        self.hint = hint


_INTEGER_SUFFIXES = {
    **dict.fromkeys(("", "i32", "_i32"), INT32),
    **dict.fromkeys(("L", "_L", "i64", "_i64"), INT64),
}
_FLOAT_SUFFIXES = {
    **dict.fromkeys(("", "f64", "_f64"), FLOAT64),
    **dict.fromkeys(("f", "_f", "f32", "_f32"), FLOAT32),
    **dict.fromkeys(("i", "_i", "f64i", "_f64i"), COMPLEX64),
    **dict.fromkeys(("fi", "f32i", "_f32i"), COMPLEX32),
}
_NUMBER = re.compile(
    r"-?(?:(?P<float>(?:\d+\.\d*|\.\d+)(?:[eE][-+]?\d+)?|\d+[eE][-+]?\d+)|0[xX][0-9a-fA-F]+|0[bB][01]+|\d+)"
)
_LONGEST_INTEGER = 256  # digits; Python refuses to convert very long ones


def number_value(text: str) -> tuple[Primitive, Constant]:
    match = _NUMBER.match(text)
    assert match, "the lexer only makes number tokens that start with digits"
    digits, suffix = match[0], text[match.end() :]
    if match["float"]:
        type_ = _FLOAT_SUFFIXES.get(suffix)
        if type_ is None:
            raise LiteralError(f"'{suffix}' is not a suffix for a floating-point number", match.end())
        value = to_float32(float(digits)) if type_ in (FLOAT32, COMPLEX32) else float(digits)
        return type_, complex(0, value) if type_ in (COMPLEX32, COMPLEX64) else value
    type_ = _INTEGER_SUFFIXES.get(suffix)
    if type_ is None:
        hint = f"write {digits}.0{suffix}" if suffix in _FLOAT_SUFFIXES else ""
        raise LiteralError(f"'{suffix}' is not a suffix for an integer", match.end(), hint)
    return type_, _integer(digits, type_)


def _integer(digits: str, type_: Primitive) -> int:
    if re.match(r"-?0\d", digits):
        raise LiteralError("an integer cannot start with 0, since there are no octal numbers")
    if len(digits) > _LONGEST_INTEGER or abs(value := int(digits, 0)) >= 2**64:
        raise LiteralError("this integer does not fit in 64 bits")
    if type_ is INT32 and not -(2**31) <= value < 2**31:
        raise LiteralError("this integer does not fit in an int32", hint=f"write {digits}L for an int64")
    return wrap_integer(value, type_)


_ESCAPE = re.compile(r"\\(u[0-9a-fA-F]{4}|.)", re.DOTALL)
_ESCAPED = {"a": "\a", "b": "\b", "f": "\f", "n": "\n", "r": "\r", "t": "\t"}


def string_value(text: str) -> str:
    def unescape(match: re.Match[str]) -> str:
        code = match[1]
        if code == "u":
            raise LiteralError("\\u must be followed by four hexadecimal digits", match.start() + 1)
        return chr(int(code[1:], 16)) if len(code) > 1 else _ESCAPED.get(code, code)

    # The trip through UTF-16 joins surrogate pairs and replaces any half that stands alone.
    return _ESCAPE.sub(unescape, text[1:-1]).encode("utf-16", "surrogatepass").decode("utf-16", "replace")
