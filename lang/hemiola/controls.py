"""What a control shows and takes, whatever draws it."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from .decoding import Patch
from .fields import Value
from .layout import Colour, Control, NoteFormat, Section, Tab
from .model import Parameter, Plugin

# A picker without `options` lists its parameter's range, but no more than this much of it.
MAX_LISTED = 1024

_SHARPS = ("C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B")
_FLATS = ("C", "Db", "D", "Eb", "E", "F", "Gb", "G", "Ab", "A", "Bb", "B")
_NOTE = re.compile(r"([A-G])([#b]?)(-?[0-9]{1,3})", re.IGNORECASE)
_CONTROLLERS = {
    0: "Bank",
    1: "Modulation",
    2: "Breath",
    4: "Foot",
    5: "Glide time",
    7: "Volume",
    8: "Balance",
    10: "Pan",
    11: "Expression",
    64: "Sustain",
    65: "Glide",
    71: "Resonance",
    74: "Brightness",
    91: "Reverb",
    93: "Chorus",
}
NOTE_NAMES = NoteFormat("midi_note")


@dataclass(frozen=True, slots=True)
class Choice:
    value: int
    label: str
    colour: str | None = None


def limits(control: Control, parameter: Parameter) -> tuple[int, int]:
    """The control's range, as far as the parameter allows it."""
    least = parameter.min if control.min is None else max(control.min, parameter.min)
    most = parameter.max if control.max is None else min(control.max, parameter.max)
    return (least, most) if least <= most else (parameter.min, parameter.max)


def note_name(note: int, style: NoteFormat = NOTE_NAMES) -> str:
    return f"{(_SHARPS if style.style == 'sharp' else _FLATS)[note % 12]}{note // 12 + style.octave_base}"


def note_number(text: str, style: NoteFormat = NOTE_NAMES) -> int | None:
    if not (note := _NOTE.fullmatch(text.strip())):
        return None
    accidental = {"": 0, "#": 1}.get(note[2], -1)
    return _SHARPS.index(note[1].upper()) + accidental + 12 * (int(note[3]) - style.octave_base)


def shown(control: Control, parameter: Parameter, value: int) -> str:
    value += control.display_offset
    if control.value_formatter:
        return note_name(value, control.value_formatter)
    is_signed = limits(control, parameter)[0] + control.display_offset < 0
    return f"{value:+}" if is_signed and value else str(value)


def typed(control: Control, text: str) -> int | None:
    """The value that somebody means by `text`, which is as `shown` would put it."""
    number = note_number(text, control.value_formatter) if control.value_formatter else None
    if number is None and re.fullmatch(r"[+-]?[0-9]{1,15}", text.strip()):
        number = int(text)
    offset = control.display_offset if control.input_offset is None else control.input_offset
    return None if number is None else number - offset


def rgb(colour: Colour | None) -> str | None:
    """`#RRGGBB`. A terminal has no use for the alpha, which comes first."""
    if colour is None:
        return None
    return f"#{colour[-6:]}" if isinstance(colour, str) else f"#{colour & 0xFFFFFF:06X}"


def choices(control: Control, parameter: Parameter, patches: Iterable[Patch] = ()) -> list[Choice]:
    if listed := sorted(patches, key=lambda patch: patch.program):
        return [Choice(p.program, f"{p.name} ({p.category})" if p.category else p.name) for p in listed]
    least, most = limits(control, parameter)
    found = []
    for index, value in enumerate(control.options or range(least, most + 1)[:MAX_LISTED]):
        if index < len(control.option_labels):
            label = control.option_labels[index]
        elif control.type == "cc_select":
            label = f"CC {value} {_CONTROLLERS.get(value, '')}".strip()
        elif control.patch_list_source:
            label = f"Program {value}"
        else:
            label = shown(control, parameter, value)
        found.append(
            Choice(value, label, rgb(control.colors[index] if index < len(control.colors) else None))
        )
    return found


def preset_values(control: Control, choice: int) -> dict[str, int]:
    """What a `preset_picker`'s choice sets."""
    pairs = zip(control.params, control.presets[choice].values, strict=False)
    return {name: value + control.value_offset for name, value in pairs}


def chosen_preset(control: Control, values: Mapping[str, Value]) -> int | None:
    matching = (i for i in range(len(control.presets)) if preset_values(control, i).items() <= values.items())
    return next(matching, None)


def rows(section: Section, tab: Tab) -> list[list[int]]:
    """The indices of the section's visible controls, a row at a time.

    Knobs in a run share a row, as toggles do, and `inline` joins the last row that is not of knobs.
    """
    found: list[list[int]] = []
    last_plain: list[int] | None = None
    previous = None
    for index, control in enumerate(section.controls):
        if not control.enabled or (control.type == "action" and not control.as_action().shows_on(tab)):
            continue
        if control.inline and last_plain is not None:
            last_plain.append(index)
            previous = None
            continue
        if control.type == previous and previous in ("knob", "toggle"):
            found[-1].append(index)
        else:
            found.append([index])
            last_plain = last_plain if control.type == "knob" else found[-1]
        previous = control.type
    return found


def help_for(plugin: Plugin, tab: Tab, section: Section | None = None) -> int | None:
    """The index of the help that a section links to: by anchor, by title, else by the tab's label."""
    anchor = (section.help_anchor or "").casefold() if section else ""
    label, pages = tab.label.casefold(), list(enumerate(plugin.help))
    matches = [
        *(i for i, page in pages if anchor and anchor == (page.anchor or page.id or "").casefold()),
        *(i for i, page in pages if anchor and anchor == page.title.casefold()),
        *(i for i, page in pages if label and label in page.title.casefold()),
    ]
    return matches[0] if matches else None


def edited_parameters(plugin: Plugin) -> set[str]:
    """Those that the user can reach, and so those that a preset of theirs should hold."""
    names: set[str] = set()
    for _, control in plugin.controls():
        shared = plugin.ui.keyboard_definitions.get(control.keyboard_ref or "", control)
        names.update((control.param, *control.params, *control.note_params, *shared.note_params))
    return names & plugin.parameter.keys()
