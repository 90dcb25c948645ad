"""Parameters: their ranges, the values that they snap to, and their text.

Values are float32 throughout, and each step of the snapping is rounded to float32, because that
decides which option a value on a boundary falls into.
"""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal

from ...lang.cmajor.description import Description, EndpointInfo
from ...lang.cmajor.ir.numbers import to_float32
from ...lang.cmajor.ir.types import BOOL, INTEGERS, Constant
from .endpoints import Purpose, with_purpose
from .numerals import formatted, shortest

MAX_RAMP_FRAMES = 2**31 - 1
# Past this, float32 cannot tell neighbouring options apart.
_MAX_OPTIONS = 2**24
_LEADING_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?")


@dataclass(frozen=True, slots=True)
class Parameter:
    id: str  # the endpoint's name
    endpoint: int  # its number
    name: str
    number_kind: Literal["float", "int", "bool"] = "float"
    minimum: float = 0.0
    maximum: float = 1.0
    default: float = 0.0  # `init`, snapped
    step: float = 0.0
    mid: float | None = None
    unit: str = ""
    group: str = ""
    template: str = ""  # `text`, unless it is a list of labels
    labels: tuple[str, ...] = ()
    options: int = 0  # how many values it has; 0 if it is continuous
    ramp_frames: int = 0
    is_boolean: bool = False
    is_hidden: bool = False
    is_automatable: bool = True

    def snap(self, value: float) -> float:
        if value != value:
            return self.default
        value = self._limited(value)
        if self.options:
            return self.option_value(self.option_index(value))
        if self.step > 0 and math.isfinite(steps := to_float32(value / self.step)):
            value = to_float32(_rounded(steps) * self.step)
        return self._limited(value)

    def option_index(self, value: float) -> int:
        return min(int(to_float32(self.options * self._proportion(value))), self.options - 1)

    def option_value(self, index: int) -> float:
        last = self.options - 1
        scaled = to_float32(to_float32(self.maximum - self.minimum) * max(0, min(index, last)))
        value = self._limited(self.minimum + to_float32(scaled / last))
        return _rounded(value) if self.number_kind == "int" else value

    def format(self, value: float) -> str:
        """Without the unit."""
        value = self.snap(value)
        if self.labels:
            return self.labels[self.option_index(value)]
        return formatted(self.template, value) if self.template else shortest(value)

    def parse(self, text: str) -> float | None:
        """A label, or a number with or without its unit, snapped. None if it is neither."""
        text = text.strip().casefold()
        for index, label in enumerate(self.labels):
            if label.casefold() == text:
                return self.option_value(index)
        if text in ("on", "true", "off", "false") and (self.is_boolean or self.number_kind == "bool"):
            return self.snap(self.maximum if text in ("on", "true") else self.minimum)
        number = _LEADING_NUMBER.match(text)
        return self.snap(float(number[0])) if number else None

    def interpret(self, value: object) -> float:
        """Whatever a view sent, snapped. Anything unusable gives the default."""
        if isinstance(value, int | float):
            return self.snap(value)
        parsed = self.parse(value) if isinstance(value, str) else None
        return self.default if parsed is None else parsed

    def position(self, value: float) -> float:
        """Where a slider stands, from 0 to 1. `mid` is half-way along."""
        return math.pow(self._proportion(self._limited(value)), 1 / self._curve())

    def value_at(self, position: float) -> float:
        share = math.pow(max(0.0, min(position, 1.0)), self._curve())
        return self.snap(self.minimum + share * (self.maximum - self.minimum))

    def _curve(self) -> float:
        share = 0.5 if self.mid is None or self.options else self._proportion(self.mid)
        return math.log(share, 0.5) if 0 < share < 1 else 1.0

    def _proportion(self, value: float) -> float:
        span = self.maximum - self.minimum
        return max(0.0, min(to_float32((value - self.minimum) / span), 1.0)) if span else 0.0

    def _limited(self, value: float) -> float:
        low, high = sorted((self.minimum, self.maximum))
        return to_float32(max(low, min(value, high)))


def parameters_of(description: Description) -> tuple[Parameter, ...]:
    numbers = with_purpose(description, Purpose.PARAMETER)
    return tuple(_parameter(number, description.endpoints[number]) for number in numbers)


def _parameter(number: int, endpoint: EndpointInfo) -> Parameter:
    notes = dict(endpoint.annotation)
    text = _text(notes, "text")
    labels = tuple(label.strip() for label in text.split("|")) if "|" in text else ()
    minimum, maximum, step = _number(notes, "min", 0), _number(notes, "max", 1), _number(notes, "step", 0)
    if labels and not ("min" in notes and "max" in notes):
        minimum, maximum = 0.0, len(labels) - 1.0
    options = len(labels) or (2 if notes.get("boolean") else 0)
    if not options and notes.get("discrete") and step > 0:
        options = int(min(to_float32(abs(maximum - minimum) / step), _MAX_OPTIONS)) + 1
    type_ = endpoint.types[0]
    parameter = Parameter(
        id=endpoint.name,
        endpoint=number,
        name=_text(notes, "name") or endpoint.name,
        number_kind="bool" if type_ is BOOL else "int" if type_ in INTEGERS else "float",
        minimum=minimum,
        maximum=maximum,
        default=minimum,
        step=step,
        mid=_number(notes, "mid", minimum) if "mid" in notes else None,
        unit=_text(notes, "unit"),
        group=_text(notes, "group"),
        template="" if labels else text,
        labels=labels,
        options=options if options > 1 else 0,
        ramp_frames=int(max(0, min(_number(notes, "rampFrames", 0), MAX_RAMP_FRAMES))),
        is_boolean=bool(notes.get("boolean")),
        is_hidden=bool(notes.get("hidden")),
        is_automatable=bool(notes.get("automatable", True)),
    )
    return replace(parameter, default=parameter.interpret(notes.get("init", minimum)))


def _number(notes: Mapping[str, Constant], key: str, default: float) -> float:
    value = notes.get(key)
    try:
        number = to_float32(float(value)) if isinstance(value, int | float | str) else math.nan
    except ValueError:
        number = math.nan
    return number if math.isfinite(number) else float(default)


def _text(notes: Mapping[str, Constant], key: str) -> str:
    value = notes.get(key)
    return value if isinstance(value, str) else ""


def _rounded(number: float) -> float:
    """Halves go away from zero."""
    return math.copysign(math.floor(abs(number) + 0.5), number) + 0.0
