"""The records of a plugin's `ui` and `help`."""

from __future__ import annotations

from typing import Annotated, Literal

from msgspec import Meta, field

from .commands import Step
from .fields import Channel, Data, Index, Name, Number, Record
from .templates import ChecksumKind, Messages

# The largest real manager has 256.
MAX_SLOTS = 4096

ActionKind = Literal["writeAll", "request", "sysex", "cc", "sequence"]
ControlKind = Literal[
    "slider",
    "knob",
    "dropdown",
    "toggle",
    "tile_picker",
    "preset_picker",
    "cc_select",
    "pressed_keys",
    "custom_fingering_manager",
    "text_input",
    "action",
]
BitOrder = Literal["msb", "lsb"]
Colour = Number | Annotated[str, Meta(pattern=r"^#(?:[0-9A-Fa-f]{2})?[0-9A-Fa-f]{6}\Z")]


class Confirm(Record, frozen=True):
    title: Name
    text: Name
    yes_label: Name = "Yes"
    no_label: Name = "No"


class Action(Record, frozen=True):
    label: str
    action: ActionKind
    literal: Messages | None = field(name="bytes", default=None)
    cc: Data | None = None
    value: Data = 0
    channel: Channel | None = None
    steps: tuple[Step, ...] = ()
    confirm: Confirm | None = None
    tabs: tuple[Name, ...] = ()

    def __post_init__(self) -> None:
        needs = {"sysex": ("bytes", self.literal), "cc": ("cc", self.cc), "sequence": ("steps", self.steps)}
        key, given = needs.get(self.action, ("", True))
        if given is None or given == ():
            raise ValueError(f"a '{self.action}' action needs '{key}'")

    def shows_on(self, tab: Tab) -> bool:
        return not self.tabs or tab.label in self.tabs


class KeySource(Record, frozen=True):
    source: str
    bit_byte_index: Index
    bits: tuple[Number, ...]
    bit_order: BitOrder = "msb"


class KeyGroup(Record, frozen=True):
    indices: tuple[Index, ...]
    label: str = ""


class Keyboard(Record, frozen=True, kw_only=True):
    """An entry of `keyboardDefinitions`. A control has all the same fields."""

    options: tuple[Number, ...] = ()
    option_labels: tuple[str, ...] = ()
    note_params: tuple[str, ...] = ()
    groups: tuple[KeyGroup, ...] = ()
    sources: tuple[KeySource, ...] = ()
    source: str | None = None
    bit_byte_index: Index | None = None
    bits: tuple[Number, ...] = ()
    bit_order: BitOrder | None = None
    key_bits: tuple[Number, ...] = ()


class NoteFormat(Record, frozen=True):
    type: Literal["midi_note"]
    octave_base: Number = -1
    style: Literal["sharp", "flat"] = "sharp"


class PresetChoice(Record, frozen=True):
    label: Name
    values: tuple[Number, ...]


class Control(Keyboard, frozen=True):
    """The format has one shape for all kinds. Each reads its own fields."""

    type: ControlKind
    label: str = ""
    param: str = ""
    enabled: bool = True
    inline: bool = False
    size: Annotated[float, Meta(gt=0, le=1e6)] | None = None
    color: Colour | None = None
    colors: tuple[Colour, ...] = ()

    # Numbers
    min: Number | None = None
    max: Number | None = None
    display_offset: Number = 0
    input_offset: Number | None = None
    value_formatter: NoteFormat | None = None

    # Pickers
    params: tuple[str, ...] = ()
    presets: tuple[PresetChoice, ...] = ()
    value_offset: Number = 0
    patch_list_source: str | None = None
    patch_name_map: dict[str, str] = field(default_factory=dict)

    # Actions
    action: ActionKind | None = None
    literal: Messages | None = field(name="bytes", default=None)
    cc: Data | None = None
    value: Data = 0
    channel: Channel | None = None
    steps: tuple[Step, ...] = ()
    confirm: Confirm | None = None
    tabs: tuple[Name, ...] = ()

    # Keys and fingerings
    keyboard_ref: str | None = None
    note_on_velocity: Data = 100
    custom_profile: str | None = None
    slot_count: Annotated[int, Meta(ge=1, le=MAX_SLOTS)] = 1
    include_disabled_slot: bool = False
    slot_data_source: str | None = None
    slot_data_offset: Index = 0
    disabled_data_source: str | None = None
    address_prefix: tuple[Data, ...] = ()
    slot_stride: Index = 0
    enabled_offset: Index = 0
    high_offset: Index = 0
    low_offset: Index = 0
    note_offset: Index = 0
    disabled_high_address: tuple[Data, ...] = ()
    disabled_low_address: tuple[Data, ...] = ()
    checksum: ChecksumKind | None = None
    listen_stream_param: str | None = None
    pad_mode_param: str | None = None

    def __post_init__(self) -> None:
        if self.type == "action":
            self.as_action()

    def as_action(self) -> Action:
        if self.action is None:
            raise ValueError("an action control needs 'action'")
        return Action(*(getattr(self, name) for name in Action.__struct_fields__))


class Section(Record, frozen=True):
    controls: tuple[Control, ...]
    title: str = ""
    help_anchor: Name | None = None
    enabled: bool = True


class Tab(Record, frozen=True):
    label: str
    sections: tuple[Section, ...]
    enabled: bool = True


class Ui(Record, frozen=True):
    tabs: tuple[Tab, ...]
    actions: tuple[Action, ...] = ()
    keyboard_definitions: dict[str, Keyboard] = field(default_factory=dict)


class HelpEntry(Record, frozen=True):
    type: Literal["para", "note", "subtitle", "item"]
    text: str


class HelpSection(Record, frozen=True):
    title: str
    entries: Annotated[tuple[HelpEntry, ...], Meta(min_length=1)]
    icon: str = ""
    anchor: Name | None = None
    id: Name | None = None
