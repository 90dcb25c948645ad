"""The instrument's screen: tabs between a top bar and a footer, and the services that they share."""

from __future__ import annotations

import contextlib
import os
import traceback
from collections.abc import Callable
from importlib import resources
from pathlib import Path, PurePath
from typing import ClassVar, TypeVar

from textual import events
from textual.app import App, ComposeResult
from textual.screen import Screen
from textual.widget import Widget

from ..dsp import folders
from ..dsp.failure import Failure
from ..dsp.session.protocol import Notice, Open, UpToDate
from ..lang.diagnostics import Severity
from . import config, dispatch
from .editor.workspace import Workspace
from .feature import Feature
from .features.registry import FEATURES, SECTIONS
from .keymap import Keymap, canonical
from .link import Connection, Link
from .panes.bars import Footer, TopBar
from .panes.patch_tab import PatchTab
from .panes.status import StatusLine
from .terminal import Terminal
from .theme import COLOURLESS_THEME, DEFAULT_THEME, load_themes
from .widgets.canvas import Canvas
from .widgets.dialogs import Dialog
from .widgets.frame import Frame
from .widgets.overlay import Overlay
from .widgets.tab import Stack, Tab

F = TypeVar("F", bound=Feature)
T = TypeVar("T")


class _Backdrop(Screen[None], inherit_bindings=False):
    BLANK = True


class Instrument(App[str], inherit_bindings=False):
    """`run` returns a line for the command to print once the screen has gone."""

    CSS_PATH: ClassVar[list[str | PurePath]] = ["app.tcss", "devices/devices.tcss", "notes/tab.tcss"]
    TITLE = "cmaj-tui"
    ENABLE_COMMAND_PALETTE = False
    ALLOW_SELECT = False
    AUTO_FOCUS = None

    def __init__(self, connection: Connection, warning: str = "") -> None:
        """`warning` is shown once the session has answered."""
        if not os.environ.get("NO_COLOR"):
            os.environ.pop("NO_COLOR", None)  # an empty value means nothing, though Textual heeds it
        # Otherwise Textual replaces the terminal's own colours, and takes NO_COLOR to mean shades of grey.
        super().__init__(driver_class=Terminal, ansi_color=True)
        self.complaints: list[str] = []  # about the user's config and themes
        self.session = Link(connection, self.guarded)
        self.next_key: Callable[[str], object] | None = None  # takes the next key, whatever it is
        self.pressed_key = ""  # for an action that has several keys with different meanings
        self.pressed_at = 0.0  # when it was read from the terminal, on the monotonic clock
        self.is_jumping = False
        self._last_fault, self._warning = "", warning
        self._read_preferences()
        self.overlay, self.top_bar, self.footer = Overlay(), TopBar(), Footer()
        self.patch_tab = PatchTab()
        self.tabs: list[Tab] = [self.patch_tab]
        self.current_tab: Tab = self.patch_tab
        self.all_features = [feature(self) for feature in FEATURES]
        self.workspace = self.feature(Workspace)

    @property
    def terminal(self) -> Terminal | None:
        """None when there is no real one, as in tests."""
        return self._driver if isinstance(self._driver, Terminal) else None

    def _read_preferences(self) -> None:
        self.config = config.Config()
        theme_folders = [Path(str(resources.files("cmaj.themes")))]
        try:
            theme_folders.append(folders.config() / "themes")
            self.config = config.read_config()
        except Failure as failure:
            self.complaints += [problem.message for problem in failure.diagnostics]
        self.keymap = Keymap(SECTIONS, self.config.rebound())
        self.complaints += [f"config.toml: there is no action named {name}" for name in self.keymap.unknown]
        self.themes, complaints = load_themes(theme_folders)
        self.complaints += complaints
        for theme in self.themes.values():
            self.register_theme(theme.for_textual())
        name = self.config.theme or config.remembered().theme or DEFAULT_THEME
        if name not in self.themes:
            self.complaints.append(f"there is no theme named {name}")
            name = DEFAULT_THEME
        self.colours = self.themes[COLOURLESS_THEME if self.no_color else name]
        self.theme = self.colours.for_textual().name

    def get_theme_variable_defaults(self) -> dict[str, str]:
        return {"faint": "gray"}

    def get_default_screen(self) -> Screen[None]:
        return _Backdrop(id="_default")

    def compose(self) -> ComposeResult:
        yield self.top_bar
        yield Stack(self.patch_tab, id="tabs")
        yield StatusLine()
        yield self.footer
        yield self.overlay

    def on_mount(self) -> None:
        self.session.subscribe(Notice, lambda notice: self.say(notice.text, notice.severity))
        self.session.subscribe(UpToDate, self._connected)
        for feature in self.all_features:
            feature.start()
        self.show_tab(self.patch_tab)
        self.run_worker(self.session.listen())

    def _connected(self, _: UpToDate) -> None:
        for feature in self.all_features:
            self.guarded(feature.connected)
        if self._warning:
            self.say(self._warning, "warning")
            self._warning = ""

    def feature(self, kind: type[F]) -> F:
        return next(feature for feature in self.all_features if isinstance(feature, kind))

    def open_path(self, path: Path) -> None:
        """Open a patch, a source file, a module or a plugin. What no feature takes goes to the session."""
        if not any(feature.open(path) for feature in self.all_features):
            self.session.send(Open(str(path.absolute())))

    def guarded(self, job: Callable[[], T]) -> T | None:
        """Run `job`. A fault in one action must not take the screen away in front of an audience."""
        try:
            return job()
        except Failure as failure:
            self.say(failure.diagnostics[0].message, "error")
        except Exception as error:
            if self.is_headless:
                raise
            self._report_fault(error)
        return None

    def _report_fault(self, error: Exception) -> None:
        """Once for each fault, since one met while drawing would come again with every frame."""
        details = "".join(traceback.format_exception(error))
        if details != self._last_fault:
            self._last_fault = details
            self.say(f"Internal error: {error!r}. The details are in screen.log.", "error")
            with contextlib.suppress(OSError, Failure), (folders.state() / "screen.log").open("ab") as log:
                log.write(details.encode("utf-8", "replace"))

    def say(self, text: str, severity: Severity = "note") -> None:
        """Show a line in the footer. Warnings and errors are kept in the console too."""
        self.footer.say(text, severity)
        if severity != "note":
            self.patch_tab.console.add_message(text, severity)

    def show(self, dialog: Dialog) -> None:
        self.overlay.open(dialog)

    def update_bars(self) -> None:
        self.top_bar.redraw()
        self.footer.redraw()

    def use_theme(self, name: str) -> None:
        self.colours = self.themes[name]
        self.theme = self.colours.for_textual().name
        for canvas in self.query(Canvas):
            canvas.redraw()
        self.retitle_frames()

    def retitle_frames(self) -> None:
        for frame in self.query(Frame):
            frame.retitle()

    # Tabs and focus

    def add_tab(self, tab: Tab, *, show: bool = True) -> None:
        self.tabs.append(tab)
        tab.display = False
        mounting = self.query_one("#tabs").mount(tab)

        async def finish() -> None:
            await mounting
            if show and tab in self.tabs:
                self.show_tab(tab)

        self.call_next(finish)
        self.update_bars()

    def remove_tab(self, tab: Tab) -> None:
        if tab is self.current_tab:
            self.show_tab(self.patch_tab)
        self.tabs.remove(tab)
        tab.remove()
        self.update_bars()

    def show_tab(self, tab: Tab) -> None:
        if tab is not self.current_tab:
            self.current_tab.last_focused = self.focused
            self.current_tab.display, tab.display, self.current_tab = False, True, tab
        last = tab.last_focused
        panes = (
            [last] if last and tab in last.ancestors else [each for each in tab.query("*") if each.can_focus]
        )
        if not (self.focused and tab in self.focused.ancestors):
            self.screen.set_focus(next((pane for pane in panes if pane.display), None), scroll_visible=False)
        self.update_bars()

    def go_to(self, pane: Widget) -> None:
        """Bring `pane` into view, in whatever tab and frame it is, and give it the keys."""
        for ancestor in pane.ancestors:
            if isinstance(ancestor, Tab):
                self.show_tab(ancestor)
            if isinstance(ancestor, Frame) and pane in ancestor.views:
                ancestor.show(pane)
            if ancestor.has_class("zoomed-out"):
                self.query(".zoomed-in, .zoomed-out").remove_class("zoomed-in", "zoomed-out")
        self.screen.set_focus(pane, scroll_visible=False)
        self.update_bars()

    # Input

    async def on_event(self, event: events.Event) -> None:
        if isinstance(event, events.Key | events.Paste) and not event.is_forwarded:
            self.app_focus = True
            was_used = self.guarded(lambda: self._take(event))
            if dialog := self.overlay.dialog:
                self.guarded(dialog.after_key)
                self.overlay.place()
            elif isinstance(self.focused, Canvas):
                self.guarded(self.focused.after_key)
            if was_used is not False or dialog:
                return
        is_outside = isinstance(event, events.MouseDown) and not self.overlay.region.contains(
            event.x, event.y
        )
        if is_outside and self.overlay.dialog:
            self.overlay.dialog.action_cancel()
        await super().on_event(event)

    def _take(self, event: events.Key | events.Paste) -> bool:
        self.footer.forget()
        if isinstance(event, events.Paste):
            return dispatch.type_text(self, event.text.replace("\r\n", "\n").replace("\r", "\n"))
        key = canonical(event.key)
        self.pressed_key, self.pressed_at = key, event.time
        take, self.next_key = self.next_key, None
        if take:
            take(key)
            if key not in self.keymap.keys("sound", "panic"):
                return True
        return dispatch.press(self, key, event.character)

    def on_descendant_focus(self) -> None:
        self.update_bars()

    def on_resize(self) -> None:
        if self.terminal:
            self.terminal.shadow.forget()
            self.refresh()
        self.call_after_refresh(self.overlay.place)
