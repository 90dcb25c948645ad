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

# A jump of the transport smaller than this, in beats, is a follower correcting its drift. The
# module makes it up without striking any note twice.
_NUDGE = 0.125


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

    def set_looping(self, looping: bool) -> None:
        """Switched off, it lets the pass finish."""
        self.looping = looping
        self.replan()

    def replan(self) -> None:
        """For when the notes' destinations have changed."""
        frame = self._frame()
        self._go(frame, self.position_at(frame))

    def follow(self, transport: Transport) -> None:
        before, self._transport = self._transport, transport
        frame = max(transport.frame, self.playhead.frame if self.playhead else 0)
        jump = transport.quarter_note_at(frame) - before.quarter_note_at(frame)
        seconds = self.position_at(frame)
        if self.playhead and transport.playing and abs(jump) < _NUDGE:
            self._go(frame, seconds, lag=-jump * self.metre.beat_seconds)
            return
        if abs(jump) > 1e-9:
            seconds = transport.quarter_note_at(frame) * self.metre.beat_seconds
        elif transport.playing and seconds >= self.score.length:
            seconds = 0.0
        self._go(frame, seconds, afresh=True)

    def seek(self, transport: Transport, seconds: float) -> None:
        """For a move of the transport that was made for the module, and so is never a nudge."""
        self._transport = transport
        self._go(transport.frame, seconds, afresh=True)

    def _frame(self) -> int:
        return max(self._soon(), self._transport.frame, self.playhead.frame if self.playhead else 0)

    def _go(self, frame: int, seconds: float, *, afresh: bool = False, lag: float = 0.0) -> None:
        period = self.score.length if self.looping and self.can_loop else None
        self._paused_at = seconds = seconds % period if period else seconds
        playhead = None
        if self._transport.playing:
            frames_per_second = self._transport.frames_per_quarter / self.metre.beat_seconds
            playhead = Playhead(frame, seconds - lag, frames_per_second, period)
            # Going back, the change waits until the playhead is again where it was.
            frame = max(frame, playhead.frame_of(seconds))
        self._player.follow(self.score, playhead, frame, afresh=afresh)
