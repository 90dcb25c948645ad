"""The session's MIDI: ports to and from the patch, clock, and the monitor."""

from __future__ import annotations

import time
from dataclasses import asdict
from typing import TYPE_CHECKING

from msgspec.structs import replace

from ..session.protocol import Missing
from ..session.service import Service
from . import stored
from .clock import ClockFollower, ClockSender
from .feed import Feed
from .handover import Handover
from .ports import POLL_INTERVAL, Listener, MidiStatus, Ports
from .protocol import ChoosePort, MidiPorts, PortChoice
from .traffic import TrafficLog
from .wire import CLOCK, CONTINUE, SONG_POSITION, START, STOP, SYSEX, Direction, Timed, length_of

if TYPE_CHECKING:
    from collections.abc import Callable

    from ..engine.transport import Transport
    from ..session.server import Peer
    from ..session.session import Session

# Input is placed this long after its arrival, so that the wait for the next poll does not make it uneven.
INPUT_DELAY = 2 * POLL_INTERVAL
# Likewise the patch's output, which the session collects every 10 ms. A port's latency offset can cancel it.
OUTPUT_DELAY = 0.012
# Clock pulses are queued this far ahead, to outlast a busy moment of the session's loop.
_CLOCK_AHEAD = 0.06
_TRAFFIC_INTERVAL = 0.1

_CLOCK_WORDS = (CLOCK, START, CONTINUE, STOP, SONG_POSITION)


class MidiService(Service):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.ports = Ports()
        self.divert: Callable[[list[Timed]], list[Timed]] = lambda messages: messages
        """Called on the MIDI thread with the patch's input. Returns what the patch is still to hear."""
        self._choices: dict[tuple[Direction, str], PortChoice] = {}
        self._outputs: list[PortChoice] = []
        self._feeds: dict[str, Feed] = {}
        self._latest: dict[tuple[str, object], tuple[int, float]] = {}
        self._senders: dict[str, ClockSender] = {}
        self._follower = ClockFollower()
        self._clock_input = Handover(session, self._follow)
        self._traffic = TrafficLog()
        self._traffic_due = 0.0
        self._problem = ""
        session.handle(ChoosePort, self._choose)

    def start(self) -> None:
        self.ports.listen(Listener(lambda *port: self._choice(*port).patch, self._play))
        self.ports.listen(Listener(lambda *port: self._choice(*port).clock, self._hear_clock))
        self.ports.listen(Listener(changed=self._ports_changed, tap=self._traffic.add))
        try:
            saved = stored.load(stored.port_file(), stored.PortFile)
            self._choices = {(choice.direction, choice.name): choice for choice in saved.ports}
        finally:
            self.ports.start()

    def close(self) -> None:
        for name, sender in self._senders.items():
            self._stop_clock(name, sender)
        self.ports.close()

    def send_at_frame(self, port: str, data: bytes, frame: int, owner: object = None) -> None:
        """Sends when that frame is rendered, less the port's latency offset. Frames keep their order."""
        at = self.session.engine.time_of(frame) - self._latency("out", port)
        # The engine's clock is estimated afresh each block, so a later frame can get an earlier time.
        last_frame, last_at = self._latest.get((port, owner), (frame, at))
        at = max(at, last_at) if frame >= last_frame else at
        self._latest[port, owner] = (frame, at)
        self.ports.send(port, data, at, owner)

    def tick(self) -> None:
        for feed in list(self._feeds.values()):
            feed.retry()
        now = time.monotonic()
        for name, sender in self._senders.items():
            heard = now + self._latency("out", name)
            self._send_early(
                name, sender.pulses(self.session.engine.time_of, heard, heard + _CLOCK_AHEAD), sender
            )
        if now >= self._traffic_due:
            self._traffic_due = now + _TRAFFIC_INTERVAL
            for traffic in self._traffic.changes():
                self.session.publish(traffic)

    def midi_out(self, frame: int, data: bytes) -> None:
        later = frame + round(OUTPUT_DELAY * self.session.engine.rate)
        for output in self._outputs if data else ():
            self.send_at_frame(output.name, data[: length_of(data[0])], later)

    def transport_changed(self, transport: Transport) -> None:
        for name, sender in self._senders.items():
            self._tell_clock(name, sender, transport)

    def engine_changed(self) -> None:
        self._feeds, self._latest = {}, {}
        for name, sender in list(self._senders.items()):
            self._stop_clock(name, sender)
            self._start_clock(name)

    def panic(self) -> None:
        for feed in list(self._feeds.values()):
            feed.clear()
        self.ports.panic()

    # Choosing ports

    def _choice(self, direction: Direction, name: str) -> PortChoice:
        # ALSA's Midi Through echoes what is sent to it, so listening by default would invite a loop.
        plays = direction == "in" and "midi through" not in name.casefold()
        return self._choices.get((direction, name)) or PortChoice(direction, name, plays)

    def _latency(self, direction: Direction, name: str) -> float:
        return self._choice(direction, name).latency_ms / 1000

    def _choose(self, message: ChoosePort, _: Peer) -> None:
        choice, choices = message.choice, dict(self._choices)
        if choice.direction == "in" and choice.clock and not self._choice("in", choice.name).clock:
            self._follower = ClockFollower()
            choices |= {key: replace(each, clock=False) for key, each in choices.items() if key[0] == "in"}
        self._choices = choices | {(choice.direction, choice.name): choice}
        self._apply(self.ports.status)
        self.ports.refresh()
        stored.save(stored.port_file(), stored.PortFile(tuple(self._choices.values())))

    def _ports_changed(self, status: MidiStatus) -> None:
        self.session.loop.call_soon_threadsafe(self._apply, status)

    def _apply(self, status: MidiStatus) -> None:
        inputs = [self._choice("in", name) for name in status.inputs]
        outputs = [self._choice("out", name) for name in status.outputs]
        self._outputs = [output for output in outputs if output.patch]
        clocked = {output.name for output in outputs if output.clock}
        for name in self._senders.keys() - clocked:
            self._stop_clock(name, self._senders.pop(name))
        for name in clocked - self._senders.keys():
            self._start_clock(name)
        if status.system and status.problem not in ("", self._problem):
            self.session.notify("warning", status.problem)
        self._problem = status.problem
        self.session.publish(MidiPorts(status.system, status.problem, (*inputs, *outputs)))
        self.session.publish(Missing("midi", "" if status.system else status.problem))

    # Input, on the MIDI thread

    def _play(self, port: str, messages: list[Timed]) -> None:
        delay = INPUT_DELAY - self._latency("in", port)
        playable = [Timed(at + delay, data) for at, data in messages if data[0] < SYSEX]
        feeds = self._feeds
        if port not in feeds:
            feeds[port] = Feed(lambda at: self.session.engine.frame_at(at), self.session.send_midi)
        feeds[port].put(self.divert(playable))

    def _hear_clock(self, port: str, messages: list[Timed]) -> None:
        latency = self._latency("in", port)
        if words := [Timed(at - latency, data) for at, data in messages if data[0] in _CLOCK_WORDS]:
            self._clock_input.put(port, words)

    # Clock

    def _follow(self, _: str, messages: list[Timed]) -> None:
        session = self.session
        for message in messages:
            if steer := self._follower.hear(message, session.transport, session.engine.time_of):
                session.set_transport(**{name: to for name, to in asdict(steer).items() if to is not None})

    def _start_clock(self, name: str) -> None:
        sender = self._senders[name] = ClockSender()
        engine, transport = self.session.engine, self.session.transport
        soon = engine.frame + round(max(0.0, self._latency("out", name)) * transport.rate)
        self.ports.refresh()
        self._tell_clock(name, sender, transport.at(max(soon, transport.frame)))

    def _stop_clock(self, name: str, sender: ClockSender) -> None:
        self.ports.cancel(sender)
        if self.session.transport.playing:
            self.ports.send(name, bytes((STOP,)))

    def _tell_clock(self, name: str, sender: ClockSender, transport: Transport) -> None:
        words = sender.change(transport, self.session.engine.time_of)
        if words is not None:
            self.ports.cancel(sender)
            self._send_early(name, words)

    def _send_early(self, name: str, messages: list[Timed], owner: object = None) -> None:
        if messages:
            latency = self._latency("out", name)
            self.ports.send_all(name, [Timed(at - latency, data) for at, data in messages], owner)
