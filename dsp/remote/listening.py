"""The near end: plays what comes down the line, sends MIDI up it, and dials again when it drops."""

from __future__ import annotations

import time
from collections.abc import Callable

from ..failure import Failure
from ..midi.ports import Listener, Ports
from ..midi.wire import SYSEX, Timed
from ..session.limits import MAX_RATE, MIN_RATE
from ..session.protocol import Audio, Ended, SendMidi
from .line import Destination, Line
from .speakers import Speakers

_FIRST_RETRY_SECONDS = 0.25
_LAST_RETRY_SECONDS = 8.0


class Listening:
    def __init__(
        self, destination: Destination, open_speakers: Callable[[int], Speakers], say: Callable[[str], None]
    ) -> None:
        self._destination, self._open_speakers, self._say = destination, open_speakers, say
        self._speakers: Speakers | None = None
        self._line: Line | None = None
        self._dropouts = 0

    def forward_midi(self, ports: Ports) -> None:
        ports.listen(Listener(wants=lambda direction, _: direction == "in", received=self._send_midi))

    def _send_midi(self, _: str, messages: list[Timed]) -> None:
        line = self._line
        for message in messages if line and line.was_answered else ():
            if line and message.data[0] < SYSEX:
                line.send(SendMidi(message.data))

    def run(self) -> None:
        """Returns when the session ends. Raises `Failure` if it cannot be reached in the first place."""
        host, pause = self._destination.host, _FIRST_RETRY_SECONDS
        try:
            while True:
                line = self._line = Line(self._destination)
                try:
                    if ending := self._play(line):
                        if ending.is_lost:
                            raise Failure(f"the session on {host} was lost: {ending.reason}")
                        self._say("the session has ended")
                        return
                finally:
                    may_recover = line.close()
                if self._speakers is None or not may_recover:
                    raise Failure(f"cannot listen to {host}")
                if line.was_answered:
                    self._say(f"lost the line to {host}; dialling again")
                pause = _FIRST_RETRY_SECONDS if line.was_answered else min(2 * pause, _LAST_RETRY_SECONDS)
                time.sleep(pause)
        finally:
            if self._speakers:
                self._speakers.close()

    def _play(self, line: Line) -> Ended | None:
        is_new = True
        for message in line.messages():
            if isinstance(message, Ended):
                return message
            if isinstance(message, Audio):
                speakers = self._speakers_for(message.rate)
                speakers.playout.write(message.samples)
                if is_new:
                    self._say(
                        f"listening to {self._destination.host} at {message.rate} Hz, through {speakers.name}"
                    )
                elif speakers.playout.dropouts != self._dropouts:
                    self._say(f"the line is uneven; now buffering {speakers.playout.delay * 1000:.0f} ms")
                is_new, self._dropouts = False, speakers.playout.dropouts
        return None

    def _speakers_for(self, rate: int) -> Speakers:
        if not MIN_RATE <= rate <= MAX_RATE:
            raise Failure(f"the far end sends audio at {rate} Hz")
        if self._speakers and not self._speakers.is_running():
            raise Failure(f"the audio output, {self._speakers.name}, has stopped")
        if self._speakers and self._speakers.playout.source_rate != rate:
            self._speakers.close()
            self._speakers = None
        self._speakers = self._speakers or self._open_speakers(rate)
        return self._speakers
