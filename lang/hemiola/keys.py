"""A wind controller's keys: which are down, what they play, and the fingerings that it stores."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from .decoding import byte_at
from .fields import Value
from .layout import Control, Keyboard, KeySource
from .model import Plugin

WHY_FINGERINGS_ARE_READ_ONLY = "how the device packs a fingering's keys is not documented"
_MASK_BYTES = 3


@dataclass(frozen=True, slots=True)
class Fingering:
    """What is known of a stored fingering. The masks are as they came."""

    label: str
    enabled: bool | None = None
    note: int | None = None
    masks: bytes | None = None


def keyboard_of(plugin: Plugin, control: Control) -> Keyboard:
    """The control's own fields, over those of the definition that it names."""
    shared = plugin.ui.keyboard_definitions.get(control.keyboard_ref or "", Keyboard())
    own = {name: getattr(control, name) for name in Keyboard.__struct_fields__}
    if control.source is not None and not control.sources:
        shared = Keyboard(**{name: getattr(shared, name) for name in own if name != "sources"})
    return Keyboard(
        **{name: getattr(shared, name) if each in (None, ()) else each for name, each in own.items()}
    )


def sources_of(keyboard: Keyboard) -> tuple[KeySource, ...]:
    if keyboard.sources or keyboard.source is None:
        return keyboard.sources
    return (
        KeySource(keyboard.source, keyboard.bit_byte_index or 0, keyboard.bits, keyboard.bit_order or "msb"),
    )


def labels_of(keyboard: Keyboard) -> list[str]:
    unlabelled = range(len(keyboard.option_labels), len(keyboard.options))
    return [*keyboard.option_labels, *(f"Key {key + 1}" for key in unlabelled)]


def keys_down(keyboard: Keyboard, frames: Mapping[str, bytes]) -> frozenset[int]:
    down = set()
    for source in sources_of(keyboard):
        frame = frames.get(source.source, b"")
        for key, bit in enumerate(source.bits):
            mask = 0x80 >> bit % 8 if source.bit_order == "msb" else 1 << bit % 8
            if bit >= 0 and (byte_at(frame, source.bit_byte_index + bit // 8) or 0) & mask:
                down.add(key)
    return frozenset(down)


def note_of(keyboard: Keyboard, key: int, values: Mapping[str, Value]) -> int | None:
    note = values.get(keyboard.note_params[key]) if key < len(keyboard.note_params) else None
    if note is None and key < len(keyboard.options):
        note = keyboard.options[key]
    return note if isinstance(note, int) and 0 <= note <= 127 else None


def pad_switch(plugin: Plugin, control: Control) -> str:
    """The parameter that turns `control`'s keys into pads. Real files name it on the fingering manager."""
    siblings = (
        each for _, each in plugin.controls(hidden_too=True) if each.keyboard_ref == control.keyboard_ref
    )
    return next((each.pad_mode_param for each in (control, *siblings) if each.pad_mode_param), "padMode")


def fingerings(plugin: Plugin, control: Control, frames: Mapping[str, bytes]) -> list[Fingering]:
    memory = _memory(plugin, control.slot_data_source, control.address_prefix, frames)
    slots = []
    for slot in range(control.slot_count):
        base = slot * control.slot_stride
        enabled = memory.get(base + control.enabled_offset)
        masks = _masks(memory, base + control.high_offset, base + control.low_offset)
        note = memory.get(base + control.note_offset)
        slots.append(Fingering(f"Slot {slot + 1}", None if enabled is None else enabled > 0, note, masks))
    if control.include_disabled_slot:
        high, low = control.disabled_high_address, control.disabled_low_address
        memory = _memory(plugin, control.disabled_data_source, high[:-1], frames)
        slots.append(
            Fingering("Disabled keys", masks=_masks(memory, high[-1], low[-1]) if high and low else None)
        )
    return slots


def _memory(
    plugin: Plugin, source: str | None, prefix: tuple[int, ...], frames: Mapping[str, bytes]
) -> dict[int, int]:
    """A Roland reply by address: `prefix`, one more address byte, the data, a checksum."""
    frame, response = frames.get(source or ""), plugin.response.get(source or "")
    if not (frame and response and prefix) or (start := response.match.data.rfind(bytes(prefix))) < 0:
        return {}
    at = start + len(prefix)
    return dict(enumerate(frame[at + 1 : -2], frame[at]))


def _masks(memory: dict[int, int], high: int, low: int) -> bytes | None:
    addresses = [start + index for start in (high, low) for index in range(_MASK_BYTES)]
    return bytes(memory[each] for each in addresses) if all(each in memory for each in addresses) else None
