"""Gets a build ready to take over, away from the audio thread: start-up, a trial, and the state plan."""

from __future__ import annotations

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from ...lang.cmajor.description import Description
from ...lang.diagnostics import Diagnostic
from ..engine.instance import Instance
from ..engine.program import Program
from ..engine.transport import Transport
from ..engine.watchdog import time_limit
from ..failure import Failure
from ..patch.inputs import Input
from .openings import Openings, edited
from .plan import Plan, Reference

FADE_SECONDS = 0.02

# Processor time for init() and the first frames, which may fill large tables.
START_SECONDS = 2.0

# Enough for the code before main()'s loop to have run, even in a node that is undersampled, and few
# enough that a new variable which begins where the probe left it has hardly moved.
_PROBE_FRAMES = 7

# The first round of a trial pays for cold caches, so the best round counts.
_TRIAL_FRAMES = 128
_TRIAL_ROUNDS = 8
_TRIAL_NOISE = 0.25
_MAX_TRIAL_NOTES = 16


class Runaway(Failure):
    """A loop did not end."""


class TooHeavy(Failure):
    """The build cannot keep up with real time."""


@dataclass(frozen=True, slots=True)
class Conditions:
    """What a build is started with."""

    rate: int
    session_id: int
    inputs: tuple[Input, ...] = ()  # the parameter values
    transport: Transport | None = None
    openings: Openings = field(default_factory=dict)


class Understudy:
    """An instance that has been tried out, with what it takes to follow it in turn."""

    def __init__(
        self, program: Program, conditions: Conditions, cancel: threading.Event | None = None
    ) -> None:
        """Raises `Runaway`, as `try_out` and `follow` may."""
        self.instance = Instance(program, conditions.rate, conditions.session_id, start=False)
        self.plan: Plan | None = None
        self._predecessor: Instance | None = None
        self._conditions, self._cancel = conditions, cancel
        with self._limited(START_SECONDS):
            self._start()
            started = self.instance.snapshot()
            self.instance.rehearse(_PROBE_FRAMES)
        self._reference = Reference(started, self.instance.snapshot())

    def try_out(self, max_load: float, notes: int = 0) -> None:
        """Plays noise and `notes` notes into it. Raises `TooHeavy` above `max_load` of real time."""
        load = float("inf")
        with self._limited(START_SECONDS):
            self._play_notes(notes)
            for rounds in range(1, _TRIAL_ROUNDS + 1):
                began = time.thread_time()
                self.instance.rehearse(_TRIAL_FRAMES, _TRIAL_NOISE)
                load = min(load, (time.thread_time() - began) * self._conditions.rate / _TRIAL_FRAMES)
                # The further it is over the limit, the fewer chances it gets.
                if load <= max_load or (rounds > 1 and load * rounds > max_load * _TRIAL_ROUNDS):
                    break
        if load > max_load:
            raise TooHeavy(too_heavy(self.instance.program.description, load))

    def begin_afresh(self, *, fades: bool = True) -> None:
        """Readies it to start from scratch, with the held notes played again."""
        self.instance.restore(self._reference.started)
        self.instance.take_over(self._fade_frames() if fades else 0, replays_notes=True)

    def follow(
        self,
        playing: Understudy,
        conditions: Conditions,
        *,
        is_promotion: bool = False,
        notes_are_held: bool = False,
    ) -> None:
        """Readies it to inherit from `playing`. `conditions` are the present ones, for that build."""
        old, before = playing.instance, playing._reference
        if not is_promotion and not _start_alike(conditions, playing._conditions):
            before = Understudy(old.program, conditions, self._cancel)._reference
        self.plan = plan = Plan(old, before, self.instance, self._reference, is_promotion)
        plan.recompute(edited(playing._conditions.openings, self._conditions.openings))
        repeats: list[Input] = []
        replays = False
        if plan.has_edited_values:
            with self._limited(START_SECONDS):
                repeats = self._edited_handlers(plan)
        if notes_are_held and not is_promotion:
            with self._limited(START_SECONDS):
                self.instance.restore(self._reference.started)
                self._play_notes(1)
                replays = plan.would_lose_notes(self.instance)
        self.instance.restore(self._reference.probed)
        plan.rewind_new_nodes(self.instance)
        self._predecessor = old
        self.instance.inherit(old, plan.c, repeats)
        # Even with all its state, an edit can make a step in the output, as a new gain does.
        self.instance.take_over(0 if is_promotion else self._fade_frames(), replays)

    def settle(self) -> None:
        """It has taken over, so what it inherited from can go."""
        self.plan = self._predecessor = self._cancel = None

    def _start(self) -> None:
        self.instance.start()
        for input_ in self._conditions.inputs:
            self.instance.apply(input_)
        if self._conditions.transport:
            self.instance.tell(self._conditions.transport)

    def _edited_handlers(self, plan: Plan) -> list[Input]:
        """The parameters whose handlers write an edited value.

        They are sent again once the state is carried, as if their sliders had been touched, since a
        handler may work from live state: it may start a glide, or place a read position.
        """
        self.instance.start()
        found, values = [], plan.edited_values(self.instance)
        for input_ in self._conditions.inputs:
            self.instance.apply(input_)
            before, values = values, plan.edited_values(self.instance)
            if input_.is_event and values != before:
                found.append(input_)
        if self._conditions.transport:
            self.instance.tell(self._conditions.transport)
        return found

    def _play_notes(self, count: int) -> None:
        for index in range(min(count, _MAX_TRIAL_NOTES)):
            self.instance.apply_midi(0x90 << 16 | (48 + 2 * index) << 8 | 100)

    def _fade_frames(self) -> int:
        return round(FADE_SECONDS * self._conditions.rate)

    @contextmanager
    def _limited(self, seconds: float) -> Iterator[None]:
        with time_limit(self.instance, seconds, self._cancel):
            yield
        if self.instance.is_interrupted:
            raise Runaway(runaway(self.instance.program.description, self.instance.stopped_at))


def runaway(description: Description, stopped_at: int) -> Diagnostic:
    where = (
        description.loops[stopped_at - 1]
        if 0 < stopped_at <= len(description.loops)
        else description.location
    )
    hint = "a loop in main() must reach advance(), and any other loop must end"
    return Diagnostic("error", "this loop ran for too long, so it was stopped", where, hint)


def too_heavy(description: Description, load: float) -> Diagnostic:
    message = f"this build is too heavy to play: it needs {load:.0%} of real time"
    return Diagnostic("error", message, description.location, "`cmaj-tui render` has no such limit")


def _start_alike(a: Conditions, b: Conditions) -> bool:
    def told(transport: Transport | None) -> object:
        return transport and (transport.playing, transport.bpm, transport.numerator, transport.denominator)

    return a.inputs == b.inputs and told(a.transport) == told(b.transport)
