"""Plays a module in a session: starts and stops the transport for it, and keeps the queue filled."""

from __future__ import annotations

from typing import TYPE_CHECKING

import msgspec

from ...lang.rmt import instruments
from ...lang.rmt.evaluation import Evaluation
from ...lang.rmt.expression import BASE
from ..engine.transport import Transport
from ..failure import Failure
from .band import Band
from .messages import Audition, ModulePlayback, PauseModule, PlayModule, SetModulePlayback
from .metre import Metre
from .playback import SHORTEST_LOOP_SECONDS, Playback
from .player import Player
from .playhead import Playhead
from .score import Note, Score

if TYPE_CHECKING:
    from ..session.deck import Deck
    from ..session.session import Session

# Queued notes can be cancelled, so this delays no edit. It outlasts reloading the largest module.
_AHEAD_SECONDS = 2.0
# From deciding on a change to hearing it, beyond the block that is being rendered.
_CHANGE_SECONDS = 0.02
# Clients move the playhead by their own clock, which drifts from the sound card's.
_REPORT_SECONDS = 2.0


class _Memory(msgspec.Struct, frozen=True):
    playing: bool
    runs_transport: bool
    looping: bool
    on_patch: bool
    port: str


class Conductor:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._band = Band(session)
        self._player = Player(self._band, session.engine.new_group())
        self._audition = Player(self._band, session.engine.new_group())
        self._playback = Playback(self._player, session.transport, self._soon)
        self._given_metre: Metre | None = None
        self._request: PlayModule | None = None  # waits for its instruments
        self._sounds: Score | None = None  # likewise
        self._seeking: float | None = None
        self._runs_transport = False  # it was at rest, so it stops again when the module does
        self._report_at = self._last_frame = 0
        self._band.swapped(session.deck)

    def _soon(self) -> int:
        engine = self._session.engine
        return engine.frame + 2 * engine.gauge("block_frames") + round(_CHANGE_SECONDS * engine.rate)

    def clear(self) -> None:
        """Before another module is opened."""
        self._given_metre = None
        self._playback.set_score(Score(), self._playback.metre)
        self.pause(PauseModule(rewind=True))

    def set_piece(self, piece: Evaluation) -> None:
        score, metre = Score.of(piece, self._playback.score), Metre.of(piece.values[BASE])
        self._band.hire(score.instruments)
        self._playback.set_score(score, metre)
        # Not for every edit, so that a tapped tempo lasts, nor on opening under a patch that keeps time.
        if metre != self._given_metre and (self._given_metre or not self._session.transport.playing):
            self._give_metre()
        self._carry_on()

    def _give_metre(self) -> None:
        metre = self._given_metre = self._playback.metre
        self._session.set_transport(bpm=metre.bpm, numerator=metre.numerator, denominator=metre.denominator)

    def play(self, message: PlayModule) -> None:
        if not self._playback.score.length:
            raise Failure("the module has nothing to play")
        self._request = message
        self.tick()
        self._report()

    def _start(self, request: PlayModule) -> None:
        playback, self._request = self._playback, None
        self._mind_the_patch()
        if not self._given_metre:
            self._give_metre()
        frame = self._soon()
        seconds = playback.position_at(frame) if request.seconds is None else request.seconds
        self._seeking = seconds = seconds if seconds < playback.score.length else 0.0
        self._runs_transport |= not self._session.transport.playing
        try:
            self._session.set_transport(
                frame, playing=True, quarter_note=seconds / playback.metre.beat_seconds
            )
        finally:
            self._seeking = None

    def pause(self, message: PauseModule) -> None:
        self._request = None
        self._playback.leave(rewind=message.rewind)
        if message.rewind and (self._runs_transport or not self._session.transport.playing):
            self._session.set_transport(playing=False, quarter_note=0.0)
        elif self._runs_transport:
            self._session.set_transport(playing=False)
        self._report()

    def configure(self, message: SetModulePlayback) -> None:
        playback, band = self._playback, self._band
        if message.looping and not playback.can_loop:
            raise Failure(f"a loop needs a note, and at least {SHORTEST_LOOP_SECONDS * 1000:.0f} ms")
        playback.looping = playback.looping if message.looping is None else message.looping
        band.on_patch = band.on_patch if message.on_patch is None else message.on_patch
        if message.port is not None:
            band.use_port(message.port)
        band.hire(playback.score.instruments)
        if message.on_patch:
            self._mind_the_patch()
        playback.replan()
        self._carry_on()

    def remember(self) -> object:
        playback, band = self._playback, self._band
        is_playing = bool(playback.playhead or self._request)
        return _Memory(is_playing, self._runs_transport, playback.looping, band.on_patch, band.port)

    def recall(self, remembered: object) -> None:
        """A module that was playing starts from its first note, once its instruments are built."""
        was = msgspec.convert(remembered, _Memory)
        self._playback.leave(rewind=True)  # the recalled transport has set it going, whether or not it was
        self._runs_transport, self._band.on_patch = was.runs_transport, was.on_patch
        self.configure(SetModulePlayback(was.looping and self._playback.can_loop, port=was.port))
        if was.playing:
            self.play(PlayModule(0.0))

    def _mind_the_patch(self) -> None:
        if self._band.lacks_patch(self._playback.score.instruments):
            self._session.notify("warning", "the patch in the editor is not playing, or takes no notes")

    def audition(self, message: Audition) -> None:
        self._sounds = Score(
            Note(each.start, each.end, each.pitch, instruments.playing_as(each.instrument))
            for each in message.sounds
        )
        self.tick()

    def tick(self) -> None:
        playback, band, engine = self._playback, self._band, self._session.engine
        band.hire(playback.score.instruments | (self._sounds.instruments if self._sounds else set()))
        if self._request and not band.is_building(playback.score.instruments):
            self._start(self._request)
        if self._sounds and not band.is_building(self._sounds.instruments):
            frame = self._soon()
            self._audition.follow(self._sounds, Playhead(frame, 0.0, engine.rate), frame, afresh=True)
            self._sounds = None
        end = playback.end_frame()
        if end is not None and end <= engine.frame:
            self.pause(PauseModule(rewind=True))
        self._queue()
        if playback.playhead and engine.frame >= self._report_at:
            self._report()

    def transport_changed(self, transport: Transport) -> None:
        self._playback.follow(transport, self._seeking)
        self._runs_transport &= transport.playing
        self._carry_on()

    def swapped(self, deck: Deck) -> None:
        if self._band.swapped(deck):
            self._band.hire(self._playback.score.instruments)
            self._playback.replan()
            self._carry_on()

    def deck_changed(self, deck: Deck) -> None:
        self._band.deck_changed(deck)

    def panic(self) -> None:
        self._request = self._sounds = None
        self._queue_emptied()
        self._report()

    def engine_changed(self) -> None:
        self._queue_emptied()
        self._playback.replan()
        self._carry_on()

    def _queue_emptied(self) -> None:
        self._playback.interrupt(self._session.transport, self._last_frame)
        self._audition.drop()
        self._band.forget_queued()

    def _carry_on(self) -> None:
        self._queue()
        self._report()

    def _queue(self) -> None:
        engine = self._session.engine
        now = self._last_frame = engine.frame
        for player in (self._player, self._audition):
            player.queue(now, now + round(_AHEAD_SECONDS * engine.rate))
        self._band.tick()

    def _report(self) -> None:
        engine, playback, playhead = self._session.engine, self._playback, self._playback.playhead
        frame = max(engine.frame, playhead.frame if playhead else 0)
        self._report_at = frame + round(_REPORT_SECONDS * engine.rate)
        self._session.publish(
            ModulePlayback(
                playing=playhead is not None,
                waiting=self._request is not None,
                seconds=playback.position_at(frame),
                time=engine.time_of(frame),
                speed=engine.rate / playhead.frames_per_second if playhead else 0,
                length=playback.score.length,
                looping=playback.looping,
                on_patch=self._band.on_patch,
                port=self._band.port,
            )
        )
