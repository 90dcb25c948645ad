"""One patch in one of the engine's slots: watched, rebuilt on each save, and guarded while it plays."""

from __future__ import annotations

import time
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from ...lang.cmajor.description import Description
from ...lang.diagnostics import Diagnostic
from ...lang.jsontext import Json
from ..build import toolchain
from ..engine.reports import NotFinite, OutputEvent, Report, Samples, Stuck
from ..failure import Failure
from ..files import read_text
from ..patch.connection import PatchHost
from ..patch.inputs import Input
from ..patch.manifest import Manifest
from ..patch.parameters import Parameter
from ..swap.rehearsal import runaway, too_heavy
from .builds import Builds
from .compiler import Answer
from .protocol import BuildStatus
from .revision import Fingerprint, fingerprint
from .stage import Stage
from .watching import Watch

if TYPE_CHECKING:
    from .session import Session

# A patch that makes NaN at every turn is cleaned less and less often, starting from this.
_FIRST_CLEANING_SECONDS = 0.25
# File times come from a clock that may be this far behind.
_FILE_CLOCK_SECONDS = 0.01


class Deck:
    def __init__(self, session: Session, slot: int) -> None:
        self.slot = slot
        self.path: Path | None = None
        self.files: tuple[Path, ...] = ()
        self.latest_manifest: Manifest | None = None  # even if its sources do not build
        self.host = PatchHost(self)
        self.stage = Stage(session, slot, self.host)
        self.builds = Builds(session, slot, self.stage, self._answered, self._changed, self._swapped)
        self._session = session
        self._watch: Watch | None = None
        self._seen: Fingerprint = {}
        self._seen_at = 0.0
        self._written: dict[Path, int | None] = {}  # when each file last was, as the build began
        self._recalled_state: Json = None
        self._held_back: list[Input] | None = None
        self._reported: tuple[Diagnostic, ...] = ()
        self._watched_endpoints: set[int] = set()
        self._cleaning_delay = 0.0
        self._ramp_ends: dict[str, int] = {}

    @property
    def status(self) -> BuildStatus:
        return self.builds.status

    @property
    def description(self) -> Description | None:
        return self.host.description

    @property
    def manifest(self) -> Manifest | None:
        return self.host.manifest

    @property
    def parameters(self) -> dict[str, Parameter]:
        return self.host.parameters

    def value(self, endpoint: str) -> float:
        return self.host.values()[endpoint]

    def full_state(self) -> Json:
        return self._recalled_state or self.host.full_state()

    # Requests

    def open(self, path: Path, state: Json = None, texts: Mapping[Path, str] | None = None) -> None:
        """`state` is the patch connection's full state. `texts` play first, in place of the files."""
        if path != self.path:
            self.builds.cancel()
            self.host.forget()
            self.path, self.files, self.latest_manifest = path, (path,), None
        self._recalled_state = state
        self._build(texts)

    def rebuild(self, only_if_changed: bool = False) -> None:
        """A save reaches here twice, from the editor and from the watcher, and is built once."""
        only_if_changed |= self.status.stage in ("building", "waiting")
        if self.path and not (only_if_changed and fingerprint(self.files) == self._seen):
            self._build()

    def go_back(self, number: int | None) -> None:
        past, take = self.builds.past, self.stage.take
        revision = past.before(take.revision if take else None) if number is None else past.find(number)
        if revision is None:
            raise Failure(
                "no earlier build has played" if number is None else f"build {number} is not in the history"
            )
        self.builds.return_to(revision)

    def restart(self) -> None:
        """From scratch, with the present parameter values."""

        async def restart() -> None:
            description = self.description
            try:
                await self.stage.replay("afresh", self.builds.note_replay)
            finally:
                held_back, self._held_back = self._held_back or [], None
            for input_ in held_back if self.description is description else ():
                self.send(input_)

        self._held_back = []
        self._session.spawn(restart())

    def send(self, input_: Input) -> None:
        if self._held_back is not None:
            self._held_back.append(input_)
        elif self.stage.take and not self._session.engine.send(self.slot, input_):
            self._session.notify("warning", "an event was dropped, because too many are waiting")
        elif input_.ramp_frames and not input_.is_event and self.description:
            now = self._session.engine.frame_at(self._session.loop.time())
            self._ramp_ends[self.description.endpoints[input_.endpoint].name] = now + input_.ramp_frames

    def move_to_new_engine(self) -> None:
        """The rate is compiled in, so all code is stale. What played plays again, whatever the files hold."""
        take = self.stage.take
        self.builds.cancel()
        self.stage.clear()
        self._ramp_ends.clear()
        for revision in self.builds.past.revisions:
            revision.code.clear()
        if take and self.status.stage not in ("building", "waiting") and take.revision.path == self.path:
            self.builds.return_to(take.revision)
        elif self.path:
            self._build()

    def close(self) -> None:
        self.builds.cancel()
        self._session.engine.start(self.slot, None)
        self.stage.clear()
        self.host.forget()
        self.path, self.files, self.latest_manifest = None, (), None
        if self._watch:
            self._watch.close()
            self._watch = None

    # What happens while it plays

    def hear(self, report: Report) -> None:
        take = self.stage.take if report.instance is self.stage.instance else None
        if isinstance(report, OutputEvent):
            if take and self.description:
                self.host.output_event(report.endpoint, report.type, report.data)
        elif isinstance(report, Samples):
            if take and self.description:
                self.host.audio(report.endpoint, report.data)
        elif isinstance(report, NotFinite):
            if take:
                self._clean(take.generated.description)
        else:
            self.stage.hear(report)
            if take and isinstance(report, Stuck):
                self.builds.condemn(
                    take.revision, runaway(take.generated.description, report.instance.stopped_at)
                )

    def overloaded(self, load: float) -> None:
        if (take := self.stage.take) is None:
            return
        if take.tier == "optimised" or not toolchain.optimising():
            self.builds.condemn(take.revision, too_heavy(take.generated.description, load))
        elif self.builds.past.before(take.revision):
            self.builds.hurry_optimised(take)

    def tick(self) -> None:
        if (instance := self.stage.instance) and (
            wanted := self.host.listened_to()
        ) != self._watched_endpoints:
            self._watched_endpoints = wanted
            instance.watch(wanted)
        if self._ramp_ends and min(self._ramp_ends.values()) < (frame := self._session.engine.frame):
            self._land_ramps({name for name, end in self._ramp_ends.items() if end < frame})

    def _land_ramps(self, names: set[str]) -> None:
        """The language's ramps end near their target and not on it, so a fader at 0 would still leak."""
        self._ramp_ends = {name: end for name, end in self._ramp_ends.items() if name not in names}
        if description := self.description:
            for input_ in self.host.inputs_for(description):
                if description.endpoints[input_.endpoint].name in names and not input_.is_event:
                    self.send(input_)

    def _clean(self, description: Description) -> None:
        """A filter never recovers from a NaN, but a swap carries none."""
        message = "the output held NaN or infinity, which was replaced by silence"
        self.builds.add_fault(Diagnostic("warning", message, description.location))
        instance = self.stage.instance

        def clean() -> None:
            if self.stage.instance is instance:
                self._session.spawn(self.stage.replay("edit", self.builds.note_replay))

        self._session.loop.call_later(self._cleaning_delay, clean)
        self._cleaning_delay = max(_FIRST_CLEANING_SECONDS, 2 * self._cleaning_delay)

    # Builds

    def _build(self, texts: Mapping[Path, str] | None = None) -> None:
        assert self.path
        self._seen, self._seen_at = fingerprint(self.files), time.time()
        self._written = {path: _written_at(path) for path in self.files}
        self.builds.build(self.path, texts)

    def _answered(self, answer: Answer) -> None:
        assert self.path
        self.latest_manifest = answer.manifest or self.latest_manifest
        self.files = tuple(dict.fromkeys((self.path, *(answer.files or self.files))))
        if self._recalled_state and answer.manifest and answer.generated and not self.stage.take:
            self.host.adopt(answer.manifest, answer.generated.description, self._session.engine.rate)
            self.host.apply_state(self._recalled_state)
            self._recalled_state = None
        self._session.loop.call_soon(self._watch_files, answer, self.status.number)
        self._changed()

    def _watch_files(self, answer: Answer, number: int) -> None:
        if self.path is None:
            return
        self._watch = self._watch or self._session.watch((), lambda: self.rebuild(only_if_changed=True))
        self._watch.update(self.files)
        if number != self.status.number:
            return
        # A file may have been saved after the compiler read it and before it was watched. Or it was
        # saved unchanged, which the watcher lets pass, and the compiler read it half written.
        now = fingerprint(self.files)
        was_saved = any(
            (self._seen[path], self._written[path]) != (mark, _written_at(path))
            if path in self._seen
            else _changed_since(path, self._seen_at)
            for path, mark in now.items()
        )
        self._seen = now
        if was_saved or any(_text_on_disk(path) != text for path, text in answer.texts.items()):
            self._build()

    def _changed(self) -> None:
        if self.status.diagnostics != self._reported:
            self._reported = self.status.diagnostics
            self.host.report(self._reported)
        self._session.deck_changed(self)

    def _swapped(self, edited: bool) -> None:
        self._watched_endpoints = set()
        if edited:
            self._cleaning_delay = 0
        self.tick()
        self._session.tell(lambda service: service.swapped(self, edited))


def _written_at(path: Path) -> int | None:
    try:
        return path.stat().st_mtime_ns if path.is_file() else None
    except (OSError, ValueError):
        return None


def _changed_since(path: Path, moment: float) -> bool:
    try:
        return path.stat().st_ctime > moment - _FILE_CLOCK_SECONDS
    except (OSError, ValueError):
        return False


def _text_on_disk(path: Path) -> str | None:
    try:
        return read_text(path).text
    except Failure:
        return None
