"""Shows the address of the patch's web view."""

from __future__ import annotations

import textwrap

from ...dsp.view.messages import ServeView, ViewAddress
from ...dsp.view.tunnel import tunnel_command
from ..feature import Feature
from ..keymap import ANYWHERE, Action, Section
from ..widgets.canvas import Row
from ..widgets.dialogs import Page

SECTION = Section(
    "view",
    "Web view",
    (Action("serve", "Show the patch's web view in a browser", "alt+w f11"),),
    within=ANYWHERE,
)


class View(Feature):
    SCOPES = ("view",)

    def start(self) -> None:
        self.app.session.subscribe(ViewAddress, self._show)

    def action_serve(self) -> None:
        self.app.session.send(ServeView())

    def _show(self, address: ViewAddress) -> None:
        if address.problem:
            self.app.say(address.problem, "error")
            return
        paragraphs = [("Open this in a browser:", "text"), (address.url, "accent")]
        if tunnel := tunnel_command(address.port):
            paragraphs[:0] = [("On your own computer, first run:", "text"), (tunnel, "accent"), ("", "text")]
        paragraphs += [
            ("", "text"),
            ("The address is on the clipboard, if your terminal allows that.", "muted"),
        ]

        def rows(width: int) -> list[Row]:
            return [
                [(line, role)]
                for text, role in paragraphs
                for line in textwrap.wrap(text, max(width, 1), break_on_hyphens=False) or [""]
            ]

        self.app.copy_to_clipboard(address.url)
        self.app.show(Page("Web view", rows))
