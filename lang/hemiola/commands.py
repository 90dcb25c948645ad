"""The records that say what to send: a parameter's `sendCommand`, and the steps of a sequence."""

from __future__ import annotations

from typing import Annotated

from msgspec import Meta, field

from .fields import MAX_NUMBER, MAX_WAIT_MS, Channel, Data, Index, Name, Number, Record
from .templates import ChecksumKind, Messages, Template, TextTemplate

Fourteen = Annotated[int, Meta(ge=0, le=16383)]


class Transform(Record, frozen=True):
    input_min: Number
    input_max: Number
    output_min: Number
    output_max: Number

    def __post_init__(self) -> None:
        if self.input_min == self.input_max:
            raise ValueError("inputMin and inputMax are equal, so nothing can be scaled between them")


class Command(Record, frozen=True, kw_only=True, tag_field="type"):
    channel: Channel | None = None
    transform: Transform | None = None


class Cc(Command, frozen=True, tag="cc"):
    cc: Data


class Pair(Record, frozen=True):
    msb: Data
    lsb: Data


class Cc14(Command, frozen=True, tag="cc14"):
    cc_msb: Annotated[int, Meta(ge=0, le=31)]
    cc_lsb: Annotated[int, Meta(ge=32, le=63)] | None = None
    exact_pairs: dict[Data, Pair] = field(default_factory=dict)


class CcPair(Command, frozen=True, tag="cc_pair"):
    cc1: Data
    cc1_value: Data
    cc2: Data


class CcPair14(Command, frozen=True, tag="cc_pair_14bit"):
    cc1: Data
    cc1_value_lsb: Data
    cc1_value_msb: Data
    cc2: Data
    min: Fourteen
    max: Fourteen

    def __post_init__(self) -> None:
        if self.min > self.max:
            raise ValueError(f"min ({self.min}) is above max ({self.max})")


class CcIndexToggle(Command, frozen=True, tag="cc_index_toggle"):
    cc: Data
    base_index_on: Data
    base_index_off: Data
    bit_count: Annotated[int, Meta(ge=1, le=32)]

    def __post_init__(self) -> None:
        if max(self.base_index_on, self.base_index_off) + self.bit_count > 128:
            raise ValueError("the highest bit would need a controller number over 127")


class CcMessage(Record, frozen=True):
    cc: Data
    value: Data = 0
    use_param: bool = False


class CcSequence(Command, frozen=True, tag="cc_sequence"):
    messages: tuple[CcMessage, ...]


class Nrpn(Command, frozen=True, tag="nrpn"):
    nrpn_msb: Data
    nrpn_lsb: Data


class ProgramChange(Command, frozen=True, tag="program_change"):
    pass


class Sysex(Command, frozen=True, tag="sysex"):
    template: Template = field(name="bytes")
    checksum: ChecksumKind | None = None
    post_checksum_bytes: tuple[Annotated[int, Meta(ge=0, le=255)], ...] = ()
    nibble_scale: Annotated[float, Meta(ge=-MAX_NUMBER, le=MAX_NUMBER)] = 1.0

    def __post_init__(self) -> None:
        _require_placeholders(self.template, 0, self.checksum is not None)


class MultiSysex(Command, frozen=True, tag="multi_sysex"):
    template: Template = field(name="bytes")
    channel_byte_index: Index | None = None
    channel_byte_base: Data = 0
    param_refs: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        _require_placeholders(self.template, len(self.param_refs), False)
        if self.channel_byte_index is not None:
            if not 0 < self.channel_byte_index < len(self.template.tokens) - 1:
                raise ValueError(f"channelByteIndex {self.channel_byte_index} is not between F0 and F7")
            if self.channel_byte_base + 15 > 127:
                raise ValueError("channelByteBase is over 112, so the 16 channels do not fit in a byte")


class SysexMap(Command, frozen=True, tag="sysex_map"):
    options: dict[Number, Messages]


def _require_placeholders(template: Template, references: int, has_checksum: bool) -> None:
    for token in template.tokens:
        if token == "$CS" and not has_checksum:
            raise ValueError("the bytes hold $CS, but no checksum is named")
        if isinstance(token, str) and token.startswith("$P") and int(token[2:]) >= references:
            raise ValueError(f"the bytes hold {token}, but paramRefs has {references} entries")


ControllerCommand = Cc | Cc14 | CcPair | CcPair14 | CcIndexToggle | CcSequence | Nrpn
SendCommand = ControllerCommand | ProgramChange | Sysex | MultiSysex | SysexMap


class BytesStep(Record, frozen=True, tag="sysex"):
    literal: Messages = field(name="bytes")


class TemplateStep(Record, frozen=True, tag="sysex_template"):
    template: TextTemplate


class WriteAllStep(Record, frozen=True, tag="writeAll"):
    pass


class SendParamStep(Record, frozen=True, tag="send_param"):
    param: Name


class ProgramStep(Record, frozen=True, tag="program_change"):
    value: Data | None = None
    param: Name | None = None
    channel: Channel | None = None

    def __post_init__(self) -> None:
        if (self.value is None) == (self.param is None):
            raise ValueError("a program change needs exactly one of 'value' and 'param'")


class CcStep(Record, frozen=True, tag="cc"):
    cc: Data
    value: Data
    channel: Channel | None = None


class ExpectCc(Record, frozen=True, tag="expect_cc"):
    cc: Data
    timeout_ms: Annotated[int, Meta(ge=0, le=MAX_WAIT_MS)] = 1000
    channel: Channel | None = None


Step = BytesStep | TemplateStep | WriteAllStep | SendParamStep | ProgramStep | CcStep | ExpectCc
