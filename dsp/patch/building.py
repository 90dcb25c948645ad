"""From a manifest to a shared object in one step, for whatever builds a patch once and is done."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from ...lang.cmajor.description import Description, Tier
from ...lang.cmajor.settings import Settings
from ...lang.diagnostics import Diagnostic
from ..build import toolchain
from .compiling import PatchCompiler
from .manifest import Manifest
from .natives import Native


@dataclass(frozen=True, slots=True)
class BuiltPatch:
    manifest: Manifest
    description: Description
    library: Path
    rate: int
    tier: Tier
    warnings: tuple[Diagnostic, ...]
    was_cached: bool
    natives: Mapping[str, Native] = field(default_factory=dict)


def build_patch(
    manifest: Manifest, rate: int, tier: Tier | None = None, natives: Mapping[str, Native] | None = None
) -> BuiltPatch:
    """With no `tier`, the fastest that this machine has. Raises `Failure`."""
    tools = toolchain.for_tier(tier) if tier else toolchain.best()
    compiler = PatchCompiler(natives or ())
    checked = compiler.check_manifest(manifest, Settings(rate, max(rate, Settings().max_frequency)))
    generated = compiler.generate(checked, tools.tier)
    cached = tools.cached(generated.c_source)
    library = cached or tools.build(generated.c_source)
    return BuiltPatch(
        manifest,
        generated.description,
        library,
        rate,
        tools.tier,
        checked.diagnostics,
        bool(cached),
        natives or {},
    )
