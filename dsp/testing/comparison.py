"""Compares the events or values that a program gave with the ones expected."""

from __future__ import annotations

from collections.abc import Sequence

from ...lang.jsontext import Json
from ..eventfile import Timed
from ..patch.console import compact_json

_NAME_KEYS = {"_objectName", "_type"}


def timed_difference(expected: Sequence[Timed], actual: Sequence[Timed], tolerance: float) -> str:
    """The first difference; empty if there is none. `tolerance` is absolute."""
    for position, (wanted, got) in enumerate(zip(expected, actual, strict=False), 1):
        if wanted.frame != got.frame or not _is_alike(wanted.value, got.value, tolerance):
            return f"item {position} should be {_shown(wanted)}, but is {_shown(got)}"
    if len(expected) != len(actual):
        common = min(len(expected), len(actual))
        extra = (
            f"missing is {_shown(expected[common])}"
            if expected[common:]
            else f"extra is {_shown(actual[common])}"
        )
        return f"expected {len(expected)} items, but got {len(actual)}; the first {extra}"
    return ""


def _is_alike(wanted: Json, got: Json, tolerance: float) -> bool:
    if isinstance(wanted, list) and isinstance(got, list):
        return len(wanted) == len(got) and all(
            _is_alike(a, b, tolerance) for a, b in zip(wanted, got, strict=True)
        )
    if isinstance(wanted, dict) and isinstance(got, dict | None):
        got = got or {}  # a void event
        keys = wanted.keys() - _NAME_KEYS
        return keys == got.keys() - _NAME_KEYS and all(_is_alike(wanted[k], got[k], tolerance) for k in keys)
    if isinstance(wanted, bool) != isinstance(got, bool):
        return False
    if isinstance(wanted, int | float) and isinstance(got, int | float):
        return got - tolerance <= wanted <= got + tolerance or got == wanted
    return bool(wanted == got)


def _shown(item: Timed) -> str:
    return f"{compact_json(item.value)} at frame {item.frame}"
