"""Keeps a score playing on the transport: start, pause, seek, tempo, loop and the end.

The transport's quarter note is the module's beat, so a tempo from anywhere (an edit, a tap, MIDI
clock) changes the speed and keeps the place. In a loop the transport runs straight on.
"""

from __future__ import annotations

from collections.abc import Callable

from ..engine.transport import Transport
from .metre import Metre
from .player import Player
from .playhead import Playhead
from .score import Score

# A shorter loop would be a buzz, and would flood the queue.
SHORTEST_LOOP_SECONDS = 0.05


class Playback:
    def __init__(self, player: Player, transport: Transport, soon: Callable[[], int]) -> None:
        """`soon` gives the first frame that events can still be queued for."""
        self.score = Score()
        self.metre = Metre()
        self.looping = False
        self._player = player
        self._transport = transport
        self._soon = soon
        self._paused_at = 0.0
        self._is_aboard = False  # a module opened under a running transport waits to be played

    @property
    def playhead(self) -> Playhead | None:
        return self._player.playhead

    @property
    def can_loop(self) -> bool:
        return bool(self.score.notes) and self.score.length >= SHORTEST_LOOP_SECONDS

    def position_at(self, frame: int) -> float:
        return self.playhead.position_at(frame) if self.playhead else self._paused_at

    def end_frame(self) -> int | None:
        """When the module is over, if it is playing and not in a loop."""
        playhead = self.playhead
        return playhead.frame_of(self.score.length) if playhead and not playhead.period else None

    def set_score(self, score: Score, metre: Metre) -> None:
        """The playhead stays on its beat."""
        frame = self._frame()
        seconds = self.position_at(frame) * metre.beat_seconds / self.metre.beat_seconds
        self.score, self.metre = score, metre
        self._go(frame, seconds)

    def leave(self, *, rewind: bool) -> None:
        """Stops, whatever the transport goes on doing."""
        frame, self._is_aboard = self._frame(), False
        self._go(frame, 0.0 if rewind else self.position_at(frame))

    def interrupt(self, transport: Transport, old_frame: int) -> None:
        """The queue was emptied at `old_frame`, and the clock may now be another. `replan` carries on."""
        self._paused_at, self._transport = self.position_at(old_frame), transport
        self._player.drop()

    def replan(self) -> None:
        """For when the notes' destinations have changed, or `looping`: switched off, the pass finishes."""
        frame = self._frame()
        self._go(frame, self.position_at(frame))

    def follow(self, transport: Transport, seconds: float | None = None) -> None:
        """`seconds` is the place in the module, if the transport was moved there for the module's sake."""
        before, self._transport = self._transport, transport
        frame = max(transport.frame, self.playhead.frame if self.playhead else 0)
        self._is_aboard |= transport.playing and (seconds is not None or not before.playing)
        if seconds is None and abs(transport.quarter_note - before.quarter_note_at(transport.frame)) > 1e-9:
            seconds = transport.quarter_note * self.metre.beat_seconds
        if seconds is not None:
            self._go(transport.frame, seconds, afresh=True)
        elif self.playhead:
            self._go(frame, self.position_at(frame))
        else:
            self._go(frame, self._paused_at if self._paused_at < self.score.length else 0.0, afresh=True)

    def _frame(self) -> int:
        return max(self._soon(), self._transport.frame, self.playhead.frame if self.playhead else 0)

    def _go(self, frame: int, seconds: float, *, afresh: bool = False) -> None:
        period = self.score.length if self.looping and self.can_loop else None
        self._paused_at = seconds = seconds % period if period else seconds
        frames_per_second = self._transport.frames_per_quarter / self.metre.beat_seconds
        is_moving = self._transport.playing and self._is_aboard
        playhead = Playhead(frame, seconds, frames_per_second, period) if is_moving else None
        self._player.follow(self.score, playhead, frame, afresh=afresh)
