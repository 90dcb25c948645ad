"""A module's notes on a MIDI output, as MPE."""

from __future__ import annotations

import heapq
import itertools
from collections.abc import Callable

from .destination import Destination
from .voicing import Event, Mpe

# What a port has been handed cannot be taken back, so this is also how late an edit or a pause is
# heard there. It is long enough to cover a busy moment in the session.
_HAND_OVER_SECONDS = 0.1


class MidiOut:
    """Holds events by frame, where they can be cancelled, until just before they are due."""

    def __init__(self, send: Callable[[bytes, int], object], rate: int, now: int) -> None:
        voicing = Mpe()
        self.destination = Destination(voicing, self._hold, rate)
        self._send = send
        self._ahead = round(_HAND_OVER_SECONDS * rate)
        self._order = itertools.count()
        self._held: list[tuple[int, int, int, bytes]] = []
        self._handed_until = now
        for message in voicing.set_up():
            send(message, now)

    def hand_over(self, now: int) -> None:
        self._handed_until = max(self._handed_until, now + self._ahead)
        while self._held and self._held[0][0] < self._handed_until:
            frame, _, _, data = heapq.heappop(self._held)
            self._send(data, frame)

    def first_open_frame(self) -> int:
        return self._handed_until

    def cancel(self, group: int | None, since: int = 0) -> None:
        """With no `group`, every one."""
        self._held = sorted(each for each in self._held if each[0] < since or group not in (None, each[2]))

    def _hold(self, event: Event, frame: int, group: int) -> bool:
        assert isinstance(event, bytes)
        heapq.heappush(self._held, (frame, next(self._order), group, event))
        return True
