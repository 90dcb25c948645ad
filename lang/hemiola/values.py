"""A parameter's logical value to the number on the wire, and back."""

from __future__ import annotations

from .commands import Transform
from .fields import Value
from .model import Parameter
from .templates import EncodeError


def divided(numerator: int, denominator: int) -> int:
    """The nearest whole number, exactly. Halves go away from zero."""
    whole = (2 * abs(numerator) + abs(denominator)) // (2 * abs(denominator))
    return whole if (numerator < 0) == (denominator < 0) else -whole


def clamped(value: int, least: int, most: int) -> int:
    return max(least, min(most, value))


def scaled(value: int, source: tuple[int, int], target: tuple[int, int]) -> int:
    span = source[1] - source[0]
    return (
        divided(target[0] * span + (value - source[0]) * (target[1] - target[0]), span) if span else target[0]
    )


def transformed(value: int, by: Transform | None) -> int:
    return scaled(value, (by.input_min, by.input_max), (by.output_min, by.output_max)) if by else value


def untransformed(value: int, by: Transform | None) -> int:
    return scaled(value, (by.output_min, by.output_max), (by.input_min, by.input_max)) if by else value


def to_raw(parameter: Parameter, value: int) -> int:
    if value in parameter.send_value_map:
        return parameter.send_value_map[value]
    if parameter.value_invert:
        value = parameter.min + parameter.max - value
    return value - parameter.value_offset


def from_raw(parameter: Parameter, raw: int) -> int:
    value = raw + parameter.value_offset
    if parameter.value_invert:
        value = parameter.min + parameter.max - value
    return clamped(parameter.receive_value_map.get(raw, value), parameter.min, parameter.max)


def fitted(parameter: Parameter, value: Value) -> Value:
    """The nearest value that `parameter` can hold."""
    if not isinstance(value, str if parameter.is_text else int):
        kind = "text" if parameter.is_text else "a whole number"
        raise EncodeError(f"'{parameter.id}' takes {kind}, not {value!r}")
    if isinstance(value, int):
        return clamped(int(value), parameter.min, parameter.max)
    rules = parameter.string_rules
    if rules.ascii:
        value = "".join(character for character in value if " " <= character <= "~")
    return (value.upper() if rules.uppercase else value)[: rules.max_length]


def initial(parameter: Parameter) -> Value:
    return fitted(parameter, parameter.initial_string if parameter.is_text else parameter.default)
