"""Finding things: the palette, help, jump mode, zoom and themes."""

from __future__ import annotations

from functools import partial

from textual.widget import Widget

from .. import config, dispatch
from ..feature import Feature
from ..keymap import ANYWHERE, Section, key_label
from ..widgets.canvas import Row, fit
from ..widgets.dialogs import Choice, Page, Picker, wrapped
from ..widgets.frame import Frame

_KEY_COLUMN = 20


class Navigation(Feature):
    SCOPES = ("go",)

    def action_palette(self) -> None:
        offers = [offer for offer in dispatch.offers(self.app) if offer.action.in_palette]
        choices = [Choice(o.action.title, o.run, key_label(o.keys[0]) if o.keys else "") for o in offers]
        choices += [choice for feature in self.app.all_features for choice in feature.commands()]
        self.app.show(Picker("Commands", choices))

    def commands(self) -> list[Choice]:
        app = self.app
        panes = [
            Choice(f"Show: {getattr(p, 'LABEL', '')}", partial(app.go_to, p)) for p in self._jumps().values()
        ]
        tabs = [Choice(f"Tab: {tab.label}", partial(app.show_tab, tab)) for tab in app.tabs]
        return [
            *panes,
            *tabs,
            *(Choice(f"Theme: {name}", partial(self._keep_theme, name)) for name in app.themes),
        ]

    def action_help(self) -> None:
        keymap = self.app.keymap
        places = [scope for target in dispatch.targets(self.app) for scope in getattr(target, "SCOPES", ())]
        sections = [section for place in [*places, ANYWHERE] for section in keymap.sections_within(place)]
        self.app.show(
            Page("Help", lambda width: [row for each in sections for row in self._help(each, width)][:-1])
        )

    def _help(self, section: Section, width: int) -> list[Row]:
        rows: list[Row] = [[(section.title, "primary bold")], *wrapped(section.help, width, "muted")]
        for action in section.actions:
            keys = " ".join(map(key_label, self.app.keymap.keys(section.scope, action.name)))
            if len(keys) > _KEY_COLUMN:
                rows.append([(f" {keys}", "accent")])
                keys = " "
            label = (" " + fit(keys or "in the palette", _KEY_COLUMN + 1), "accent" if keys else "muted")
            rows.append([label, (action.title, "")])
        return [*rows, []]

    def _jumps(self) -> dict[str, Widget]:
        panes = self.app.current_tab.query("*")
        jumps: dict[str, Widget] = {}
        for pane in panes:
            # Where a layout has two panes with one letter, only one of their frames is on the screen.
            if (letter := getattr(pane, "JUMP", "")) and (
                letter not in jumps or (pane.parent and pane.parent.display)
            ):
                jumps[letter] = pane
        return jumps

    def action_jump(self) -> None:
        self._set_jumping(True)
        self.app.next_key = self._jump

    def _jump(self, key: str) -> None:
        self._set_jumping(False)
        if pane := self._jumps().get(key):
            self.app.go_to(pane)
        elif tab := {str(number): tab for number, tab in enumerate(self.app.tabs, 1)}.get(key):
            self.app.show_tab(tab)

    def _set_jumping(self, is_jumping: bool) -> None:
        self.app.is_jumping = is_jumping
        self.app.retitle_frames()
        self.app.update_bars()

    def action_editor(self) -> None:
        self.app.go_to(self.app.patch_tab.editor)

    def action_parameters(self) -> None:
        self.app.go_to(self.app.patch_tab.parameters)

    def action_piano(self) -> None:
        self.app.go_to(self.app.patch_tab.piano)

    def action_next_pane(self) -> None:
        self.app.screen.focus_next()

    def action_previous_pane(self) -> None:
        self.app.screen.focus_previous()

    def action_next_tab(self) -> None:
        tabs = self.app.tabs
        self.app.show_tab(tabs[(tabs.index(self.app.current_tab) + 1) % len(tabs)])

    def action_zoom(self) -> None:
        tab, focused = self.app.current_tab, self.app.focused
        if zoomed := tab.query(".zoomed-in, .zoomed-out"):
            zoomed.remove_class("zoomed-in", "zoomed-out")
            return
        frame = (
            next((node for node in focused.ancestors if isinstance(node, Frame)), None) if focused else None
        )
        for node in frame.ancestors_with_self if frame else ():
            if node is tab or not isinstance(node, Widget):
                break
            node.add_class("zoomed-in")
            for sibling in node.siblings:
                sibling.add_class("zoomed-out")

    def action_theme(self) -> None:
        app, names = self.app, list(self.app.themes)
        choices = [Choice(n, partial(self._keep_theme, n), preview=partial(app.use_theme, n)) for n in names]
        before = app.colours.name
        app.show(Picker("Theme", choices, names.index(before), cancel=partial(app.use_theme, before)))

    def _keep_theme(self, name: str) -> None:
        self.app.use_theme(name)
        config.remember(theme=name)
        if self.app.config.theme not in ("", name):
            self.app.say(
                f"config.toml names the theme {self.app.config.theme}, which returns at the next start."
            )
