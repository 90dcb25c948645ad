"""A rounded border whose title names what is inside, or offers several views as tabs."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Self, cast

from rich.cells import cell_len
from rich.text import Text
from textual import events
from textual.containers import Container
from textual.geometry import Region
from textual.widget import Widget

from ...lang.diagnostics import printable

if TYPE_CHECKING:
    from ..app import Instrument

# Textual starts a title after the corner, one dash and one space, and keeps as much free at its end.
_TITLE_INSET = 3
_GAP = 2


class Frame(Container):
    """Shows one of its views at a time, under their `LABEL`s, unless `set_tabs` names others."""

    _is_retitling = False

    def __init__(self, *views: Widget, id: str | None = None, classes: str | None = None) -> None:
        super().__init__(*views, id=id, classes=classes)
        self.views = views
        self.current = views[0]
        for view in views[1:]:
            view.display = False
        self._labels = [getattr(view, "LABEL", "") for view in views]
        self._active = 0
        self._choose: Callable[[int], object] | None = None
        self._tab_ends: list[tuple[int, int]] = []
        self._note = ("", "")
        self._titled: object = None

    def show(self, view: Widget) -> None:
        if view is not self.current:
            self.current.display, view.display = False, True
            self.current, self._active = view, self.views.index(view)
            self.retitle()

    def relabel(self, view: Widget, label: str) -> None:
        self._labels[self.views.index(view)] = label
        self.retitle()

    def set_tabs(self, labels: Sequence[str], active: int, choose: Callable[[int], object]) -> None:
        self._labels, self._active, self._choose = list(labels), active, choose
        self.retitle()

    def set_note(self, text: str, roles: str = "muted") -> None:
        """Words in the bottom border."""
        self._note = (text, roles)
        self.retitle()

    def retitle(self) -> None:
        if not self.is_attached:
            return
        app = cast("Instrument", self.app)
        tabs = [self._tab(app, index) for index in range(len(self._labels))]
        room, first = self.outer_size.width - 2 * _TITLE_INSET, 0
        while first < self._active and sum(len(tab) + _GAP for tab in tabs[first : self._active + 1]) > room:
            first += 1
        self._tab_ends, end = [], _TITLE_INSET - 1
        for index in range(first, len(tabs)):
            end += cell_len(tabs[index].plain) + _GAP
            self._tab_ends.append((end, index))
        title = Text(" " * _GAP).join(tabs[first:])
        note = Text(printable(self._note[0]), app.colours.style(self._note[1]))
        if (title, note, note.style, app.colours) != self._titled:
            self._titled = (title, note, note.style, app.colours)
            self._is_retitling = True
            self.border_title, self.border_subtitle = title or None, note or None
            self._is_retitling = False

    def refresh(
        self, *regions: Region, repaint: bool = True, layout: bool = False, recompose: bool = False
    ) -> Self:
        """For a new title Textual would repaint all that is inside, on the first key after every save."""
        if self._is_retitling:
            width, height = self.outer_size
            regions = (Region(-1, -1, width, 1), Region(-1, height - 2, width, 1))
        return super().refresh(*regions, repaint=repaint, layout=layout, recompose=recompose)

    def _tab(self, app: Instrument, index: int) -> Text:
        label = printable(self._labels[index])
        is_active = index == self._active
        roles = ("primary bold" if self.has_focus_within else "text bold") if is_active else "muted"
        tab = Text.assemble((label, app.colours.style(roles)))
        view = self.views[index] if self._choose is None else self.current if is_active else None
        if app.is_jumping and (letter := getattr(view, "JUMP", "")):
            at = label.lower().find(letter) if self._choose is None else -1
            if at < 0:
                tab, at = Text(f"{letter} ") + tab, 0
            tab.stylize(app.colours.style("cursor bold"), at, at + 1)
        return tab

    def on_mount(self) -> None:
        self.retitle()

    def on_resize(self) -> None:
        self.retitle()

    def on_descendant_focus(self) -> None:
        self.retitle()

    def on_descendant_blur(self) -> None:
        self.retitle()

    def on_click(self, event: events.Click) -> None:
        x, y = event.screen_offset - self.region.offset
        if y != 0:
            return
        index = next((index for end, index in self._tab_ends if x < end), self._active)
        if self._choose:
            self._choose(index)
        cast("Instrument", self.app).go_to(self.current if self._choose else self.views[index])
