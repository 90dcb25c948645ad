"""Saving, and the three ways for the screen to end: quit, detach, and a terminal that hangs up."""

from __future__ import annotations

import asyncio
import os
import select
import signal
import sys
import threading

from ...dsp.session.protocol import Ended, Stop
from ..feature import Feature
from ..widgets.dialogs import Choice, Menu

_HUNG_UP = 128 + signal.SIGHUP
# How long the event loop gets to put unsaved text away, should it be stuck writing to a dead terminal.
_GRACE_SECONDS = 2.0


class Lifecycle(Feature):
    SCOPES = ("app",)

    def start(self) -> None:
        self.app.session.subscribe(Ended, self._ended)
        if not self.app.is_headless:
            self._watch_the_terminal()

    def _ended(self, ended: Ended) -> None:
        self._stop_features()
        farewell = f"The session has ended: {ended.reason}" if ended.reason else "The session has ended."
        self.app.exit(farewell, return_code=int(ended.is_lost))

    def action_save(self) -> None:
        self.app.current_tab.save()

    def action_quit(self) -> None:
        unsaved = [tab for tab in self.app.tabs if tab.unsaved]
        if not unsaved:
            self._quit()
            return
        choices = [
            Choice("Save and quit", self._save_and_quit),
            Choice("Quit without saving", self._discard_and_quit),
            Choice("Detach, and leave the sound playing", self.action_detach),
            Choice("Cancel", lambda: None),
        ]
        names = ", ".join(tab.label for tab in unsaved)
        self.app.show(Menu("Quit", f"There are unsaved edits in {names}.", choices))

    def _save_and_quit(self) -> None:
        for tab in self.app.tabs:
            if tab.unsaved:
                tab.save()
        if not any(tab.unsaved for tab in self.app.tabs):
            self._quit()

    def _discard_and_quit(self) -> None:
        for tab in self.app.tabs:
            tab.discard()
        self._quit()

    def _quit(self) -> None:
        self._stop_features()
        self.app.session.send(Stop())
        self.app.exit("")

    def action_detach(self) -> None:
        self._stop_features()
        self.app.exit(f"Still playing. Come back with: cmaj-tui attach {self.app.session.name}")

    def _stop_features(self) -> None:
        for feature in self.app.all_features:
            self.app.guarded(feature.stop)

    def _watch_the_terminal(self) -> None:
        """Textual reads a closed terminal in a tight loop, and no SIGHUP comes under `nohup` or `setsid`."""
        loop = asyncio.get_running_loop()
        loop.add_signal_handler(signal.SIGHUP, self._hang_up)
        loop.add_signal_handler(signal.SIGTERM, self.action_detach)

        def wait_for_hang_up() -> None:
            poller = select.poll()
            poller.register(sys.stdin.fileno(), select.POLLHUP)
            if not poller.poll()[0][1] & select.POLLNVAL:  # macOS cannot poll a terminal
                os.kill(os.getpid(), signal.SIGHUP)
                threading.Event().wait(_GRACE_SECONDS)
                os._exit(_HUNG_UP)

        threading.Thread(target=wait_for_hang_up, name="hang-up", daemon=True).start()

    def _hang_up(self) -> None:
        try:
            self._stop_features()
            self.app.session.finish()
        finally:
            os._exit(_HUNG_UP)  # an orderly exit would wait to restore a terminal that is not there
