"""The controls that edit a parameter or run an action."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from rich.cells import cell_len

from ...dsp.devices.protocol import RunDeviceAction
from ...dsp.failure import Failure
from ...dsp.midi.protocol import Target
from ...lang.hemiola import banks, layout
from ...lang.hemiola import controls as meaning
from ...lang.hemiola.fields import Value
from ...lang.hemiola.model import Parameter, Place
from ...lang.hemiola.values import clamped, initial
from ..widgets.canvas import Row, fit, width_of
from ..widgets.control import Control, Selector, Slider, Stride, Toggle
from ..widgets.dialogs import Choice, Dialog, Menu, Prompt
from .view import DeviceView

# More tiles than fill this many lines are shown one at a time, like a dropdown.
_MOST_TILE_LINES = 3


@dataclass(frozen=True, slots=True)
class Binding:
    """A control of the plugin's, joined to the parameter that it edits."""

    view: DeviceView
    spec: layout.Control
    parameter: Parameter

    @property
    def value(self) -> int:
        return self.view.number(self.parameter.id)

    @property
    def target(self) -> Target:
        return Target(self.parameter.id, self.view.slug)

    @property
    def why_read_only(self) -> str:
        return banks.why_unwritable(self.view.plugin, self.parameter)

    def set(self, value: Value) -> None:
        if self.why_read_only:
            raise Failure(f"{self.spec.label} writes nothing: {self.why_read_only}")
        self.view.edit(self.parameter.id, value)

    def reset(self) -> None:
        self.set(initial(self.parameter))


def tinted(row: Row, colour: str | None) -> Row:
    """`row` with the plugin's colour in place of the theme's."""
    return [(text, colour if colour and roles == "primary" else roles) for text, roles in row]


class NumberSlider(Slider):
    """Both `slider` and `knob`."""

    def __init__(self, key: str, binding: Binding) -> None:
        super().__init__(key, binding.spec.label)
        self._binding = binding
        self._least, self._most = meaning.limits(binding.spec, binding.parameter)

    def _shown(self, value: int) -> str:
        return meaning.shown(self._binding.spec, self._binding.parameter, value)

    def _place(self, value: int) -> float:
        return (value - self._least) / max(1, self._most - self._least)

    def _move(self, value: int) -> None:
        value = clamped(value, self._least, self._most)
        if value != self._binding.value or self._binding.why_read_only:
            self._binding.set(value)

    def text(self) -> str:
        return self._shown(self._binding.value)

    def hint(self) -> str:
        return f"{self._shown(self._least)} to {self._shown(self._most)}"

    def position(self) -> float:
        return self._place(self._binding.value)

    def origin(self) -> float:
        return self._place(clamped(-self._binding.spec.display_offset, self._least, self._most))

    def nudge(self, direction: int, stride: Stride) -> None:
        self._move(self._binding.value + direction * max(1, int((self._most - self._least) * stride.value)))

    def drag(self, position: float) -> None:
        self._move(self._least + round(position * (self._most - self._least)))

    def enter(self, text: str) -> None:
        value = meaning.typed(self._binding.spec, text)
        if value is None or not self._least <= value <= self._most:
            raise ValueError(f"Type a value from {self.hint()}")
        self._binding.set(value)

    def reset(self) -> None:
        self._binding.reset()

    def draw(self, track: int, value: int, is_current: bool) -> Row:
        return tinted(super().draw(track, value, is_current), meaning.rgb(self._binding.spec.color))


class Dropdown(Selector):
    """Both `dropdown` and `cc_select`."""

    def __init__(self, key: str, binding: Binding) -> None:
        super().__init__(key, binding.spec.label)
        self._binding = binding
        self._listed = meaning.choices(binding.spec, binding.parameter)

    def choices(self) -> list[meaning.Choice]:
        spec = self._binding.spec
        patches = self._binding.view.patches(spec.patch_list_source)
        return meaning.choices(spec, self._binding.parameter, patches) if patches else self._listed

    def options(self) -> Sequence[str]:
        return [choice.label for choice in self.choices()]

    def index(self) -> int:
        value = self._binding.value
        return next((index for index, choice in enumerate(self.choices()) if choice.value == value), -1)

    def text(self) -> str:
        return super().text() if self.index() >= 0 else f"({self._binding.value})"

    def choose(self, index: int) -> None:
        self._binding.set(self.choices()[index].value)

    def nudge(self, direction: int, stride: Stride) -> None:
        if self.index() != (0 if direction < 0 else len(self.choices()) - 1) or self._binding.why_read_only:
            super().nudge(direction, stride)

    def reset(self) -> None:
        self._binding.reset()


class Tiles(Dropdown):
    def __init__(self, key: str, binding: Binding) -> None:
        super().__init__(key, binding)
        self._tiles: list[tuple[int, int, int, int]] = []  # line, start, end and index

    def lines(self, width: int, is_current: bool) -> list[Row]:
        """Nothing if they are too many."""
        lines: list[Row] = [[]]
        chosen, self._tiles = self.index(), []
        for index, choice in enumerate(self.choices()):
            text = fit(choice.label, max(1, width - 2)).rstrip()
            if lines[-1] and width_of(lines[-1]) + cell_len(text) + 2 > width:
                lines.append([])
            if len(lines) > _MOST_TILE_LINES:
                self._tiles = []
                return []
            start = width_of(lines[-1])
            colour = (
                "accent"
                if is_current
                else choice.colour or meaning.rgb(self._binding.spec.color) or "primary"
            )
            # A plugin's colours were not picked for our background, so the words do not depend on them.
            lit = [("[", colour), (text, "accent bold" if is_current else "bold"), ("]", colour)]
            lines[-1] += lit if index == chosen else [(f" {text} ", "muted")]
            self._tiles.append((len(lines) - 1, start, width_of(lines[-1]), index))
        if chosen < 0:
            lines[-1].append((f" {self.text()}", "warning"))
        return lines

    def click(self, x: int, y: int) -> bool:
        for line, start, end, index in self._tiles:
            if line == y and start <= x < end:
                self.choose(index)
        return bool(self._tiles)


class Switch(Toggle):
    def __init__(self, key: str, binding: Binding) -> None:
        super().__init__(key, binding.spec.label)
        self._binding = binding
        least, most = meaning.limits(binding.spec, binding.parameter)
        self._values = binding.spec.options if len(binding.spec.options) == 2 else (least, most)

    def index(self) -> int:
        return int(self._binding.value != self._values[0])

    def choose(self, index: int) -> None:
        if index != self.index() or self._binding.why_read_only:
            self._binding.set(self._values[index])

    def reset(self) -> None:
        self._binding.reset()

    def draw(self, track: int, value: int, is_current: bool) -> Row:
        (knob, roles), *rest = super().draw(track, value, is_current)
        return [(knob, (self.index() and meaning.rgb(self._binding.spec.color)) or roles), *rest]


class TextEntry(Control):
    def __init__(self, key: str, binding: Binding) -> None:
        super().__init__(key, binding.spec.label)
        self._binding = binding

    def text(self) -> str:
        return str(self._binding.view.values[self._binding.parameter.id])

    def activate(self) -> Dialog | None:
        rules = self._binding.parameter.string_rules
        hint = f"Up to {rules.max_length} {'ASCII ' if rules.ascii else ''}characters. An action sends it."
        return Prompt(self.label, self._binding.set, self.text(), hint)

    def reset(self) -> None:
        self._binding.reset()

    def draw(self, track: int, value: int, is_current: bool) -> Row:
        width = min(track + 1 + value, self._binding.parameter.string_rules.max_length)
        text = fit(self.text(), width).rstrip()
        return [(text, "accent bold" if is_current else ""), ("_" * (width - cell_len(text)), "faint")]


class PresetPicker(Selector):
    def __init__(self, key: str, view: DeviceView, spec: layout.Control) -> None:
        super().__init__(key, spec.label)
        self._view, self._spec = view, spec
        self._last = 0

    def options(self) -> Sequence[str]:
        return [choice.label for choice in self._spec.presets]

    def index(self) -> int:
        # Several choices can hold the same values, and stepping through them must not stick at the first.
        if meaning.preset_values(self._spec, self._last).items() <= self._view.values.items():
            return self._last
        found = meaning.chosen_preset(self._spec, self._view.values)
        return -1 if found is None else found

    def text(self) -> str:
        return super().text() if self.index() >= 0 else "(edited)"

    def choose(self, index: int) -> None:
        self._last = index
        self._view.edit_together(meaning.preset_values(self._spec, index))


class Button(Control):
    def __init__(self, key: str, view: DeviceView, action: layout.Action, which: int | Place) -> None:
        super().__init__(key, action.label)
        self._view, self._action, self._which = view, action, which

    def activate(self) -> Dialog | None:
        confirm = self._action.confirm
        if confirm is None:
            self._run()
            return None
        # The safe answer comes first, so that a second Enter overwrites nothing.
        answers = [Choice(confirm.no_label, lambda: None), Choice(confirm.yes_label, self._run)]
        return Menu(confirm.title, confirm.text, answers)

    def face(self, is_current: bool) -> Row:
        return [(f"[ {self.label} ]", "cursor bold" if is_current else "primary")]

    def _run(self) -> None:
        self._view.send(RunDeviceAction(self._view.slug, self._which, self._action.label))
