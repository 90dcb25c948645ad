"""The controls that show a wind controller's keys and its stored fingerings."""

from __future__ import annotations

from functools import partial

from rich.cells import cell_len

from ...dsp.failure import Failure
from ...dsp.midi.wire import to_hex
from ...lang.hemiola import keys, layout
from ...lang.hemiola.controls import note_name, note_number
from ..widgets.canvas import Row, fit, width_of
from ..widgets.control import Control, Stride
from ..widgets.dialogs import Dialog, Page, Prompt, wrapped
from .view import DeviceView


class PressedKeys(Control):
    """Left and right pick a key, and Enter sets the note that it plays as a pad."""

    def __init__(self, key: str, view: DeviceView, spec: layout.Control) -> None:
        super().__init__(key, spec.label)
        self._view = view
        self._keyboard = keys.keyboard_of(view.plugin, spec)
        self._labels = keys.labels_of(self._keyboard)
        every = range(len(self._labels))
        groups = [
            (each.label, [key for key in each.indices if key in every]) for each in self._keyboard.groups
        ]
        grouped = {key for _, members in groups for key in members}
        groups.append(("", [key for key in every if key not in grouped]))
        self._groups = [group for group in groups if group[1]]
        self._order = [key for _, members in self._groups for key in members]
        self._cursor = 0

    def nudge(self, direction: int, stride: Stride) -> None:
        self._cursor = max(0, min(self._cursor + direction, len(self._order) - 1))

    def activate(self) -> Dialog | None:
        key = self._order[self._cursor]
        name = self._keyboard.note_params[key] if key < len(self._keyboard.note_params) else ""
        if name not in self._view.plugin.parameter:
            raise Failure(f"the plugin fixes the note of {self._labels[key]}")
        hint = "A name such as C4 or F#3, or a number from 0 to 127"
        return Prompt(
            f"Note of {self._labels[key]}", partial(self._set_note, name, hint), self._note(key), hint
        )

    def _set_note(self, name: str, hint: str, text: str) -> None:
        note = int(text) if text.strip().isdecimal() and len(text) < 9 else note_number(text)
        if note is None or not 0 <= note <= 127:
            raise ValueError(hint)
        self._view.edit(name, note)

    def _note(self, key: int) -> str:
        note = keys.note_of(self._keyboard, key, self._view.values)
        return "" if note is None else note_name(note)

    def lines(self, width: int, is_current: bool) -> list[Row]:
        down, lines = keys.keys_down(self._keyboard, self._view.frames), list[Row]()
        indent = min(width // 4, max(cell_len(label) for label, _ in self._groups))
        for label, members in self._groups:
            lines.append([(fit(label, indent), "faint")])
            for key in members:
                text = f" {'●' if key in down else '○'} {self._labels[key]} {self._note(key)}"
                if len(lines[-1]) > 1 and width_of(lines[-1]) + cell_len(text) > width:
                    lines.append([(" " * indent, "")])
                is_picked = is_current and key == self._order[self._cursor]
                roles = "good bold" if key in down else "accent" if is_picked else "muted"
                lines[-1].append((text, f"{roles} underline" if is_picked else roles))
        return lines


class Fingerings(Control):
    """Left and right step through the slots, and Enter lists them. It never writes."""

    def __init__(self, key: str, view: DeviceView, spec: layout.Control) -> None:
        super().__init__(key, spec.label)
        self._view, self._spec = view, spec
        self._cursor = 0

    def nudge(self, direction: int, stride: Stride) -> None:
        self._cursor = max(0, min(self._cursor + direction, len(self._slots()) - 1))

    def text(self) -> str:
        slots = self._slots()
        return slots[min(self._cursor, len(slots) - 1)]

    def activate(self) -> Dialog | None:
        return Page(self.label, self._page)

    def _slots(self) -> list[str]:
        frame = self._view.frames.get(self._spec.slot_data_source or "")
        if self._spec.custom_profile:
            data = len(frame[self._spec.slot_data_offset : -1]) if frame else 0
            return [
                f"{self._spec.slot_count} slots; " + (f"{data} bytes received" if frame else "not read yet")
            ]
        return [
            _described(slot) for slot in keys.fingerings(self._view.plugin, self._spec, self._view.frames)
        ]

    def _page(self, width: int) -> list[Row]:
        lines = self._slots()
        if self._spec.custom_profile and (frame := self._view.frames.get(self._spec.slot_data_source or "")):
            lines.append(to_hex(frame[self._spec.slot_data_offset : -1]))
        why = wrapped(f"Read-only: {keys.WHY_FINGERINGS_ARE_READ_ONLY}.", width, "warning")
        return [*why, [], *wrapped("\n".join(lines), width)]


def _described(slot: keys.Fingering) -> str:
    facts = []
    if slot.enabled is not None:
        facts.append("on" if slot.enabled else "off")
    if slot.note is not None:
        facts.append(note_name(slot.note))
    if slot.masks is not None:
        facts.append(f"keys {to_hex(slot.masks)}")
    return f"{slot.label}: {', '.join(facts) or 'not read yet'}"
