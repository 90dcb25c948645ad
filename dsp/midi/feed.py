"""Input on its way into the patch."""

from __future__ import annotations

import threading
from collections.abc import Callable

from .wire import CONTROL, KEY_PRESSURE, NOTE_OFF, NOTE_ON, Timed


class Feed:
    """One port's messages, each at its frame. `send` returns False while the patch's queue is full.

    What cannot be delivered is kept, but only the latest state of each key and controller. So the backlog
    is bounded, and yet no note is left on.
    """

    def __init__(self, frame_at: Callable[[float], int], send: Callable[[bytes, int], bool]) -> None:
        self._frame_at, self._send = frame_at, send
        self._frame = 0
        self._backlog: dict[bytes, Timed] = {}
        self._lock = threading.Lock()

    def put(self, messages: list[Timed]) -> None:
        with self._lock:
            while self._backlog and self._deliver(self._backlog[oldest := next(iter(self._backlog))]):
                del self._backlog[oldest]
            for message in messages:
                if self._backlog or not self._deliver(message):
                    subject = _subject(message.data)
                    self._backlog.pop(subject, None)
                    self._backlog[subject] = message

    def retry(self) -> None:
        if self._backlog:
            self.put([])

    def clear(self) -> None:
        with self._lock:
            self._backlog.clear()

    def _deliver(self, message: Timed) -> bool:
        # The clocks are estimated afresh all the time, and a note-off must not overtake its note-on.
        self._frame = max(self._frame, self._frame_at(message.time))
        return self._send(message.data, self._frame)


def _subject(data: bytes) -> bytes:
    kind = data[0] & 0xF0
    if kind == NOTE_ON:
        return bytes((NOTE_OFF | data[0] & 0x0F, data[1]))
    return data[:2] if kind in (NOTE_OFF, KEY_PRESSURE, CONTROL) else data[:1]
