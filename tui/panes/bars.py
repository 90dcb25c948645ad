"""The top bar, with the tabs, and the footer, with the keys that matter now or the latest message."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from textual import events
from textual.timer import Timer

from ...lang.diagnostics import Severity
from .. import dispatch
from ..keymap import ANYWHERE, key_label
from ..widgets.canvas import Canvas, Row, fit, spread, width_of

SEVERITY_ROLES: dict[Severity, str] = {"error": "error", "warning": "warning", "note": "accent"}

# Errors and warnings stay until the next key press.
_NOTE_SECONDS = 3.0
_WIDEST_TAB = 20


class _Bar(Canvas):
    BASE = "text panel"

    def __init__(self) -> None:
        super().__init__()
        self._buttons: list[tuple[int, int, Callable[[], object]]] = []

    def _add_button(self, row: Row, button: Row, press: Callable[[], object]) -> None:
        self._buttons.append((width_of(row), width_of(row + button), press))
        row += button

    def on_click(self, event: events.Click) -> None:
        for start, end, press in self._buttons:
            if start <= event.x < end:
                self.instrument.guarded(press)
                return


class TopBar(_Bar):
    def draw(self, width: int, height: int) -> list[Row]:
        app, self._buttons = self.instrument, []
        right: Row = []
        for feature in reversed(app.all_features):
            if status := feature.status():
                right += [(" ", ""), *status, (" ", "")]
        buttons: list[Row] = []
        for number, tab in enumerate(app.tabs, 1):
            label = fit(tab.label, _WIDEST_TAB).rstrip() + (" ●" if tab.unsaved else "")
            badge = [(str(number), "cursor bold")] if app.is_jumping else []
            buttons.append([*badge, (f" {label} ", "badge" if tab is app.current_tab else "muted")])
        row: Row = [(" ∿ cmaj ", "accent bold")]
        first, current = 0, app.tabs.index(app.current_tab)
        while first < current and sum(map(width_of, [row, right, *buttons[first : current + 1]])) > width:
            first += 1
        for tab, button in list(zip(app.tabs, buttons, strict=True))[first:]:
            self._add_button(row, button, partial(app.show_tab, tab))
        return [spread(row, right, width)]


class Footer(_Bar):
    def __init__(self) -> None:
        super().__init__()
        self._message: Row = []
        self._timer: Timer | None = None

    def say(self, text: str, severity: Severity) -> None:
        self.forget()
        self._message = [(f" {text}", SEVERITY_ROLES[severity])]
        if severity == "note" and self.is_mounted:
            self._timer = self.set_timer(_NOTE_SECONDS, self.forget)
        self.redraw()

    def forget(self) -> None:
        if self._timer:
            self._timer.stop()
        if self._message:
            self.redraw()
        self._message, self._timer = [], None

    def draw(self, width: int, height: int) -> list[Row]:
        self._buttons = []
        if self._message:
            return [spread(self._message, [], width)]
        if self.instrument.is_jumping:
            return [
                [(" Jump: ", "accent bold"), ("press a lit letter for a pane, or a digit for a tab", "muted")]
            ]
        offered = [offer for offer in dispatch.offers(self.instrument) if offer.action.footer and offer.keys]
        fitting, room = [], width
        for offer in sorted(offered, key=_precedence):
            if (cells := width_of(_hint(offer))) <= room:
                fitting.append(offer)
                room -= cells
        row: Row = []
        for offer in offered:
            if offer in fitting:
                self._add_button(row, _hint(offer), offer.run)
        return [row]


def _precedence(offer: dispatch.Offer) -> int:
    """When room is short: panic and the keys that lead to all the rest, then the pane's, then the others."""
    if offer.section.within != ANYWHERE:
        return 1
    return 0 if offer.action.name in ("panic", "palette", "help") else 2


def _hint(offer: dispatch.Offer) -> Row:
    keys = offer.keys
    label = f"{keys[0]}-{keys[-1]}" if len(keys) > 2 and all(map(str.isdigit, keys)) else key_label(keys[0])
    return [(f" {label}", "accent bold"), (f" {offer.action.footer} ", "muted")]
