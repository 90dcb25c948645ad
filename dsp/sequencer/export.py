"""A module as a Standard MIDI File, with a channel and a bend for each note (MPE)."""

from __future__ import annotations

import io
from dataclasses import dataclass

from ...lang.rmt.evaluation import Evaluation
from ...lang.rmt.expression import BASE
from ..failure import Failure
from .destination import Destination
from .metre import Metre
from .player import Cut, Player
from .playhead import Playhead
from .score import Score
from .voicing import DEFAULT_BEND_RANGE, Event, Mpe

# Halves, thirds, fifths and sevenths of a beat all fall on a tick.
TICKS_PER_BEAT = 6720

# The file format's limits: microseconds per beat take 3 bytes, and the gap between events 28 bits.
_SLOWEST_BEAT = 0xFFFFFF
_LONGEST_TICKS = 0x0FFFFFFF


@dataclass(frozen=True, slots=True)
class Exported:
    data: bytes
    warnings: list[str]


class _Track:
    """A stage whose frames are ticks."""

    def __init__(self, voicing: Mpe) -> None:
        self.events: list[tuple[int, Event]] = [(0, message) for message in voicing.set_up()]
        self.notes = Destination(voicing, self._add, TICKS_PER_BEAT)

    def _add(self, event: Event, tick: int, group: int) -> bool:
        self.events.append((tick, event))
        return True

    def destination(self, instrument: str) -> Destination:
        return self.notes

    def cancel(self, group: int, since: int) -> Cut:
        return Cut(since, since)


def export_midi(piece: Evaluation, bend_range: int = DEFAULT_BEND_RANGE) -> Exported:
    """Raises `Failure`."""
    import mido

    score, metre = Score.of(piece), Metre.of(piece.values[BASE])
    beat = min(metre.beat_seconds, _SLOWEST_BEAT / 1e6)
    playhead = Playhead(0, 0.0, TICKS_PER_BEAT / beat)
    end = playhead.frame_of(score.length)
    if end > _LONGEST_TICKS:
        raise Failure(f"a MIDI file cannot be longer than {_LONGEST_TICKS // TICKS_PER_BEAT:,} beats")

    stage = _Track(Mpe(bend_range))
    player = Player(stage, 0)
    player.follow(score, playhead, 0)
    for tick in range(0, end + 1, TICKS_PER_BEAT):
        player.queue(tick, tick + TICKS_PER_BEAT)

    track = mido.MidiTrack()
    track.append(mido.MetaMessage("set_tempo", tempo=round(beat * 1e6)))
    track.append(mido.MetaMessage("time_signature", numerator=metre.numerator, denominator=metre.denominator))
    previous = 0
    for tick, event in sorted(stage.events, key=lambda each: each[0]):
        track.append(mido.Message.from_bytes(event, time=tick - previous))
        previous = tick
    track.append(mido.MetaMessage("end_of_track", time=end - previous))
    output = io.BytesIO()
    mido.MidiFile(type=0, ticks_per_beat=TICKS_PER_BEAT, tracks=[track]).save(file=output)
    return Exported(output.getvalue(), stage.notes.shortfalls())
