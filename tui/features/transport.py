"""The transport's keys, and its place in the top bar."""

from __future__ import annotations

import re

from ...dsp.session.protocol import MAX_BPM, MIN_BPM, Levels, SetTransport, TransportStatus
from ..feature import Feature
from ..widgets.canvas import Row
from ..widgets.dialogs import Prompt

# A longer gap than this begins a new count. It is a beat at 30 bpm.
_LONGEST_TAP_SECONDS = 2.0
_MOST_TAPS = 8
_MOST_BEAT_LAMPS = 8
_NOTE_VALUES = (1, 2, 4, 8, 16, 32)


class Transport(Feature):
    SCOPES = ("transport",)

    def start(self) -> None:
        self._taps: list[float] = []
        self._bar = self._beat = 1
        self.app.session.subscribe(TransportStatus, lambda _: self.app.top_bar.redraw())
        self.app.session.subscribe(Levels, self._follow)

    @property
    def _now(self) -> TransportStatus:
        return self.app.session.latest(TransportStatus())

    def _follow(self, levels: Levels) -> None:
        if (self._bar, self._beat) != (levels.bar, int(levels.beat)):
            self._bar, self._beat = levels.bar, int(levels.beat)
            self.app.top_bar.redraw()

    def status(self) -> Row:
        now = self._now
        row = [
            ("▶", "good") if now.playing else ("■", "muted"),
            (f" {round(now.bpm, 1):g}", "bold"),
            (" bpm", "muted"),
        ]
        row.append((f"  {now.numerator}/{now.denominator}  {self._bar}.{self._beat}", "muted"))
        if now.numerator <= _MOST_BEAT_LAMPS:
            lit = ("●", "accent" if now.playing else "muted")
            row += [
                (" " + "○" * (self._beat - 1), "faint"),
                lit,
                ("○" * (now.numerator - self._beat), "faint"),
            ]
        return row

    def action_play(self) -> None:
        self.app.session.send(SetTransport(playing=not self._now.playing))

    def action_rewind(self) -> None:
        self.app.session.send(SetTransport(quarter_note=0))

    def action_tap(self) -> None:
        now = self.app.pressed_at
        is_new = not self._taps or not 60 / MAX_BPM <= now - self._taps[-1] <= _LONGEST_TAP_SECONDS
        self._taps = [now] if is_new else [*self._taps, now][-_MOST_TAPS:]
        if is_new:
            self.app.say("Keep tapping.")
        else:
            self.app.session.send(
                SetTransport(bpm=round(60 * (len(self._taps) - 1) / (now - self._taps[0]), 1))
            )

    def action_tempo(self) -> None:
        hint = f"Beats a minute, from {MIN_BPM} to {MAX_BPM}."

        def accept(text: str) -> None:
            if not re.fullmatch(r"\d+(\.\d*)?", text.strip()) or not MIN_BPM <= float(text) <= MAX_BPM:
                raise ValueError(hint)
            self.app.session.send(SetTransport(bpm=float(text)))

        self.app.show(Prompt("Tempo", accept, f"{self._now.bpm:g}", hint))

    def action_metre(self) -> None:
        hint = "Beats in a bar, then the note value: 4/4, 7/8."

        def accept(text: str) -> None:
            match = re.fullmatch(r"\s*([1-9]\d?)\s*/\s*(\d\d?)\s*", text)
            if not match or int(match[2]) not in _NOTE_VALUES:
                raise ValueError(hint)
            self.app.session.send(SetTransport(numerator=int(match[1]), denominator=int(match[2])))

        self.app.show(
            Prompt("Time signature", accept, f"{self._now.numerator}/{self._now.denominator}", hint)
        )
