"""The text of console events."""

from __future__ import annotations

import json

from ...lang.cmajor.ir.numbers import to_float32
from ...lang.cmajor.ir.types import Constant, Type
from ...lang.jsontext import Json
from .numerals import like_javascript, shortest
from .values import to_json


def console_text(type_: Type, value: Constant) -> str:
    """For people: `0.1f` is `0.1`. The caller must keep terminal escapes out of what it shows."""
    return value if isinstance(value, str) else compact_json(to_json(type_, value), widen=False)


def tested_text(type_: Type, value: Constant) -> str:
    """As `testConsole` compares it: `0.1f` is `0.10000000149011612`, and structs give their names."""
    return value if isinstance(value, str) else compact_json(to_json(type_, value, "_objectName"))


def compact_json(value: Json, widen: bool = True) -> str:
    """What JavaScript's `JSON.stringify` gives, except that NaN and the infinities keep their names."""
    if isinstance(value, list):
        return "[" + ",".join(compact_json(item, widen) for item in value) + "]"
    if isinstance(value, dict):
        members = (f"{compact_json(key)}:{compact_json(item, widen)}" for key, item in value.items())
        return "{" + ",".join(members) + "}"
    if isinstance(value, float):
        return like_javascript(value if widen or to_float32(value) != value else float(shortest(value)))
    return json.dumps(value, ensure_ascii=False)
