"""The public way to evaluate a module."""

from __future__ import annotations

from collections.abc import Mapping

from .. import jsontext, textfile
from .evaluation import evaluate
from .format import read_module
from .problems import ModuleError
from .values import Values


def evaluate_module(source: str | bytes | Mapping[str, object]) -> dict[int, Values]:
    """The values of every entry, by id; 0 is the base note.

    `source` is a module's JSON: as text, as the bytes of a file in any usual encoding, or already
    parsed. A value is a `Fraction` where it is rational, and `float()` takes any of them.
    Raises `ModuleError`.
    """
    try:
        if isinstance(source, Mapping):
            document = dict(source)
        else:
            data = source if isinstance(source, bytes) else source.encode(errors="replace")
            document = jsontext.parse(textfile.decode(data).text).value
    except (jsontext.JsonError, textfile.NotText) as error:
        raise ModuleError(str(error)) from None
    return dict(sorted(evaluate(read_module(document)).values.items()))
