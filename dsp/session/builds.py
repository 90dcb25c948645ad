"""From a save to the sound: compile, play the quick build, optimise, and fall back when one fails.

Two tasks run side by side. A save replaces the one that compiles. Only a save that compiles replaces
the one that plays and optimises, so a typo disturbs nothing that was on its way.
"""

from __future__ import annotations

import asyncio
import threading
import time
from collections.abc import Callable, Coroutine, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from msgspec.structs import replace

from ...lang.cmajor.description import Generated, Tier
from ...lang.diagnostics import Diagnostic
from ..build import toolchain
from ..engine.program import Program
from ..failure import Failure
from ..patch.externals import bind_externals
from ..swap.rehearsal import Runaway, TooHeavy
from .compiler import Answer, Request
from .protocol import Build, BuildStatus, Carried, Times
from .revision import Past, Revision, fingerprint
from .stage import Arrival, Stage, Take, in_thread

if TYPE_CHECKING:
    from .session import Session

# Shares of real time. A quick build must leave room for the crossfade and for the optimiser.
MAX_LOAD = 0.9
MAX_QUICK_LOAD = 0.7

# Nudging a number saves several times a second, and none of those builds is worth optimising.
_OPTIMISE_AFTER_SECONDS = 0.15


@dataclass(slots=True)
class _Stopwatch:
    began: float
    check: float = 0
    generate: float = 0
    compile: float = 0
    compiled_at: float = 0

    def times(self, arrival: Arrival) -> Times:
        prepare, total = (
            arrival.ready_at - self.compiled_at,
            max(arrival.heard_at, arrival.ready_at) - self.began,
        )
        return Times(
            *(round(1000 * each, 2) for each in (self.check, self.generate, self.compile, prepare, total))
        )


class Builds:
    """`changed` follows each change to `status`. `swapped` is told whether what began to play is an edit."""

    def __init__(
        self,
        session: Session,
        slot: int,
        stage: Stage,
        answered: Callable[[Answer], None],
        changed: Callable[[], None],
        swapped: Callable[[bool], None],
    ) -> None:
        self.status = BuildStatus()
        self.past = Past()
        self._session, self._slot, self._stage = session, slot, stage
        self._answered, self._changed, self._swapped = answered, changed, swapped
        self._compiling: asyncio.Task[None] | None = None
        self._playing: asyncio.Task[None] | None = None
        self._wanted: Revision | None = None  # what that task is working on

    def build(self, path: Path, texts: Mapping[Path, str] | None = None) -> None:
        """`texts` stand in for the files."""
        if self._compiling:
            self._compiling.cancel()
        self._update(number=self.status.number + 1, stage="building")
        self._compiling = self._session.spawn(self._compile(path, texts or {}, _Stopwatch(time.monotonic())))

    def return_to(self, revision: Revision) -> None:
        if self.status.stage in ("waiting", "optimising"):
            self._update(stage="done")
        self._replace_playing(self._play(revision, _Stopwatch(time.monotonic()), on_the_beat=True))

    def condemn(self, revision: Revision, reason: Diagnostic) -> None:
        """It failed while it played, so the last good revision takes over.

        With none, a build that is only too heavy stutters on, which is better than silence.
        """
        earlier = self.past.before(revision)
        if self._stage.take and not earlier:
            self.add_fault(reason)
            return
        revision.is_condemned = True
        self.add_fault(reason, stage="failed", playing=self.status.playing if self._stage.take else None)
        if self._is_busy_with_newer(revision):
            return
        if earlier:
            self._replace_playing(self._play(earlier, _Stopwatch(time.monotonic())))
        elif self._playing:
            self._playing.cancel()

    def hurry_optimised(self, take: Take) -> None:
        """The quick build has become too slow, so the revision before it fills in meanwhile."""

        async def fill_in() -> None:
            if earlier := self.past.before(take.revision):
                await self._install(earlier, self._best_known_tier(earlier), _Stopwatch(time.monotonic()))
            await self._play(take.revision, _Stopwatch(time.monotonic()), tier="optimised")

        if not self._is_busy_with_newer(take.revision):
            self._replace_playing(fill_in())

    def add_fault(self, fault: Diagnostic, **changes: Any) -> None:
        others = tuple(each for each in self.status.diagnostics if each != fault)
        self._update(diagnostics=(fault, *others), **changes)

    def note_replay(self, arrival: Arrival) -> None:
        if build := arrival.take.revision.build:
            self._record(arrival.take.revision, replace(build, carried=arrival.carried))
        self._swapped(False)

    def cancel(self) -> None:
        for task in (self._playing, self._compiling):
            if task:
                task.cancel()

    def _is_busy_with_newer(self, revision: Revision) -> bool:
        is_running = self._playing is not None and not self._playing.done()
        return is_running and self._wanted is not None and self._wanted.number > revision.number

    async def _compile(self, path: Path, texts: Mapping[Path, str], watch: _Stopwatch) -> None:
        answer = await self._ask(path, "quick", texts, watch)
        if answer.generated and answer.manifest:
            assets = fingerprint(file for file in answer.files if file not in answer.texts)
            revision = Revision(
                self.status.number,
                path,
                answer.manifest,
                answer.texts,
                assets,
                answer.diagnostics,
                answer.openings,
            )
            revision.code["quick"] = answer.generated
            self._update(diagnostics=answer.diagnostics)
            self._replace_playing(self._play(revision, watch, on_the_beat=True))
        else:
            self._update(stage="failed", diagnostics=answer.diagnostics)
        self._compiling = None
        self._answered(answer)

    async def _play(
        self, revision: Revision, watch: _Stopwatch, *, on_the_beat: bool = False, tier: Tier | None = None
    ) -> None:
        self._wanted = revision
        try:
            await self._stage.settle()
            take = self._stage.take
            if take and not tier and revision.sounds_like(take.revision) and not take.revision.is_condemned:
                self._relabel(take, revision, watch)
            else:
                await self._install_first(
                    revision, tier or self._best_known_tier(revision), watch, on_the_beat
                )
            await self._optimise(revision)
        except Failure as failure:
            self._fail(revision, failure)
            self._wanted = None
            if (
                (take := self._stage.take)
                and take.revision is not revision
                and not take.revision.is_condemned
            ):
                await self._optimise(take.revision)  # this one's optimiser had been cancelled
            elif earlier := self.past.before(revision):
                revision.is_condemned = True
                await self._play(earlier, _Stopwatch(time.monotonic()))

    async def _install_first(
        self, revision: Revision, tier: Tier, watch: _Stopwatch, on_the_beat: bool
    ) -> None:
        try:
            await self._install(revision, tier, watch, on_the_beat)
        except (TooHeavy, Runaway) as failure:
            if tier == "optimised" or not toolchain.optimising():
                raise
            # A start-up that is only slow may yet finish in time once it is optimised.
            if isinstance(failure, Runaway):
                self._fail(revision, failure)
            else:
                self._progress(revision, stage="optimising")
            await self._install(revision, "optimised", watch, on_the_beat)
            self._progress(revision, diagnostics=revision.warnings)

    async def _optimise(self, revision: Revision) -> None:
        take = self._stage.take
        if take and take.revision is revision and take.tier == "quick" and toolchain.optimising():
            self._progress(revision, stage="optimising")
            await asyncio.sleep(_OPTIMISE_AFTER_SECONDS)
            try:
                await self._install(revision, "optimised", _Stopwatch(time.monotonic()), is_promotion=True)
            except Failure as failure:
                reason = f"the quick build plays on: {failure.diagnostics[0].message}"
                self.add_fault(Diagnostic("warning", reason, failure.diagnostics[0].location))
        self._progress(revision, stage="done")
        if (
            take
            and take.revision is revision
            and take.tier == "optimised"
            and "optimised" not in revision.code
        ):
            # The same code under another text: its loops are on other lines.
            generated = await self._generated(revision, "optimised", _Stopwatch(0))
            if self._stage.take is take and generated.c_source == take.generated.c_source:
                self._stage.relabel(revision, generated)

    async def _install(
        self,
        revision: Revision,
        tier: Tier,
        watch: _Stopwatch,
        on_the_beat: bool = False,
        is_promotion: bool = False,
    ) -> None:
        generated = await self._generated(revision, tier, watch)
        playing = self._stage.take
        shared = playing.program.externals if playing and is_promotion else None

        def load(cancel: threading.Event) -> Program:
            began = time.monotonic()
            path = toolchain.for_tier(tier).build(generated.c_source, cancel, in_background=is_promotion)
            watch.compiled_at = time.monotonic()
            watch.compile += watch.compiled_at - began
            return Program(
                path,
                generated.description,
                shared or bind_externals(revision.manifest, generated.description),
            )

        def arrived(arrival: Arrival) -> None:
            earlier = revision.build if arrival.manner == "promotion" else None
            moment = earlier.time if earlier else time.time() - time.monotonic() + arrival.heard_at
            carried = earlier.carried if earlier else arrival.carried
            revision.is_condemned = False
            self._record(revision, Build(revision.number, tier, moment, watch.times(arrival), carried))
            self._swapped(arrival.manner != "promotion")

        take = Take(revision, tier, generated, await in_thread(load))
        await self._stage.install(
            take,
            "promotion" if is_promotion else "edit",
            arrived,
            max_load=MAX_QUICK_LOAD if tier == "quick" and toolchain.optimising() else MAX_LOAD,
            waiting=(lambda: self._progress(revision, stage="waiting")) if on_the_beat else None,
        )

    async def _generated(self, revision: Revision, tier: Tier, watch: _Stopwatch) -> Generated:
        if tier not in revision.code:
            answer = await self._ask(revision.path, tier, revision.texts, watch)
            if answer.generated is None:
                raise Failure(*answer.diagnostics)
            revision.code[tier] = answer.generated
        return revision.code[tier]

    async def _ask(self, path: Path, tier: Tier, texts: Mapping[Path, str], watch: _Stopwatch) -> Answer:
        answer = await self._session.compile(
            Request(self._slot, path, self._session.engine.rate, tier, texts)
        )
        watch.check += answer.check_seconds
        watch.generate += answer.generate_seconds
        return answer

    def _best_known_tier(self, revision: Revision) -> Tier:
        generated = revision.code.get("optimised")
        return "optimised" if generated and toolchain.best().cached(generated.c_source) else "quick"

    def _relabel(self, take: Take, revision: Revision, watch: _Stopwatch) -> None:
        earlier = take.revision
        self._stage.relabel(revision, revision.code.get(take.tier))
        seconds = (watch.check, watch.generate, 0, 0, time.monotonic() - watch.began)
        times = Times(*(round(1000 * each, 2) for each in seconds))
        was = earlier.build.carried if earlier.build else Carried()
        carried = Carried(kept=was.kept + was.recomputed + was.restarted)
        self._record(revision, Build(revision.number, take.tier, time.time(), times, carried), earlier)
        self._swapped(False)

    def _record(self, revision: Revision, build: Build, instead_of: Revision | None = None) -> None:
        revision.build = build
        self.past.add(revision, instead_of)
        self._update(playing=build)

    def _fail(self, revision: Revision, failure: Failure) -> None:
        if revision.number == self.status.number:
            self._update(stage="failed", diagnostics=failure.diagnostics + revision.warnings)
        else:
            self.add_fault(failure.diagnostics[0])

    def _progress(self, revision: Revision, **changes: Any) -> None:
        if revision.number == self.status.number:
            self._update(**changes)

    def _update(self, **changes: Any) -> None:
        self.status = replace(self.status, **changes)
        self._changed()

    def _replace_playing(self, work: Coroutine[Any, Any, None]) -> None:
        if self._playing:
            self._playing.cancel()
        self._playing = self._session.spawn(work)
