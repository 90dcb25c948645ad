"""Textual's terminal driver, taught to write less, to count it, and to measure the line."""

from __future__ import annotations

import time
from functools import cached_property

from textual import events
from textual.drivers.linux_driver import LinuxDriver
from textual.message import Message

from .shadow import Shadow

_WHERE_IS_THE_CURSOR = "\x1b[6n"

# A terminal that has not answered by now never will, or the answer was lost.
_PATIENCE_SECONDS = 5.0


class Terminal(LinuxDriver):
    """SSH and the kernel buffer megabytes, so a slow link never blocks a write; it only falls behind.

    The one thing that shows how far behind is a question that the far terminal must answer.
    """

    bytes_written = 0
    round_trip = 0.0
    _asked_at: float | None = None
    _has_answered = False

    @cached_property
    def shadow(self) -> Shadow:
        return Shadow()

    def start_application_mode(self) -> None:
        self.shadow.forget()
        super().start_application_mode()  # type: ignore[no-untyped-call]

    def write(self, data: str) -> None:
        data = self.shadow.shortened(data, self._get_terminal_size())
        self.bytes_written += len(data.encode("utf-8", "replace"))
        super().write(data)

    def probe(self) -> None:
        """Mark this point in the output. `is_behind` holds until the terminal has drawn up to it."""
        if self._asked_at is None or time.monotonic() - self._asked_at > _PATIENCE_SECONDS:
            self._asked_at = time.monotonic()
            self.write(_WHERE_IS_THE_CURSOR)

    @property
    def is_behind(self) -> bool:
        asked_at = self._asked_at
        return self._has_answered and asked_at is not None and time.monotonic() - asked_at < _PATIENCE_SECONDS

    def process_message(self, message: Message) -> None:
        if not isinstance(message, events.CursorPosition):
            super().process_message(message)
        elif (asked_at := self._asked_at) is not None:
            self.round_trip, self._asked_at, self._has_answered = time.monotonic() - asked_at, None, True

    def disable_input(self) -> None:
        # An answer still on its way would be typed into the shell.
        deadline = time.monotonic() + 1
        while self.is_behind and time.monotonic() < deadline:
            time.sleep(0.005)
        self._asked_at = None
        super().disable_input()
