"""From a patch's path to a checked program, and on to C."""

from __future__ import annotations

import os
from collections.abc import Container
from dataclasses import dataclass, replace
from pathlib import Path

from ...lang.cmajor.compiler import Compiler
from ...lang.cmajor.description import Generated, Tier
from ...lang.cmajor.ir.program import Program
from ...lang.cmajor.settings import Settings
from ...lang.cmajor.source import Source
from ...lang.diagnostics import Diagnostic
from ...lang.garbage import uncollected
from ..failure import Failure
from .externals import ExternalValues
from .manifest import Manifest, ManifestFailure, Overrides, read_manifest, text_of


@dataclass(frozen=True, slots=True)
class CheckedPatch:
    """`program` is None exactly when there is an error among the diagnostics."""

    manifest: Manifest | None
    sources: tuple[Source, ...]
    program: Program | None
    diagnostics: tuple[Diagnostic, ...]
    files: tuple[Path, ...]  # a save to any of these may change the outcome; some may not exist yet


class PatchCompiler:
    """Keep one alive between builds, as with the `Compiler` inside it."""

    def __init__(self, natives: Container[str] = ()) -> None:
        """`natives` names the `external` functions that the caller will supply."""
        self._natives = natives
        self._compiler = Compiler()

    def check(
        self, path: Path, settings: Settings | None = None, overrides: Overrides | None = None
    ) -> CheckedPatch:
        """Bad input of any sort comes back as diagnostics."""
        try:
            manifest = read_manifest(path, overrides)
        except Failure as failure:
            watched = failure.files if isinstance(failure, ManifestFailure) else (path,)
            return CheckedPatch(None, (), None, failure.diagnostics, watched)
        return self.check_manifest(manifest, settings, overrides)

    @uncollected()
    def check_manifest(
        self, manifest: Manifest, settings: Settings | None = None, overrides: Overrides | None = None
    ) -> CheckedPatch:
        used: set[Path] = set()
        try:
            sources = read_sources(manifest, overrides, used)
        except Failure as failure:
            files = _with(manifest.files, used)
            return CheckedPatch(manifest, (), None, manifest.warnings + failure.diagnostics, files)
        settings = settings or Settings()
        settings = replace(settings, main_processor=settings.main_processor or manifest.main_processor)
        externals = ExternalValues(manifest.externals, manifest.folder)
        checked = self._compiler.check(sources, settings, externals.for_checker(self._natives))
        diagnostics = manifest.warnings + checked.diagnostics
        return CheckedPatch(manifest, sources, checked.program, diagnostics, _with(manifest.files, used))

    @uncollected()
    def generate(self, checked: CheckedPatch, tier: Tier) -> Generated:
        """Call before the next `check`. Raises `Failure` with the diagnostics if that one failed."""
        if checked.program is None:
            raise Failure(*checked.diagnostics)
        return self._compiler.generate(checked.program, tier)


def read_sources(
    manifest: Manifest, overrides: Overrides | None = None, used: set[Path] | None = None
) -> tuple[Source, ...]:
    """The text that the compiler gets, after the patch's `sourceTransformer`. Raises `Failure`.

    The files that the transformer asks for are added to `used`.
    """
    sources = tuple(_read_source(path, overrides or {}) for path in manifest.sources)
    if manifest.source_transformer:
        from ..worker.transformer import transform

        return transform(sources, manifest.source_transformer, manifest.folder, used)
    return sources


def _with(files: tuple[Path, ...], more: set[Path]) -> tuple[Path, ...]:
    return (*files, *sorted(more.difference(files)))


def _read_source(path: Path, overrides: Overrides) -> Source:
    try:
        return Source(str(path), text_of(path, overrides))
    except Failure:
        if not _is_binary_module(path):
            raise
    message = f"{path} is a binary module, a format that only the reference compiler can read"
    raise Failure(Diagnostic("error", message, hint='list the source that it was made from under "source"'))


def _is_binary_module(path: Path) -> bool:
    if not os.path.isfile(path):
        return False
    try:
        with path.open("rb") as file:
            return file.read(4) == b"Cmaj"
    except OSError:
        return False
