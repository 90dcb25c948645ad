"""Puts loaded builds into one of the engine's slots, one after another, and knows which one plays."""

from __future__ import annotations

import asyncio
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, TypeVar

from ...lang.cmajor.description import Generated, Tier
from ..engine.engine import NOW
from ..engine.instance import Instance
from ..engine.program import Program
from ..engine.reports import Retired, Stuck, Swapped
from ..patch.connection import PatchHost
from ..patch.inputs import Input
from ..swap.rehearsal import Conditions, Understudy
from .protocol import Carried
from .revision import Revision

if TYPE_CHECKING:
    from .session import Session

T = TypeVar("T")

Manner = Literal["edit", "promotion", "afresh"]

# A swap on the beat is not aimed at one so near that the command might miss it.
_BEAT_LEAD_SECONDS = 0.02


async def in_thread(work: Callable[[threading.Event], T]) -> T:
    """Cancelling the task sets the event that `work` is given."""
    cancel = threading.Event()
    try:
        return await asyncio.to_thread(work, cancel)
    except asyncio.CancelledError:
        cancel.set()
        raise


@dataclass(eq=False, slots=True)
class Take:
    """One build of a revision, on its way into the slot or playing there."""

    revision: Revision
    tier: Tier
    generated: Generated
    program: Program


@dataclass(frozen=True, slots=True)
class Arrival:
    take: Take
    manner: Manner
    carried: Carried
    ready_at: float  # by `time.monotonic`
    heard_at: float


@dataclass(slots=True)
class _Cue:
    take: Take
    manner: Manner
    understudy: Understudy
    conditions: Conditions
    ready_at: float
    arrived: Callable[[Arrival], None]
    outcome: asyncio.Future[bool]


class Stage:
    def __init__(self, session: Session, slot: int, host: PatchHost) -> None:
        self.take: Take | None = None
        self.swapped_at = 0.0
        self._session, self._slot, self._host = session, slot, host
        self._understudy: Understudy | None = None
        self._cue: _Cue | None = None
        self._lock = asyncio.Lock()

    @property
    def instance(self) -> Instance | None:
        return self._understudy.instance if self._understudy else None

    async def install(
        self,
        take: Take,
        manner: Manner,
        arrived: Callable[[Arrival], None],
        *,
        max_load: float | None = None,
        waiting: Callable[[], None] | None = None,
    ) -> None:
        """Returns once `take` plays. Raises `Runaway`, or `TooHeavy` above `max_load`.

        With `waiting`, the swap keeps to the session's quantum, and calls it if that means a wait.
        `arrived` is called as the swap is reported, even if this has been cancelled too late.
        """
        while True:
            async with self._lock:
                await self.settle()
                cue = self._cue = await self._prepare(take, manner, arrived, max_load)
                frame = self._frame_for_swap() if waiting and self.take else NOW
                self._session.engine.start(self._slot, cue.understudy.instance, frame)
                if waiting and frame != NOW:
                    waiting()
                try:
                    if await asyncio.shield(cue.outcome):
                        return
                except asyncio.CancelledError:
                    self.recall()
                    raise

    async def replay(self, manner: Manner, arrived: Callable[[Arrival], None]) -> None:
        """Swaps whatever plays for a new instance of itself, ahead of any swap that waits for a beat."""
        self.recall()
        async with self._lock:
            await self.settle()
            if self.take:
                cue = self._cue = await self._prepare(self.take, manner, arrived, None)
                self._session.engine.start(self._slot, cue.understudy.instance)
                await asyncio.shield(cue.outcome)

    def recall(self) -> None:
        """Takes back a swap that waits. An `install` that is still wanted then prepares it again."""
        if self._cue:
            self._session.engine.withdraw(self._slot)

    async def settle(self) -> None:
        """Waits until it is certain what plays."""
        if self._cue:
            await asyncio.shield(self._cue.outcome)

    def clear(self) -> None:
        """The slot has been emptied, or the engine replaced."""
        if self._cue:
            self._cue.outcome.set_result(False)
        self.take = self._understudy = self._cue = None

    def relabel(self, revision: Revision, generated: Generated | None = None) -> None:
        """The code that plays also belongs to `revision`, whose lines and annotations may differ."""
        assert self.take
        self.take.revision = revision
        if generated:
            self.take.generated = generated
        description = (generated or revision.code["quick"]).description
        before = self._host.inputs_for(self._host.description or description)
        self._host.adopt(revision.manifest, description, self._session.engine.rate, revision.warnings)
        self._send_changes(before)

    def hear(self, report: Swapped | Retired | Stuck) -> None:
        cue = self._cue
        if cue and report.instance is cue.understudy.instance and not isinstance(report, Stuck):
            self._cue = None
            cue.outcome.set_result(isinstance(report, Swapped))
            if isinstance(report, Swapped):
                self._arrive(cue, report)
        elif isinstance(report, Stuck) and report.instance is self.instance:
            self.take = self._understudy = None

    async def _prepare(
        self, take: Take, manner: Manner, arrived: Callable[[Arrival], None], max_load: float | None
    ) -> _Cue:
        session, playing = self._session, self._understudy
        if playing is None or self.take is None or self.take.revision.path != take.revision.path:
            manner = "afresh"
        conditions = self._conditions(take)
        old_conditions = self._conditions(self.take) if self.take and manner == "edit" else conditions
        held = session.engine.held_notes(self._slot)

        def rehearse(cancel: threading.Event) -> Understudy:
            understudy = Understudy(take.program, conditions, cancel)
            if max_load is not None:
                understudy.try_out(max_load, held)
            if playing and manner != "afresh":
                understudy.follow(
                    playing, old_conditions, is_promotion=manner == "promotion", notes_are_held=held > 0
                )
            else:
                understudy.begin_afresh(fades=playing is not None)
            return understudy

        understudy = await in_thread(rehearse)
        return _Cue(
            take, manner, understudy, conditions, session.loop.time(), arrived, session.loop.create_future()
        )

    def _conditions(self, take: Take) -> Conditions:
        session = self._session
        # After a change of annotations alone, the revision's quick description is the newer one.
        description = take.revision.code.get("quick", take.generated).description
        inputs = tuple(self._host.inputs_for(description))
        return Conditions(
            session.engine.rate, session.seed, inputs, session.transport, take.revision.openings
        )

    def _frame_for_swap(self) -> int:
        session = self._session
        transport, quantum = session.transport, session.options.quantum
        if quantum == "now" or not transport.playing:
            return NOW
        soonest = session.engine.frame_at(session.loop.time() + _BEAT_LEAD_SECONDS)
        return transport.next_multiple(
            transport.quarters_per_beat if quantum == "beat" else transport.quarters_per_bar, soonest
        )

    def _arrive(self, cue: _Cue, report: Swapped) -> None:
        engine, plan, take = self._session.engine, cue.understudy.plan, cue.take
        self.take, self._understudy = take, cue.understudy
        self.swapped_at = engine.time_of(report.frame)
        description = take.revision.code.get("quick", take.generated).description
        self._host.adopt(take.revision.manifest, description, engine.rate, take.revision.warnings)
        self._send_changes(cue.conditions.inputs)
        carried = Carried(replayed_notes=report.replayed_notes > 0, from_scratch=True)
        if plan:
            outcome = plan.outcome()
            carried = Carried(outcome.kept, outcome.recomputed, outcome.restarted, report.replayed_notes > 0)
        cue.understudy.settle()
        cue.arrived(Arrival(take, cue.manner, carried, cue.ready_at, self.swapped_at))

    def _send_changes(self, known: Sequence[Input]) -> None:
        """Parameters may have moved while the instance was on its way."""
        assert self._host.description
        for input_ in self._host.inputs_for(self._host.description):
            if input_ not in known:
                self._session.engine.send(self._slot, input_)
