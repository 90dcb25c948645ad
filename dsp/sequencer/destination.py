"""Something that notes are played on, and the voices that are held there."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from .score import Note
from .voicing import Event, Tone, Voicing

# More at once than any patch has voices for. It keeps a runaway module from flooding the queue.
MAX_VOICES = 256

# (event, frame, group) -> whether there was room for it. A group's events can be cancelled together.
Send = Callable[[Event, int, int], bool]


@dataclass(slots=True, eq=False)
class Voice:
    """A note whose start and stop are both queued, so that it ends even if this thread stalls."""

    note: Note
    destination: Destination
    tone: Tone
    on: int
    off: int


class Destination:
    def __init__(self, voicing: Voicing, send: Send, rate: float) -> None:
        self.voicing = voicing
        self._refused = 0
        self._detuned = 0
        self._send = send
        self._rate = rate
        self._voices: set[Voice] = set()
        self._last_off = [-1] * 16

    def play(self, note: Note, on: int, off: int, group: int) -> Voice | None:
        if len(self._voices) > 2 * MAX_VOICES:  # keeps a dense passage from costing its square
            self._voices = {voice for voice in self._voices if voice.off > on}
        busy = sorted(voice.tone for voice in self._voices if voice.off > on and voice.on < off)
        by_rest = sorted(range(16), key=self._last_off.__getitem__)
        tone = self.voicing.choose(note.pitch, busy, by_rest) if len(busy) < MAX_VOICES else None
        voice = Voice(note, self, tone, on, off) if tone else None
        # The stop goes first: if the queue is full, no note starts that could not end.
        if not voice or not self.stop(voice, off, group):
            self._voices -= {voice}
            self._refused += 1
            return None
        for event in self.voicing.start(voice.tone, (off - on) / self._rate):
            self._send(event, on, group)
        self._detuned += abs(voice.tone.pitch - note.pitch) > 1e-6
        return voice

    def stop(self, voice: Voice, frame: int, group: int) -> bool:
        voice.off = self._last_off[voice.tone.channel] = frame
        self._voices.add(voice)
        sent = [self._send(event, frame, group) for event in self.voicing.stop(voice.tone)]
        return all(sent)

    def forget(self, voice: Voice) -> None:
        """It is over, or was cancelled before it began."""
        self._voices.discard(voice)

    def shortfalls(self) -> list[str]:
        """What could not be played as written, in words."""
        counts = {
            "left out, as out of MIDI's range or too many at once": self._refused,
            "out of tune, because all 15 MPE channels were in use": self._detuned,
        }
        return [
            f"{count} note{'s are' if count > 1 else ' is'} {why}" for why, count in counts.items() if count
        ]
