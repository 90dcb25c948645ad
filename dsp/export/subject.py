"""A patch made ready for export: compiled for any sample rate, with its externals embedded."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path

from ...lang.cmajor.description import Description
from ...lang.cmajor.settings import Settings
from ...lang.diagnostics import Diagnostic
from ..build import headers
from ..patch.compiling import PatchCompiler
from ..patch.endpoints import Purpose, channel_count, with_purpose
from ..patch.externals import bind_externals
from ..patch.manifest import Manifest, read_manifest
from .embedding import embedded_externals

_LOCAL_INCLUDE = re.compile(r'^[ \t]*#include "([^"]+)"\n', re.MULTILINE)


@dataclass(frozen=True, slots=True)
class Subject:
    manifest: Manifest
    description: Description
    program: str  # C with no includes. It defines `csrc/program.h` and `patch_externals`
    strings: dict[int, str]
    max_rate: float
    warnings: tuple[Diagnostic, ...]

    @property
    def identifier(self) -> str:
        """The name as a lower-case C identifier, which is also safe as a file name."""
        words = re.findall(r"[a-z0-9]+", self.manifest.name.lower())
        return "_".join(
            words if words and words[0][0].isalpha() and words[0] != "cmaj" else ["patch", *words]
        )[:48]

    @property
    def takes_midi(self) -> bool:
        return bool(with_purpose(self.description, Purpose.MIDI_IN))

    @property
    def sends_midi(self) -> bool:
        return bool(with_purpose(self.description, Purpose.MIDI_OUT))

    @property
    def is_instrument(self) -> bool:
        return self.manifest.is_instrument or not channel_count(self.description, inputs=True)


def prepare(path: Path, max_rate: float) -> Subject:
    """Raises `Failure`."""
    manifest, compiler = read_manifest(path), PatchCompiler()
    checked = compiler.check_manifest(manifest, Settings(frequency=None, max_frequency=max_rate))
    generated = compiler.generate(checked, "optimised")
    externals = bind_externals(manifest, generated.description)
    program = _with_headers(generated.c_source, headers.FOLDER) + embedded_externals(
        generated.description, externals
    )
    return Subject(manifest, generated.description, program, externals.strings, max_rate, checked.diagnostics)


def template(name: str) -> str:
    return (headers.FOLDER / "export" / name).read_text(encoding="utf-8")


def _with_headers(text: str, folder: Path) -> str:
    def header(match: re.Match[str]) -> str:
        path = folder / match[1]
        return _with_headers(path.read_text(encoding="utf-8"), path.parent) + "\n"

    return _LOCAL_INCLUDE.sub(header, text)
