"""What the directives share: checking a case's code, and starting it on each tier."""

from __future__ import annotations

import random
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path

from ...lang.cmajor.compiler import Checked, Compiler
from ...lang.cmajor.description import Description, Generated, Tier
from ...lang.cmajor.ir.program import Program
from ...lang.cmajor.settings import Settings
from ...lang.cmajor.source import Source
from ...lang.diagnostics import Diagnostic
from .. import files
from ..build import toolchain
from ..failure import Failure
from ..patch.compiling import read_sources
from ..patch.externals import BoundExternals, ExternalValues
from ..patch.manifest import Manifest, read_manifest
from ..patch.performer import Performer
from ..worker.transformer import transform
from .options import Arguments, Options
from .plan import CaseFailed, Plan
from .testfile import Case

_MAX_SHOWN_DIAGNOSTICS = 4


@dataclass(frozen=True, slots=True)
class Built:
    tier: Tier
    library: Path
    description: Description
    externals: BoundExternals


@dataclass(slots=True)
class Trial:
    """One case on its way through a directive."""

    case: Case
    arguments: Arguments
    plan: Plan
    compiler: Compiler
    announce: Callable[[str], None]  # says what is being done, in case it crashes or hangs
    notes: list[str] = field(default_factory=list)
    new_expectation: str | None = None
    externals: ExternalValues = field(default_factory=lambda: ExternalValues({}, Path()))
    _random_session: int = field(default_factory=lambda: random.randint(1, 10**9))

    @property
    def options(self) -> Options:
        return self.arguments.options

    @property
    def data_folder(self) -> Path:
        return self.case.path.parent / self.options.sub_dir

    @property
    def session_id(self) -> int:
        return self._random_session if self.options.session_id is None else self.options.session_id

    def check(self, code: str | None = None, *, interface_only: bool = False) -> Checked:
        """`code` stands in for the body. The `patch` option, if given, stands in for both."""
        if self.options.patch:
            manifest = read_manifest(self.case.path.parent / self.options.patch)
            return self.check_patch(manifest, interface_only=interface_only)
        sources = [Source("", (self.case.body if code is None else code) + self.case.shared_code)]
        sources += [Source(str(path), files.read_text(path).text) for path in self.case.shared_files]
        if self.options.source_transformer:
            folder = self.case.path.parent
            sources = list(transform(sources, folder / self.options.source_transformer, folder))
        table = self.data_folder / "externals.json"
        if table.exists():
            values = files.read_json(table).value
            if not isinstance(values, dict):
                raise CaseFailed(f"{table} must hold an object of names and values")
            self.externals = ExternalValues(values, self.data_folder)
        return self._check(sources, "", interface_only)

    def check_patch(self, manifest: Manifest, *, interface_only: bool = False) -> Checked:
        self.externals = ExternalValues(manifest.externals, manifest.folder)
        return self._check(list(read_sources(manifest)), manifest.main_processor, interface_only)

    def program(self, checked: Checked, *, allow_warnings: bool = False) -> Program:
        if self.options.fail_on_warnings is not None:
            allow_warnings = not self.options.fail_on_warnings
        if checked.program is None or (checked.diagnostics and not allow_warnings):
            raise CaseFailed(self.explained(checked.diagnostics))
        return checked.program

    def on_each_tier(self, program: Program, run: Callable[[Built], None], default: Tier = "quick") -> None:
        for tier in self.plan.tiers or (default,):
            try:
                self.announce(f"building for the {tier} tier")
                built = self._build(self.compiler.generate(program, tier), tier)
                self.announce(f"running on the {tier} tier")
                run(built)
            except Failure as failure:
                raise CaseFailed(f"[{tier}] {self.explained(failure.diagnostics)}") from None
            except CaseFailed as failure:
                raise CaseFailed(f"[{tier}] {failure}") from None

    def perform(self, program: Program, run: Callable[[Performer], None]) -> None:
        def start(built: Built) -> None:
            settings = (self.options.frequency, self.session_id, self.options.event_buffer_size)
            with Performer(built.library, built.description, built.externals, *settings) as performer:
                run(performer)

        self.on_each_tier(program, start)

    def explained(self, diagnostics: tuple[Diagnostic, ...]) -> str:
        """With positions in the body given as positions in the test file."""
        shown = []
        for diagnostic in diagnostics[:_MAX_SHOWN_DIAGNOSTICS]:
            place = diagnostic.location
            if place and not place.file and place.line <= self.case.body.count("\n"):
                place = replace(place, file=str(self.case.path), line=self.case.line + place.line)
            shown.append(replace(diagnostic, location=place).explained())
        return "\n".join(shown)

    def _check(self, sources: list[Source], main_processor: str, interface_only: bool) -> Checked:
        options = self.options
        self._dump(".cmajor", "\n".join(source.text for source in sources))
        main_processor = options.main_processor or main_processor
        settings = Settings(options.frequency, options.max_frequency, options.max_stack_size, main_processor)
        return self.compiler.check(
            sources, settings, self.externals.for_checker(), interface_only=interface_only
        )

    def _build(self, generated: Generated, tier: Tier) -> Built:
        self._dump(f".{tier}.c", generated.c_source)
        tools = toolchain.sanitizing() if self.plan.sanitize else toolchain.for_tier(tier)
        description = generated.description
        return Built(tier, tools.build(generated.c_source), description, self.externals.bind(description))

    def _dump(self, suffix: str, text: str) -> None:
        if self.plan.dump:
            files.save_text(self.plan.dump / f"{self.case.path.stem}-{self.case.number}{suffix}", text)
