"""Constants as C: literals for numbers, and static data for everything else."""

from __future__ import annotations

import math
from typing import Any

from ..description import string_handle
from ..ir.types import BOOL, FLOAT32, FLOATS, INT64, STRING, Array, Slice, Struct, Type, Vector
from .definition import Definition, define
from .types import Types, has_array, is_complex, parts_of

_VALUES_PER_LINE = 8


def number(type_: Type, value: Any) -> str:
    if type_ in FLOATS:
        text = _magnitude(type_, abs(value))
        return f"(-{text})" if math.copysign(1, value) < 0 and not math.isnan(value) else text
    if type_ is BOOL:
        return "1" if value else "0"
    suffix, lowest = ("LL", -(2**63)) if type_ is INT64 else ("", -(2**31))
    if value == lowest:
        return f"({value + 1}{suffix} - 1)"
    return f"({value:d}{suffix})" if value < 0 else f"{value:d}{suffix}"


def _magnitude(type_: Type, value: float) -> str:
    if not math.isfinite(value):
        return f"CMAJ_{'NAN' if math.isnan(value) else 'INFINITY'}_{'F32' if type_ is FLOAT32 else 'F64'}"
    if type_ is not FLOAT32:
        return repr(float(value))
    # Nine digits tell any two floats apart.
    text = f"{value:.9g}"
    return f"{text}f" if "." in text or "e" in text else f"{text}.0f"


class Constants:
    def __init__(self, types: Types) -> None:
        self._types = types
        self._texts: dict[int, str] = {}
        self._tables: dict[tuple[Type, int], tuple[Any, Definition]] = {}

    def forget_tables(self) -> None:
        self._tables.clear()

    def string(self, text: str) -> Definition:
        """Named by its handle, which is how C knows it."""
        handle = string_handle(text)
        while self._texts.setdefault(handle, text) != text:
            handle = handle % (2**31 - 1) + 1
        return Definition(str(handle), subject=text)

    def zero(self, type_: Type) -> Definition:
        c_type = self._types.of(type_)
        name = f"{c_type.name}_zero"
        return Definition(name, f"static const {c_type.name} {name} = CMAJ_ZERO;\n", (c_type,))

    def table(self, type_: Type, value: Any) -> Definition:
        """Static data for an aggregate."""
        # By identity, since hashing a table takes as long as writing it. The entry keeps it alive.
        key = type_, id(value)
        if key not in self._tables:
            self._tables[key] = value, self._data(type_, value)
        return self._tables[key][1]

    def _data(self, type_: Type, value: Any) -> Definition:
        needs = [self._types.of(type_)]
        text = self._initialiser(type_, value, needs)
        # The language lets a constant array escape into a writable slice, and that must not crash.
        storage = "static" if has_array(type_) else "static const"
        return define("constant", f"{storage} {needs[0].name} @ = {text};\n", needs)

    def _initialiser(self, type_: Type, value: Any, needs: list[Definition]) -> str:
        if is_complex(type_):
            part = parts_of(type_)
            if isinstance(type_, Vector):
                parts = [[each.real for each in value], [each.imag for each in value]]
            else:
                parts = [value.real, value.imag]
            return _braced([self._initialiser(part, each, needs) for each in parts])
        if isinstance(type_, Vector | Array):
            return f"{{ {_braced([self._initialiser(type_.element, each, needs) for each in value])} }}"
        if isinstance(type_, Struct):
            members = zip(type_.members, value, strict=True)
            return _braced([self._initialiser(member, each, needs) for (_, member), each in members] or ["0"])
        if isinstance(type_, Slice):
            if not value:
                return "{ 0, 0 }"
            needs.append(self._data(Array(type_.element, len(value)), value))
            return f"{{ {needs[-1].name}.e, {len(value)} }}"
        if type_ is STRING:
            needs.append(self.string(value))
            return needs[-1].name
        return number(type_, value)


def _braced(items: list[str]) -> str:
    step = 1 if len(items[0]) > 40 else _VALUES_PER_LINE
    lines = (", ".join(items[i : i + step]) for i in range(0, len(items), step))
    return "{ " + ",\n    ".join(lines) + " }"
