"""Actions, and which keys run them."""

from __future__ import annotations

import string
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from textual.keys import _character_to_key

ANYWHERE = "anywhere"


@dataclass(frozen=True, slots=True)
class Action:
    """Run by the method `action_<name>`. A method that returns False passes the key on."""

    name: str
    title: str
    keys: str = ""  # Textual's key names, separated by spaces; the first is the one shown
    footer: str = ""  # a word or two, to be offered in the footer
    in_palette: bool = True


@dataclass(frozen=True, slots=True)
class Section:
    """The actions of the pane or feature that lists `scope` in its `SCOPES`.

    A pane's keys work while the focus is in it. A feature's work `within` the pane of that scope, or
    `ANYWHERE`.
    """

    scope: str
    title: str
    actions: tuple[Action, ...]
    help: str = ""
    within: str = ""


class Keymap:
    def __init__(self, sections: Iterable[Section], rebound: Mapping[str, Sequence[str]]) -> None:
        """`rebound` maps `scope.name` to the keys that replace that action's own."""
        self.sections = tuple(sections)
        defaults = {
            f"{section.scope}.{action.name}": tuple(map(canonical, action.keys.split()))
            for section in self.sections
            for action in section.actions
        }
        self.unknown = sorted(set(rebound) - set(defaults))
        chosen = {name: tuple(map(canonical, keys)) for name, keys in rebound.items() if name in defaults}
        self._keys = defaults | chosen
        # The user's choice takes its key from whatever had it by default in the same place.
        places = {section.scope: section.within or section.scope for section in self.sections}
        for name, keys in chosen.items():
            place = places[name.partition(".")[0]]
            for other in defaults.keys() - chosen.keys():
                if places[other.partition(".")[0]] == place:
                    self._keys[other] = tuple(key for key in self._keys[other] if key not in keys)

    def keys(self, scope: str, name: str) -> tuple[str, ...]:
        return self._keys[f"{scope}.{name}"]

    def label(self, scope: str, name: str) -> str:
        """The action's first key as the screen writes it, or nothing if it has none."""
        keys = self.keys(scope, name)
        return key_label(keys[0]) if keys else ""

    def sections_within(self, place: str) -> list[Section]:
        return [section for section in self.sections if (section.within or section.scope) == place]


def canonical(key: str) -> str:
    """One name for a key, whether a user wrote it as `Ctrl+/` or a terminal sent it as `ctrl+slash`."""
    *modifiers, name = key.split("+") if key != "+" else [key]
    name = _NAMES.get(name) or (name.lower() if modifiers or len(name) > 1 else name)
    key = "+".join([*sorted(modifier.lower() for modifier in modifiers), name])
    return _ALIASES.get(key, key)


def character_of(key: str) -> str | None:
    return key if len(key) == 1 else _CHARACTERS.get(key)


_NAMES = {character: _character_to_key(character) for character in string.punctuation}
_CHARACTERS = {name: character for character, name in _NAMES.items()}
# Most terminals cannot tell these pairs apart.
_ALIASES = {"ctrl+underscore": "ctrl+slash", "ctrl+at": "ctrl+space"}
_LABELS = {
    "up": "↑",
    "down": "↓",
    "left": "←",
    "right": "→",
    "pageup": "PgUp",
    "pagedown": "PgDn",
    "escape": "Esc",
    "delete": "Del",
    "backspace": "Bksp",
    "space": "Space",
    "enter": "Enter",
    "tab": "Tab",
}
_MODIFIERS = {"ctrl": "^", "alt": "Alt+", "shift": "⇧"}


def key_label(key: str) -> str:
    *modifiers, name = key.split("+")
    name = _LABELS.get(name) or character_of(name) or name.capitalize()
    if modifiers and len(name) == 1:
        name = name.upper()
    return "".join(_MODIFIERS.get(modifier, f"{modifier}+") for modifier in modifiers) + name
