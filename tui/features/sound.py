"""Panic, restart, the previous build, and when a save swaps."""

from __future__ import annotations

from functools import partial
from typing import get_args

from ...dsp.session.protocol import GoBack, Options, Panic, Quantum, Restart, SetOptions
from ..feature import Feature
from ..widgets.canvas import Row
from ..widgets.dialogs import Choice, Picker

_WHEN = {"now": "Now", "beat": "On the next beat", "bar": "On the next bar"}


class Sound(Feature):
    SCOPES = ("sound",)

    def start(self) -> None:
        self.app.session.subscribe(Options, lambda _: self.app.update_bars())

    def status(self) -> Row:
        quantum = self.app.session.latest(Options()).quantum
        return [] if quantum == "now" else [(f"swap on {quantum}", "warning")]

    def action_panic(self) -> None:
        self.app.session.send(Panic())
        self.app.patch_tab.piano.action_release()
        self.app.say(f"Silenced. {self.app.keymap.label('transport', 'play')} starts the transport again.")

    def action_restart(self) -> None:
        self.app.session.send(Restart())

    def action_previous_build(self) -> None:
        self.app.session.send(GoBack())

    def action_limiter(self) -> None:
        is_on = not self.app.session.latest(Options()).limiter
        self.app.session.send(SetOptions(limiter=is_on))
        self.app.say("The limiter is on." if is_on else "The limiter is off: loud output will clip.")

    def action_quantise(self) -> None:
        quanta: tuple[Quantum, ...] = get_args(Quantum)
        choices = [Choice(_WHEN[each], partial(self.app.session.send, SetOptions(each))) for each in quanta]
        start = quanta.index(self.app.session.latest(Options()).quantum)
        self.app.show(Picker("Swap, while the transport runs", choices, start))
