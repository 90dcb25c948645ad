"""One of a plugin's tabs as rows of our controls."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from ...lang.hemiola import layout
from ...lang.hemiola.checks import why_unusable
from ...lang.hemiola.controls import rows
from ...lang.hemiola.keys import WHY_FINGERINGS_ARE_READ_ONLY
from ...lang.hemiola.model import Place
from ..widgets.control import Control
from .controls import Binding, Button, Dropdown, NumberSlider, PresetPicker, Switch, TextEntry, Tiles
from .keys import Fingerings, PressedKeys
from .view import DeviceView

_EDITORS: dict[str, Callable[[str, Binding], Control]] = {
    "slider": NumberSlider,
    "knob": NumberSlider,
    "dropdown": Dropdown,
    "cc_select": Dropdown,
    "tile_picker": Tiles,
    "toggle": Switch,
    "text_input": TextEntry,
}


@dataclass(frozen=True, slots=True)
class Cell:
    control: Control
    section: layout.Section | None = None
    binding: Binding | None = None
    weight: float = 1.0
    why_inert: str = ""
    """Why it writes nothing."""


@dataclass(frozen=True, slots=True)
class Band:
    """Controls that share a row, where there is room."""

    cells: list[Cell]
    is_grid: bool
    """Knobs and toggles line up in columns. Others share the width by weight."""


@dataclass(frozen=True, slots=True)
class Group:
    section: layout.Section
    bands: list[Band]


def groups_of(view: DeviceView, tab_index: int) -> list[Group]:
    tab, groups = view.plugin.ui.tabs[tab_index], []
    for s, section in enumerate(tab.sections):
        bands = []
        for row in rows(section, tab) if section.enabled else ():
            specs = [section.controls[c] for c in row]
            is_grid = len(row) > 1 and all(
                spec.type in ("knob", "toggle") and not spec.inline for spec in specs
            )
            bands.append(Band([_cell(view, section, (tab_index, s, c)) for c in row], is_grid))
        if bands:
            groups.append(Group(section, bands))
    return groups


def buttons_of(view: DeviceView, tab: layout.Tab | None) -> list[Cell]:
    return [
        Cell(Button(f"action {index}", view, action, index))
        for index, action in enumerate(view.plugin.ui.actions)
        if tab is None or action.shows_on(tab)
    ]


def _cell(view: DeviceView, section: layout.Section, place: Place) -> Cell:
    spec, key = section.controls[place[2]], str(place)
    binding, why = None, view.flaws.get(place) or why_unusable(view.plugin, spec)
    control: Control
    if why:
        control = Control(key, spec.label)
    elif spec.type == "action":
        control = Button(key, view, spec.as_action(), place)
    elif spec.type == "preset_picker":
        control = PresetPicker(key, view, spec)
    elif spec.type == "pressed_keys":
        control = PressedKeys(key, view, spec)
    elif spec.type == "custom_fingering_manager":
        control, why = Fingerings(key, view, spec), WHY_FINGERINGS_ARE_READ_ONLY
    else:
        binding = Binding(view, spec, view.plugin.parameter[spec.param])
        control, why = _EDITORS[spec.type](key, binding), binding.why_read_only
    control.group = section.title
    # A knob's size is its diameter, which has no meaning here.
    return Cell(control, section, binding, 1.0 if spec.type == "knob" else spec.size or 1.0, why)
