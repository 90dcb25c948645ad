"""A parameter's send command, or a text template, as MIDI messages."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction

from . import commands as c
from .fields import Value
from .model import Parameter, Plugin, StringRules
from .templates import SYSEX_END, EncodeError, TextField, TextTemplate, checksum
from .values import clamped, divided, to_raw, transformed

CONTROL, PROGRAM = 0xB0, 0xC0
_NRPN_MSB, _NRPN_LSB, _DATA_ENTRY = 99, 98, 6


def encode(plugin: Plugin, parameter: Parameter, values: Mapping[str, Value]) -> list[bytes]:
    """What tells the device `parameter`'s entry in `values`; nothing if it has no command."""
    command, logical = parameter.command, values[parameter.id]
    if command is None or isinstance(logical, str):
        return []
    value = transformed(to_raw(parameter, logical), command.transform)
    channel = plugin.channel(command.channel, parameter.channel)
    try:
        match command:
            case c.ProgramChange():
                return [bytes((PROGRAM | channel, data_byte(value)))]
            case c.Sysex():
                return [_sysex(command, value)]
            case c.MultiSysex():
                return _multi_sysex(command, value, values)
            case c.SysexMap():
                return list(command.options[value].messages) if value in command.options else []
            case _:
                pairs = _controllers(command, value)
                return [bytes((CONTROL | channel, number, data_byte(data))) for number, data in pairs]
    except EncodeError as error:
        raise EncodeError(f"'{parameter.id}' = {logical} cannot be sent: {error}") from None


def data_byte(value: int) -> int:
    if not 0 <= value <= 127:
        raise EncodeError(f"{value} does not fit in a MIDI data byte (0 to 127)")
    return value


def _controllers(command: c.ControllerCommand, value: int) -> list[tuple[int, int]]:
    match command:
        case c.Cc():
            return [(command.cc, value)]
        case c.Cc14():
            # 16383 / 127 is 129, so stretching 7 bits to 14 repeats them.
            pair = command.exact_pairs.get(value) or c.Pair(value, value)
            return [(command.cc_msb, pair.msb), (command.cc_lsb or command.cc_msb + 32, pair.lsb)]
        case c.CcPair():
            return [(command.cc1, command.cc1_value), (command.cc2, value)]
        case c.CcPair14():
            high, low = divmod(clamped(value, command.min, command.max), 128)
            select, data = command.cc1, command.cc2
            return [
                (select, command.cc1_value_lsb),
                (data, low),
                (select, command.cc1_value_msb),
                (data, high),
            ]
        case c.CcIndexToggle():
            bases = (command.base_index_off, command.base_index_on)
            return [(bases[value >> bit & 1] + bit, 0) for bit in range(command.bit_count)]
        case c.CcSequence():
            return [(each.cc, value if each.use_param else each.value) for each in command.messages]
        case c.Nrpn():
            return [(_NRPN_MSB, command.nrpn_msb), (_NRPN_LSB, command.nrpn_lsb), (_DATA_ENTRY, value)]


def _sysex(command: c.Sysex, value: int) -> bytes:
    tokens = command.template.tokens[:-1]
    if command.checksum and "$CS" not in tokens:
        tokens += ("$CS",)
    # Through its decimal text, so that 10.12 is that and not the nearest double.
    nibbles = divided(*(value * Fraction(repr(command.nibble_scale))).as_integer_ratio())
    frame = bytearray()
    for token in tokens:
        if token == "$CS" and command.checksum:
            frame.append(checksum(command.checksum, frame))
        else:
            frame.append(_fill(token, value, nibbles))
    return bytes((*frame, *command.post_checksum_bytes, SYSEX_END))


def _multi_sysex(command: c.MultiSysex, value: int, values: Mapping[str, Value]) -> list[bytes]:
    frame = bytearray()
    for token in command.template.tokens:
        if isinstance(token, str) and token.startswith("$P"):
            frame.append(data_byte(number_of(command.param_refs[int(token[2:])], values)))
        else:
            frame.append(_fill(token, value, value))
    at = command.channel_byte_index
    if at is None:
        return [bytes(frame)]
    return [bytes((*frame[:at], command.channel_byte_base + part, *frame[at + 1 :])) for part in range(16)]


def _fill(token: int | str, value: int, nibbles: int) -> int:
    if isinstance(token, int):
        return token
    if token == "$V":
        return data_byte(value)
    if not 0 <= nibbles <= 0xFFFF:
        raise EncodeError(f"{nibbles} does not fit in four nibbles")
    return nibbles >> 4 * (3 - int(token[2])) & 0xF


def number_of(name: str, values: Mapping[str, Value]) -> int:
    value = values.get(name)
    if not isinstance(value, int):
        raise EncodeError(f"there is no number parameter '{name}'")
    return value


def encode_text(plugin: Plugin, template: TextTemplate, values: Mapping[str, Value]) -> bytes:
    return b"".join(
        _ascii(plugin, token, values) if isinstance(token, TextField) else bytes((token,))
        for token in template.tokens
    )


def _ascii(plugin: Plugin, field: TextField, values: Mapping[str, Value]) -> bytes:
    value, parameter = values.get(field.param), plugin.parameter.get(field.param)
    rules = parameter.string_rules if parameter else StringRules()
    text = (value if isinstance(value, str) else "").ljust(field.length, rules.right_pad_char)
    for character in text:
        if not " " <= character <= "~":
            raise EncodeError(f"'{field.param}' holds {character!r}, which is not printable ASCII")
    return text[: field.length].encode()
