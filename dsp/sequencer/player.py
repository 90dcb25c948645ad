"""Queues a score's notes ahead of the clock, and changes course without a stuck or doubled note.

To change course at a frame, everything queued from that frame on is cancelled. Each voice that is
sounding then either matches a note of the new plan, and is given that note's end, or is stopped.
"""

from __future__ import annotations

from typing import NamedTuple, Protocol

from .destination import Destination, Voice
from .playhead import Playhead
from .score import Note, Score


class Cut(NamedTuple):
    """A cancel spared all before `first`, and took all from `certain` on. They differ if it came late."""

    first: int
    certain: int


class Stage(Protocol):
    """Where a player's notes go."""

    def destination(self, instrument: str) -> Destination | None: ...

    def cancel(self, group: int, since: int) -> Cut: ...


class Player:
    def __init__(self, stage: Stage, group: int) -> None:
        self.score = Score()
        self.playhead: Playhead | None = None
        self._stage = stage
        self._group = group
        self._voices: list[Voice] = []
        self._queued_until = 0

    def follow(self, score: Score, playhead: Playhead | None, frame: int, *, afresh: bool = False) -> None:
        """Plays `score` from `frame` on, or stops there without a `playhead`.

        A note already under way sounds for its remainder. Unless `afresh`, one that is sounding
        carries on, and one that has been heard is not struck again because an edit made it longer.
        """
        self.queue(min(frame, self._queued_until), frame)
        first, certain = self._stage.cancel(self._group, frame)
        held, uncertain = self._sort_voices(first, certain)
        heard = set() if afresh else self._heard(certain)
        self.score, self.playhead, self._queued_until = score, playhead, certain

        for voice in uncertain:
            voice.destination.stop(voice, certain, self._group)
        wanted = self._under_way(certain)
        for voice in held:
            match = None if afresh else self._match(voice, wanted)
            if match:
                wanted.remove(match)
                voice.note = match[0]
            voice.destination.stop(voice, match[1] if match else certain, self._group)
        for note, off in wanted:
            if _identity(note) not in heard:
                self._play(note, certain, off)

    def queue(self, now: int, until: int) -> None:
        """Queues every note that starts before `until`. What was due before `now` and is over is let go."""
        for voice in self._voices:
            if voice.off < now:
                voice.destination.forget(voice)
        self._voices = [voice for voice in self._voices if voice.off >= now]
        if not self.playhead or until <= self._queued_until:
            return
        playhead, since = self.playhead, self._queued_until
        first, last = playhead.seconds_at(since - 1), playhead.seconds_at(until + 1)
        for lap in playhead.passes(first, last):
            # A note that starts before zero comes in at the start of each pass.
            for note in self.score.starting(first - lap if first > lap else float("-inf"), last - lap):
                on, off = playhead.frame_of(lap + max(note.start, 0)), playhead.frame_of(lap + note.end)
                if since <= on < until and off > now:
                    self._play(note, on, off)
        self._queued_until = until

    def drop(self) -> None:
        """Forgets everything, because the queue that held it has been emptied."""
        for voice in self._voices:
            voice.destination.forget(voice)
        self._voices, self.playhead = [], None

    def _play(self, note: Note, on: int, off: int) -> None:
        destination = self._stage.destination(note.instrument)
        if destination and off > on and (voice := destination.play(note, on, off, self._group)):
            self._voices.append(voice)

    def _sort_voices(self, frame: int, certain: int) -> tuple[list[Voice], list[Voice]]:
        """After a cancel: the voices still held, and those that are over but may have lost their stop."""
        for voice in self._voices:
            if voice.on >= certain:
                voice.destination.forget(voice)
        self._voices = [voice for voice in self._voices if voice.on < certain]
        cut = [voice for voice in self._voices if voice.off >= frame]
        return [voice for voice in cut if voice.off > certain], [
            voice for voice in cut if voice.off <= certain
        ]

    def _under_way(self, frame: int) -> list[tuple[Note, int]]:
        """The notes that began before `frame` and end after it, each with its last frame."""
        playhead = self.playhead
        if not playhead:
            return []
        seconds = playhead.seconds_at(frame)
        return [
            (note, off)
            for lap in playhead.passes(seconds, seconds)
            for note in self.score.sounding(seconds - lap)
            if playhead.frame_of(lap + max(note.start, 0))
            < frame
            < (off := playhead.frame_of(lap + note.end))
        ]

    def _heard(self, frame: int) -> set[tuple[float, float, str]]:
        """The notes of this pass that are over."""
        if not self.playhead:
            return set()
        position = self.playhead.position_at(frame)
        begun = self.score.starting(float("-inf"), position)
        going = {_identity(note) for note in begun if note.end > position}
        return {_identity(note) for note in begun if note.end <= position} - going

    def _match(self, voice: Voice, wanted: list[tuple[Note, int]]) -> tuple[Note, int] | None:
        """Matching is by sound, since an edit may have renumbered the notes."""
        alike = [
            (note, off)
            for note, off in wanted
            if note.pitch == voice.note.pitch
            and self._stage.destination(note.instrument) is voice.destination
        ]
        return min(alike, key=lambda each: abs(each[1] - voice.off), default=None)


def _identity(note: Note) -> tuple[float, float, str]:
    return note.start, note.pitch, note.instrument
