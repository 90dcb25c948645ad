"""Evaluated notes as JSON values, for other programs."""

from __future__ import annotations

from fractions import Fraction

from ..jsontext import Json
from . import algebra
from .evaluation import Evaluation
from .numbers import Surd, Value, fraction_text
from .syntax import write


def notes_json(evaluation: Evaluation) -> dict[str, Json]:
    return {
        str(id): {
            "startTime": _value(values.start),
            "duration": _value(values.duration),
            "frequency": _value(values.frequency),
            "tempo": _value(values.tempo),
            "measureLength": _value(values.measure_length),
            "instrument": values.instrument,
        }
        for id, values in sorted(evaluation.values.items())
    }


def _value(value: Value | None) -> Json:
    if value is None:
        return None
    if isinstance(value, Fraction):
        return {"frac": fraction_text(value), "float": float(value)}
    members: dict[str, Json] = {"float": float(value), "exact": False}
    if isinstance(value, Surd):
        members["symbolic"] = write(algebra.constant(value))
    return members
