"""A response's frame as a store of parameters: where each lies, reading it, and writing it back."""

from __future__ import annotations

from collections.abc import Mapping

from .encoding import data_byte
from .fields import Value
from .model import Parameter, Plugin, Response
from .templates import SYSEX_END, EncodeError, checksum, is_frame
from .values import from_raw, scaled, to_raw


def body(response: Response, frame: bytes) -> bytes:
    """`frame` from its F0 up to what is not data: the F7, and a checksum that adds up."""
    kind = response.checksum_type
    has_checksum = (
        kind and len(frame) > len(response.match.data) + 1 and checksum(kind, frame[:-2]) == frame[-2]
    )
    return frame[:-2] if has_checksum else frame[:-1]


def is_whole(response: Response, frame: bytes) -> bool:
    box = response.container
    return box is None or (
        box.record_payload_bytes <= box.record_stride
        and len(frame) >= box.header_bytes + box.record_count * box.record_stride
    )


def has_separators(response: Response, frame: bytes) -> bool:
    box = response.container
    if box is None or box.record_separator is None:
        return True
    first = box.header_bytes + box.record_payload_bytes
    ends = (first + record * box.record_stride for record in range(box.record_count - 1))
    return all(frame.startswith(box.record_separator.data, end) for end in ends)


def offset(parameter: Parameter, response: Response, values: Mapping[str, Value]) -> int | None:
    """Where `parameter` starts in the frame; None if nowhere."""
    decode, box = parameter.receive_decode, response.container
    at = decode.byte_index if decode else parameter.byte_index
    if decode and at is None:
        start = decode.triplet_start_byte
        # Triplets are counted in the frame. A start past the header is thus a place in the first record.
        if box and start >= box.header_bytes:
            start -= box.header_bytes
        at = start + 3 * (decode.triplet_index or 0)
    if at is None or box is None:
        return at
    selector = parameter.source_record_selector_param
    record = values.get(selector) if selector else 0
    if not isinstance(record, int) or not 0 <= record < box.record_count:
        return None
    if at + (3 if decode else 1) > box.record_payload_bytes:
        return None
    return box.header_bytes + record * box.record_stride + at


def read(parameter: Parameter, data: bytes, at: int) -> int | None:
    """None where the frame does not reach, or holds no value that we understand."""
    decode = parameter.receive_decode
    if decode is None:
        return from_raw(parameter, data[at]) if 0 < at < len(data) else None
    if at + 3 > len(data) or decode.output == "normalized":
        return None
    high, middle, low = data[at : at + 3]
    if high >> 4 != 4 or middle > 0x3F or low > 0x3F:
        return None
    packed = (high & 0xF) << 12 | middle << 6 | low
    if decode.output == "logical":
        return scaled(packed, (0, 0xFFFF), (parameter.min, parameter.max))
    return from_raw(parameter, packed)


def bank_of(plugin: Plugin, parameter: Parameter) -> Response | None:
    """The bank that an edit of `parameter` goes into. Only `sysex` plugins write banks."""
    is_placed = parameter.byte_index is not None or parameter.receive_decode is not None
    if plugin.protocol.type != "sysex" or parameter.is_text or not is_placed:
        return None
    return plugin.response.get(parameter.source or "")


def why_unwritable(plugin: Plugin, parameter: Parameter) -> str:
    """Why an edit of `parameter` would have to guess at the device's encoding; empty if it need not."""
    bank = bank_of(plugin, parameter)
    if bank is None or parameter.command:
        return ""
    if parameter.receive_decode:
        return "the format says how to read packed values, but not how to write them"
    at = parameter.byte_index or 0
    if bank.write_length and not bank.container and at >= _data_length(bank, bank.write_length):
        return f"it lies at byte {at}, which a write of {bank.write_length} bytes cannot carry"
    return ""


def patched(parameter: Parameter, bank: Response, frame: bytes, values: Mapping[str, Value]) -> bytes:
    """`frame` with `parameter`'s value in it, where it reaches that far."""
    at, value, data = offset(parameter, bank, values), values[parameter.id], bytearray(body(bank, frame))
    if at is None or not 0 < at < len(data) or parameter.receive_decode or isinstance(value, str):
        return frame
    try:
        data[at] = data_byte(to_raw(parameter, value))
    except EncodeError as error:
        raise EncodeError(f"'{parameter.id}' = {value} cannot be stored: {error}") from None
    if bank.checksum_type and len(data) == len(frame) - 2:
        data.append(checksum(bank.checksum_type, data))
    return bytes((*data, SYSEX_END))


def written(bank: Response, frame: bytes) -> bytes:
    """The message that writes a stored frame back to the device."""
    prefix = bank.write_prefix.data if bank.write_prefix else b""
    length = max(0, _data_length(bank, bank.write_length or len(frame)))
    data = (prefix + body(bank, frame)[len(prefix) :]).ljust(length, b"\0")[:length]
    if bank.checksum_type:
        data += bytes((checksum(bank.checksum_type, data),))
    message = data + bytes((SYSEX_END,))
    if not is_frame(message):
        raise EncodeError(f"the writePrefix and writeLength of '{bank.id}' do not make a SysEx frame")
    return message


def _data_length(bank: Response, frame_length: int) -> int:
    return frame_length - (2 if bank.checksum_type else 1)
