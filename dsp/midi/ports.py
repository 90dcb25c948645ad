"""Ports by name, whether or not they are plugged in.

One thread reads the inputs, sends what has come due and looks for ports that came or went. Listeners run
on it and must be brief. Every method may be called from any thread.
"""

from __future__ import annotations

import heapq
import itertools
import logging
import threading
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from .system import MidiError, MidiSystem, Port, open_system
from .wire import SYSEX, Direction, HeldNotes, Timed, is_well_formed, silence

POLL_INTERVAL = 0.001
# After this long without input, the poll slows, to spare the battery.
_IDLE_AFTER, _IDLE_POLL_INTERVAL = 10.0, 0.004
# RtMidi says nothing when a port comes or goes, so the list is read this often.
_SCAN_INTERVAL = 0.25
_RETRY_INTERVAL = 2.0

_log = logging.getLogger(__name__)


@dataclass(frozen=True, slots=True)
class MidiStatus:
    system: str = ""
    """The back end's name, or empty when there is none."""
    problem: str = ""
    """What is missing and how to get it, or what last failed."""
    inputs: tuple[str, ...] = ()
    outputs: tuple[str, ...] = ()


@dataclass(slots=True, eq=False)
class Listener:
    """Keeps open the ports that it wants. Call `Ports.refresh` when its answers change."""

    wants: Callable[[Direction, str], bool] = lambda direction, name: False
    received: Callable[[str, list[Timed]], None] = lambda name, messages: None
    """Input from a wanted port. When the port goes, the notes that it left on end here too."""
    changed: Callable[[MidiStatus], None] = lambda status: None
    """Called once the wanted ports among the new ones are open."""
    tap: Callable[[Direction, str, list[Timed]], None] = lambda direction, name, messages: None
    """All traffic, whoever wanted it."""


@dataclass(slots=True)
class _Open:
    port: Port
    listeners: list[Listener]
    held: HeldNotes = field(default_factory=HeldNotes)


class _Due(NamedTuple):
    time: float
    order: int
    port: str
    data: bytes
    owner: object


def midi_status() -> MidiStatus:
    """What this machine has now. Opens no port."""
    ports = Ports()
    ports.start()
    status = ports.settle()
    ports.close()
    return status


class Ports:
    def __init__(self) -> None:
        self.status = MidiStatus()
        self._system: MidiSystem | None = None
        self._listeners: list[Listener] = []
        self._open: dict[Direction, dict[str, _Open]] = {"in": {}, "out": {}}
        self._problem = ""
        self._next_scan = 0.0
        self._last_input = 0.0

        self._wake = threading.Condition()
        self._due: list[_Due] = []
        self._order = itertools.count()
        self._requests: list[Callable[[], None]] = []
        self._closing = False
        self._thread = threading.Thread(target=self._run, name="midi", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def settle(self) -> MidiStatus:
        """Waits until the ports have been listed afresh, and the wanted ones are open."""
        done = threading.Event()
        self.refresh()
        self._request(done.set)
        done.wait()
        return self.status

    def close(self) -> None:
        """Sends what is due, and ends the notes that we left sounding."""
        with self._wake:
            self._closing = True
            self._wake.notify()
        if self._thread.is_alive():
            self._thread.join()

    def listen(self, listener: Listener) -> None:
        self._listeners = [*self._listeners, listener]
        self.refresh()

    def refresh(self) -> None:
        self._request(self._scan)

    def send(self, name: str, data: bytes, at: float | None = None, owner: object = None) -> None:
        """Sends at `at` on the scale of `time.monotonic()`, or at once; equal times keep their order.

        Some listener must want the port. Malformed messages, and those for an absent port, are dropped.
        """
        self.send_all(name, [Timed(time.monotonic() if at is None else at, data)], owner)

    def send_all(self, name: str, messages: Iterable[Timed], owner: object = None) -> None:
        with self._wake:
            for at, data in messages:
                if is_well_formed(data):
                    heapq.heappush(self._due, _Due(at, next(self._order), name, data, owner))
            self._wake.notify()

    def cancel(self, owner: object) -> None:
        """Forgets what `owner` queued that has not gone yet."""
        with self._wake:
            self._due = sorted(entry for entry in self._due if entry.owner is not owner)

    def panic(self) -> None:
        """Forgets queued channel messages and silences every open output."""
        with self._wake:
            self._due = sorted(entry for entry in self._due if entry.data[0] >= SYSEX)
        self._request(self._silence)

    def _request(self, job: Callable[[], None]) -> None:
        with self._wake:
            if job not in self._requests:
                self._requests.append(job)
            self._wake.notify()

    def _run(self) -> None:
        closing = False
        while not closing:
            with self._wake:
                if not (self._requests or self._closing):
                    self._wake.wait(self._pause())
                now, closing = time.monotonic(), self._closing
                requests, self._requests = self._requests, []
            if now >= self._next_scan or (self._system and self._system.stopped):
                requests.insert(0, self._scan)
            for job in requests:
                _call(job)
            self._send_due(now)
            self._read()
        if self._system:
            self._keep_only(self._system, {"in": {}, "out": {}})
            self._system.close()

    def _pause(self) -> float:
        now = time.monotonic()
        until = min(self._next_scan, self._due[0].time) if self._due else self._next_scan
        if self._open["in"]:
            idle = now - self._last_input > _IDLE_AFTER
            until = min(until, now + (_IDLE_POLL_INTERVAL if idle else POLL_INTERVAL))
        return max(0.0, until - now)

    def _send_due(self, now: float, only: str | None = None) -> None:
        with self._wake:
            due = []
            while self._due and self._due[0].time <= now:
                due.append(heapq.heappop(self._due))
            for entry in due:
                if only not in (None, entry.port):
                    heapq.heappush(self._due, entry)
        for entry in due:
            if only in (None, entry.port):
                self._write(entry.port, [entry.data])

    def _read(self) -> None:
        for name, opened in self._open["in"].items():
            if messages := opened.port.read():
                self._last_input = messages[-1].time
                for message in messages:
                    opened.held.follow(message.data)
                for listener in opened.listeners:
                    _call(listener.received, name, messages)
                for listener in self._listeners:
                    _call(listener.tap, "in", name, messages)

    def _write(self, name: str, messages: list[bytes]) -> None:
        opened = self._open["out"].get(name)
        if opened is None or self._system is None or self._system.stopped:
            return
        sent = []
        for data in messages:
            try:
                opened.port.write(data)
            except MidiError as error:
                self._problem = str(error)
            else:
                opened.held.follow(data)
                sent.append(Timed(time.monotonic(), data))
        for listener in self._listeners:
            _call(listener.tap, "out", name, sent)

    def _silence(self) -> None:
        # Not every instrument obeys All Notes Off, so each sounding note gets its own.
        for name, opened in self._open["out"].items():
            self._write(name, opened.held.releases() + silence())

    def _scan(self) -> None:
        self._next_scan = time.monotonic() + _SCAN_INTERVAL
        try:
            system = self._system = self._system or open_system()
        except MidiError as error:
            self._next_scan += _RETRY_INTERVAL
            self._publish(MidiStatus(problem=str(error)))
            return
        if system.stopped:
            self._keep_only(system, {"in": {}, "out": {}})
            self._publish(
                MidiStatus(problem="No MIDI: the JACK server stopped. Restart it and this session.")
            )
            return
        try:
            present = {direction: system.list_ports(direction) for direction in self._open}
        except MidiError:
            return  # A port went while the list was being read; the next scan sees it gone.
        self._keep_only(system, present)
        for direction, ports in present.items():
            for name, address in ports.items():
                self._open_if_wanted(system, direction, name, address)
        if (tuple(present["in"]), tuple(present["out"])) != (self.status.inputs, self.status.outputs):
            self._problem = self._problem if self._problem != self.status.problem else ""
        self._publish(MidiStatus(system.name, self._problem, tuple(present["in"]), tuple(present["out"])))

    def _keep_only(self, system: MidiSystem, present: dict[Direction, dict[str, str]]) -> None:
        """Closes the ports that went. One that is already back counts as absent until the next scan."""
        for direction, ports in self._open.items():
            for name, opened in list(ports.items()):
                if present[direction].get(name) != opened.port.address or not system.is_connected(
                    opened.port
                ):
                    present[direction].pop(name, None)
                    self._shut(system, direction, name)

    def _open_if_wanted(self, system: MidiSystem, direction: Direction, name: str, address: str) -> None:
        listeners = [listener for listener in self._listeners if listener.wants(direction, name)]
        opened = self._open[direction].get(name)
        if opened and not listeners:
            self._shut(system, direction, name)
        elif opened:
            left = [listener for listener in opened.listeners if listener not in listeners]
            if direction == "in":
                _end_notes(name, opened.held.releases(), left)
            elif left:
                self._write(name, opened.held.releases())
            opened.listeners = listeners
        elif listeners:
            try:
                self._open[direction][name] = _Open(system.open(direction, address), listeners)
            except MidiError as error:
                self._problem = str(error)

    def _shut(self, system: MidiSystem, direction: Direction, name: str) -> None:
        opened = self._open[direction][name]
        if direction == "out":
            self._send_due(time.monotonic(), only=name)
            self._write(name, opened.held.releases())
        else:
            if not system.stopped:
                self._read()
            _end_notes(name, opened.held.releases(), opened.listeners)
        del self._open[direction][name]
        if not system.stopped:
            opened.port.close()

    def _publish(self, status: MidiStatus) -> None:
        if status != self.status:
            self.status = status
            for listener in self._listeners:
                _call(listener.changed, status)


def _end_notes(name: str, releases: list[bytes], listeners: list[Listener]) -> None:
    if releases:
        for listener in listeners:
            _call(listener.received, name, [Timed(time.monotonic(), data) for data in releases])


def _call(callback: Callable[..., None], *arguments: object) -> None:
    # One fault must not end the thread, and MIDI with it.
    try:
        callback(*arguments)
    except Exception:
        _log.exception("a job on the MIDI thread failed")
