"""One JSON value to one record through msgspec, whose complaints are put into a plugin author's terms."""

from __future__ import annotations

import copy
import re
from functools import cache
from typing import Any, TypeVar

import msgspec
from msgspec import inspect

from ..jsontext import Json, JsonPath
from .checks import Finding, suggestion
from .templates import Hex, Messages, Template, TextTemplate

T = TypeVar("T")

_type_info = cache(inspect.type_info)


def value_at(value: Json, path: JsonPath) -> Json:
    for key in path:
        value = value[key]
    return value


def _bytes_field(kind: type, value: Any) -> Any:
    assert kind in (Hex, Messages, Template, TextTemplate)
    if not isinstance(value, str):
        raise TypeError('expected hex bytes in a string, such as "F0 7D 01 F7"')
    return kind(value)


def _try(value: Json, kind: type[T]) -> T | msgspec.ValidationError:
    try:
        return msgspec.convert(value, kind, str_keys=True, dec_hook=_bytes_field)
    except msgspec.ValidationError as error:
        return error


_WHERE = re.compile(r"(.*?)(?: - at (`key` in )?`\$([\w.\[\]]*)`)?", re.DOTALL)
_KEY = re.compile(r"\.(\w+)|\[(\d+|\.\.\.)\]")
_WORDS = {
    "`int`": "a whole number",
    "`float`": "a number with a fraction",
    "`str`": "a string",
    "`bool`": "true or false",
    "`array`": "a list",
    "`object`": "an object",
    "`null`": "null",
    "`int | str`": "a whole number or a string",
    "Expected a number with a fraction": "Expected a number",
    "of length >= 1": "that is not empty",
    "matching regex '^[a-z0-9_-]+\\\\Z'": "of small letters, digits, '_' and '-'",
    ">=": "of at least",
    "<=": "of at most",
    "length of at": "length at",
    "Expected": "expected",
}


def convert(value: Json, kind: type[T], base: JsonPath) -> T | Finding:
    """The record, or msgspec's complaint as a path and a cause that a plugin's author can follow."""
    result = _try(value, kind)
    if not isinstance(result, msgspec.ValidationError):
        return result
    parts = _WHERE.fullmatch(str(result))
    assert parts
    cause, path = parts[1], list[str | int]()
    for name, index in _KEY.findall(parts[3] or ""):
        path.append(_faulty_key(value, kind, tuple(path), result) if index == "..." else name or int(index))
    found = value_at(value, tuple(path))
    if parts[2]:
        cause = "the keys here must be whole numbers in range"
    elif unknown := re.fullmatch(r"Object contains unknown field `(.*)`", cause, re.DOTALL):
        keys = [each.encode_name for record in _records(kind, value, path) for each in record.fields]
        cause = f"the format has no key '{unknown[1]}' here{suggestion(unknown[1], keys)}"
        path.append(unknown[1])
    elif missing := re.fullmatch(r"Object missing required field `(.*)`", cause):
        cause = f"'{missing[1]}' is missing"
    elif cause.startswith("Invalid") and (allowed := _allowed(kind, value, path)):
        cause = f"{found!r:.60} is not one of {', '.join(allowed)}"
    elif "A-Fa-f" in cause:
        cause = "expected a colour, as #RRGGBB or #AARRGGBB"
    elif cause.startswith("Expected"):
        cause = cause.replace(" | null", "")
        for theirs, ours in _WORDS.items():
            cause = cause.replace(theirs, ours)
        cause += f", got {found!r:.60}" if ", got" not in cause else ""
    return Finding((*base, *path), cause, "error")


def _faulty_key(value: Json, kind: type, path: JsonPath, error: Exception) -> str:
    """msgspec does not say which key of a map it stopped at. It is the first to fail that way alone."""
    trial = copy.deepcopy(value)
    members = value_at(trial, path)
    entries = list(members.items())
    while len(entries) > 1:
        half = entries[: len(entries) // 2]
        members.clear()
        members.update(half)
        entries = half if str(_try(trial, kind)) == str(error) else entries[len(half) :]
    return str(entries[0][0])


def _types(kind: type, value: Json, path: list[str | int]) -> list[inspect.Type]:
    """The types that the value at `path` may have."""
    types: list[inspect.Type] = [_type_info(kind)]
    for key in path:
        inner: list[inspect.Type] = []
        for each in _tagged(types, value):
            if isinstance(each, inspect.StructType):
                inner += [member.type for member in each.fields if member.encode_name == key]
            elif isinstance(each, inspect.VarTupleType):
                inner.append(each.item_type)
            elif isinstance(each, inspect.DictType):
                inner.append(each.value_type)
        types = [t for each in inner for t in (each.types if isinstance(each, inspect.UnionType) else [each])]
        value = value[key]
    return types


def _tagged(types: list[inspect.Type], value: Json) -> list[inspect.Type]:
    tag = value.get("type") if isinstance(value, dict) else None
    return [each for each in types if getattr(each, "tag", None) in (None, tag)]


def _records(kind: type, value: Json, path: list[str | int]) -> list[inspect.StructType]:
    types = _tagged(_types(kind, value, path), value_at(value, tuple(path)))
    return [each for each in types if isinstance(each, inspect.StructType)]


def _allowed(kind: type, value: Json, path: list[str | int]) -> list[str]:
    literals = [v for t in _types(kind, value, path) if isinstance(t, inspect.LiteralType) for v in t.values]
    tags = [t.tag for t in _types(kind, value, path[:-1]) if isinstance(t, inspect.StructType) and t.tag]
    return sorted(map(str, literals or tags))
