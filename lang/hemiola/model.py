"""A plugin: its protocol and its parameters. `reading` makes one from JSON."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import Annotated, Literal

from msgspec import Meta, field

from .commands import Cc, SendCommand, Step, Transform
from .fields import Channel, Count, Data, Index, Name, Number, Record, Value
from .layout import Control, HelpSection, Ui
from .templates import Hex

Place = tuple[int, int, int]
"""Where a control stands in the file: the indices of its tab, its section and itself."""


class Container(Record, frozen=True):
    type: Literal["fixed_stride_records"]
    header_bytes: Index
    record_count: Count
    record_stride: Count
    record_payload_bytes: Count
    record_separator: Hex | None = None


class Response(Record, frozen=True):
    id: Name
    match: Hex
    container: Container | None = None
    write_prefix: Hex | None = None
    checksum_type: Literal["robkoo_xor"] | None = None
    write_length: Count | None = None
    role: Literal["battery", "patch_list"] | None = None
    byte_index: Index | None = None
    pc_byte_index: Index | None = None
    internal_id_byte_index: Index | None = None
    version_byte_index: Index | None = None
    type_map: dict[Index, str] = field(default_factory=dict)
    name_map: dict[Index, dict[Index, str]] = field(default_factory=dict)


class Protocol(Record, frozen=True):
    type: Literal["cc", "sysex", "mixed"]
    channel: Channel = 0
    auto_write: bool = False
    on_connect: tuple[Step, ...] = ()
    responses: tuple[Response, ...] = ()


class ReceiveCc(Record, frozen=True):
    cc: Data
    channel: Channel | None = None
    transform: Transform | None = None


class ReceiveDecode(Record, frozen=True):
    type: Literal["moogPackedTriplet16"]
    byte_index: Index | None = None
    triplet_index: Index | None = None
    triplet_start_byte: Index = 0
    output: Literal["logical", "u16", "normalized"] = "u16"

    def __post_init__(self) -> None:
        if self.byte_index is None and self.triplet_index is None:
            raise ValueError("it needs 'byteIndex' or 'tripletIndex'")


class Rule(Record, frozen=True):
    param: Name
    value: Number | None = None
    """Without one, the target takes the value that fired the rule."""


class StringRules(Record, frozen=True):
    max_length: Count = 64
    ascii: bool = True
    uppercase: bool = False
    right_pad_char: Annotated[str, Meta(min_length=1, max_length=1)] = " "


class Parameter(Record, frozen=True):
    id: Name
    min: Number = 0
    max: Number = 127
    default: Number = 0
    value_type: Literal["int", "string"] = "int"
    string_rules: StringRules = StringRules()
    initial_string: str = ""

    value_offset: Number = 0
    value_invert: bool = False
    send_value_map: dict[Number, Number] = field(default_factory=dict)
    receive_value_map: dict[Number, Number] = field(default_factory=dict)

    cc: Data | None = None
    channel: Channel | None = None
    send_command: SendCommand | None = None
    on_set: tuple[Rule, ...] = ()
    on_set_by_value: dict[Number, tuple[Rule, ...]] = field(default_factory=dict)

    receive_cc: ReceiveCc | None = field(name="receiveCC", default=None)
    source: str | None = None
    byte_index: Index | None = None
    receive_decode: ReceiveDecode | None = None
    source_record_selector_param: Name | None = None

    def __post_init__(self) -> None:
        if self.min > self.max:
            raise ValueError(f"min ({self.min}) is above max ({self.max})")

    @property
    def is_text(self) -> bool:
        return self.value_type == "string"

    @property
    def command(self) -> SendCommand | None:
        """What an edit sends at once."""
        if self.is_text:
            return None
        return self.send_command or (None if self.cc is None else Cc(self.cc))


class Preset(Record, frozen=True):
    name: Name
    values: dict[str, Value]


class Plugin(Record, frozen=True, dict=True):
    slug: Annotated[str, Meta(pattern=r"^[a-z0-9_-]+\Z", max_length=100)]
    name: Name
    manufacturer: Name
    triggers: Annotated[tuple[Name, ...], Meta(min_length=1)]
    protocol: Protocol
    parameters: tuple[Parameter, ...]
    ui: Ui
    author: str = ""
    version: str = "1.0.0"
    enabled: bool = True
    requires_landscape: bool = False
    presets: tuple[Preset, ...] = ()
    help: tuple[HelpSection, ...] = ()
    notes: str = field(name="_notes", default="")

    @cached_property
    def parameter(self) -> dict[str, Parameter]:
        return {parameter.id: parameter for parameter in self.parameters}

    @cached_property
    def response(self) -> dict[str, Response]:
        return {response.id: response for response in self.protocol.responses}

    def matches(self, port: str) -> bool:
        return any(trigger.casefold() in port.casefold() for trigger in self.triggers)

    def channel(self, *overrides: int | None) -> int:
        """The first of `overrides` that is given, else the protocol's."""
        return next((each for each in overrides if each is not None), self.protocol.channel)

    def controls(self, hidden_too: bool = False) -> Iterator[tuple[Place, Control]]:
        for t, tab in enumerate(self.ui.tabs):
            for s, section in enumerate(tab.sections):
                for c, control in enumerate(section.controls):
                    if hidden_too or (tab.enabled and section.enabled and control.enabled):
                        yield (t, s, c), control
