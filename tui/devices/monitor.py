"""Lists of MIDI messages: those that crossed the ports, and those that a sandbox holds."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import ClassVar, NamedTuple

from ...dsp.midi.protocol import Traffic, TrafficLine
from ...dsp.midi.wire import SYSEX, Direction, describe, to_hex
from ..widgets.canvas import Row, fit
from ..widgets.dialogs import Page, wrapped
from ..widgets.listing import Listing
from .view import DeviceView

_WORDS_WIDTH = 22
_ROOM_FOR_TOTALS = 5


class _Entry(NamedTuple):
    line: TrafficLine
    direction: Direction
    port: str


def _message(data: bytes, length: int, width: int) -> Row:
    # A frame's bytes say more than any words, so they get the room.
    words = f"SysEx {length:<3} " if data[0] == SYSEX else fit(describe(data), _WORDS_WIDTH)
    return [(words, ""), (fit(to_hex(data), max(0, width - len(words))).rstrip(), "muted")]


def _bytes_page(title: str, data: bytes, length: int) -> Page:
    rest = f"\n… and {length - len(data)} more" if length > len(data) else ""
    return Page(title, lambda width: wrapped(to_hex(data) + rest, min(width, 16 * 3)))


class Monitor(Listing):
    SCOPES: ClassVar[tuple[str, ...]] = ("monitor", "list")
    LABEL = "Monitor"
    JUMP = "m"
    EMPTY = "No MIDI yet."

    def __init__(self, shows: Callable[[Direction, str], bool] | None = None) -> None:
        """Without `shows`, it lists every port, by name."""
        super().__init__()
        self._shows = shows
        self._traffic: dict[tuple[Direction, str], Traffic] = {}
        self._entries: list[_Entry] | None = None
        self._is_frozen = False
        self._cleared_at = 0.0

    def on_mount(self) -> None:
        self.instrument.session.subscribe(Traffic, self._update, self)

    def _update(self, traffic: Traffic) -> None:
        self._traffic[traffic.direction, traffic.port] = traffic
        if not self._is_frozen and (self._shows is None or self._shows(traffic.direction, traffic.port)):
            self._entries = None
            self.redraw()

    def _listed(self) -> list[_Entry]:
        if self._entries is None:
            entries = [_Entry(line, t.direction, t.port) for t in self._shown() for line in t.lines]
            recent = (entry for entry in entries if entry.line.time > self._cleared_at)
            self._entries = sorted(recent, key=lambda entry: entry.line.time)[::-1]
        return self._entries

    def draw(self, width: int, height: int) -> list[Row]:
        shown = self._shown()
        if not shown or height < _ROOM_FOR_TOTALS:
            return super().draw(width, height)
        rows = super().draw(width, height - 1)
        messages, pulses = sum(each.messages for each in shown), sum(each.pulses for each in shown)
        totals: Row = [(f" messages: {messages:,}   clock pulses: {pulses:,}", "muted")]
        return [*rows, *[[]] * (height - 1 - len(rows)), totals]

    def _shown(self) -> list[Traffic]:
        return [each for key, each in self._traffic.items() if self._shows is None or self._shows(*key)]

    def count(self) -> int:
        return len(self._listed())

    def row(self, index: int, width: int) -> Row:
        line, direction, port = self._listed()[index]
        row: Row = [(" ← ", "good") if direction == "in" else (" → ", "accent")]
        name = 0 if self._shows else min(24, width // 4)
        count = f" ×{line.count}" if line.count > 1 else ""
        row.append((fit(port, name - 1) + " " if name else "", "muted"))
        return [*row, *_message(line.data, line.length, width - 3 - name - len(count)), (count, "warning")]

    def action_choose(self) -> None:
        if self.count():
            line, direction, port = self._listed()[min(self.cursor, self.count() - 1)]
            self.instrument.show(
                _bytes_page(f"{'From' if direction == 'in' else 'To'} {port}", line.data, line.length)
            )

    def action_freeze(self) -> None:
        self._is_frozen, self._entries = not self._is_frozen, None
        self._listed()
        self.instrument.say("The monitor is frozen" if self._is_frozen else "The monitor runs")
        self.redraw()

    def action_clear(self) -> None:
        self._cleared_at, self._entries = time.monotonic(), None
        self.redraw()


class SandboxQueue(Listing):
    LABEL = "Queue"
    JUMP = "q"
    EMPTY = "In the sandbox, messages for the device wait here until you send them."

    def __init__(self, view: DeviceView) -> None:
        super().__init__()
        self._view = view

    def count(self) -> int:
        status = self._view.status
        return len(status.queued) + (status.queued_count > len(status.queued))

    def row(self, index: int, width: int) -> Row:
        status = self._view.status
        if index == len(status.queued):
            return [(f"     and {status.queued_count - index} more", "muted")]
        data = status.queued[index]
        return [(f"{index + 1:>4} ", "faint"), *_message(data, len(data), width - 5)]

    def action_choose(self) -> None:
        for data in self._view.status.queued[self.cursor : self.cursor + 1]:
            self.instrument.show(_bytes_page("Queued", data, len(data)))
