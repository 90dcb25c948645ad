"""A module's notes on a MIDI output, as MPE."""

from __future__ import annotations

import heapq
import itertools
from collections.abc import Callable

from ..midi.wire import HeldNotes
from .destination import Destination
from .voicing import Event, Mpe

# What a port has been handed cannot be taken back, so this is also how late an edit or a pause is
# heard there. It is long enough to cover a busy moment in the session.
_HAND_OVER_SECONDS = 0.1


class MidiOut:
    """Holds events by frame, where they can be cancelled, until just before they are due."""

    def __init__(self, send: Callable[[bytes, int], object], rate: int) -> None:
        voicing = Mpe()
        self.destination = Destination(voicing, self._hold, rate)
        self.first_open_frame = 0
        self._send = send
        self._ahead = round(_HAND_OVER_SECONDS * rate)
        self._order = itertools.count()
        self._held: list[tuple[int, int, int, bytes]] = []
        self._set_up = voicing.set_up()
        self._sounding = HeldNotes()

    def hand_over(self, now: int) -> None:
        while self._held and self._held[0][0] < now + self._ahead:
            frame, _, _, data = heapq.heappop(self._held)
            # Left until the first note, by when the port has had time to open.
            while self._set_up:
                self._send(self._set_up.pop(0), frame - self._ahead // 4)
            self._send(data, frame)
            self._sounding.follow(data)
            self.first_open_frame = max(self.first_open_frame, frame + 1)

    def cancel(self, group: int, since: int) -> None:
        self._held = sorted(each for each in self._held if each[0] < since or each[2] != group)

    def abandon(self, now: int) -> None:
        """Ends whatever it has started, once all that was handed over has gone."""
        self._held.clear()
        for release in self._sounding.releases():
            self._send(release, now + self._ahead)

    def _hold(self, event: Event, frame: int, group: int) -> bool:
        assert isinstance(event, bytes)
        heapq.heappush(self._held, (frame, next(self._order), group, event))
        return True
