"""The monitor's record of what crossed each port. Its cost to clients does not grow with the traffic."""

from __future__ import annotations

import threading
from collections import deque
from dataclasses import dataclass, field

from .protocol import Traffic, TrafficLine
from .wire import BEND, CLOCK, CONTROL, KEY_PRESSURE, PRESSURE, Direction, Timed

KEPT_LINES = 128
KEPT_BYTES = 256


@dataclass(slots=True)
class _Record:
    lines: deque[TrafficLine] = field(default_factory=lambda: deque(maxlen=KEPT_LINES))
    messages: int = 0
    pulses: int = 0


class TrafficLog:
    def __init__(self) -> None:
        self._records: dict[tuple[Direction, str], _Record] = {}
        self._changed: set[tuple[Direction, str]] = set()
        self._lock = threading.Lock()

    def add(self, direction: Direction, port: str, messages: list[Timed]) -> None:
        with self._lock:
            record = self._records.get((direction, port)) or self._records.setdefault(
                (direction, port), _Record()
            )
            for at, data in messages:
                if data[0] == CLOCK:
                    record.pulses += 1
                    continue
                record.messages += 1
                count = 1
                # A sweep coming in would push everything else out of view. What we send is shown in full.
                if direction == "in" and record.lines and _continues(record.lines[-1].data, data):
                    count += record.lines.pop().count
                record.lines.append(TrafficLine(at, data[:KEPT_BYTES], len(data), count))
            self._changed.add((direction, port))

    def changes(self) -> list[Traffic]:
        with self._lock:
            changed, self._changed = [(key, self._records[key]) for key in self._changed], set()
            return [Traffic(*key, tuple(each.lines), each.messages, each.pulses) for key, each in changed]


def _continues(last: bytes, data: bytes) -> bool:
    kind = data[0] & 0xF0
    return last[0] == data[0] and (
        kind in (BEND, PRESSURE) or (kind in (CONTROL, KEY_PRESSURE) and last[1] == data[1])
    )
