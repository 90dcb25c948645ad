"""Takes each key to its action.

Keys are handled here at once and in order. Through Textual's bindings, Ctrl+S could overtake the
letters typed just before it, which wait in the editor's own queue.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

from .keymap import ANYWHERE, Action, Section

if TYPE_CHECKING:
    from .app import Instrument

# These work even while a dialog is open.
_URGENT = {("sound", "panic"), ("app", "quit")}


@dataclass(frozen=True, slots=True)
class Offer:
    """An action that can run now."""

    section: Section
    action: Action
    keys: tuple[str, ...]
    run: Callable[[], object]


def targets(app: Instrument) -> list[object]:
    """What gets to see a key, innermost first. A widget can put parts before itself with `key_targets`."""
    if dialog := app.overlay.dialog:
        return [dialog, dialog.field] if dialog.field else [dialog]
    chain: list[object] = []
    for widget in app.focused.ancestors_with_self if app.focused else [app.current_tab]:
        chain += widget.key_targets() if hasattr(widget, "key_targets") else [widget]
    return chain


def offers(app: Instrument) -> Iterator[Offer]:
    """Every action that can run now, in the order in which they get a key."""
    places = [(scope, target) for target in targets(app) for scope in getattr(target, "SCOPES", ())]
    for place, target in [*places, (ANYWHERE, None)]:
        for section in app.keymap.sections_within(place):
            owners = (
                [owner for owner in app.all_features if section.scope in owner.SCOPES]
                if section.within
                else [target]
            )
            for action in section.actions:
                if place == ANYWHERE and app.overlay.dialog and (section.scope, action.name) not in _URGENT:
                    continue
                for owner in owners:
                    if run := getattr(owner, f"action_{action.name}", None):
                        yield Offer(section, action, app.keymap.keys(section.scope, action.name), run)


def press(app: Instrument, key: str, character: str | None) -> bool:
    """Whether the key was used. Text goes to whatever is being typed in, ahead of any action further out."""
    # Terminals report Alt+X with the character "x".
    is_text = character is not None and character.isprintable() and "alt+" not in key and "ctrl+" not in key
    if is_text and character and type_text(app, character):
        return True
    return any(key in offer.keys and offer.run() is not False for offer in offers(app))


def type_text(app: Instrument, text: str) -> bool:
    return any(
        hasattr(target, "type_text") and target.type_text(text) is not False for target in targets(app)
    )
