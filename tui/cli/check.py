"""`cmaj-tui check`: diagnostics for any of the kinds of file, with nothing built or played."""

from __future__ import annotations

import argparse
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from pathlib import Path

from ...dsp import filekinds
from ...dsp.failure import Failure
from ...dsp.filekinds import Found, Kind
from ...lang.diagnostics import Diagnostic, printable
from .terminal import report


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "paths",
        nargs="+",
        type=Path,
        metavar="PATH",
        help="a patch, a .cmajor file, an RMT module, a Hemiola plugin, or a folder to search for them",
    )


def run(arguments: argparse.Namespace) -> int:
    has_failed = False
    for path in arguments.paths:
        try:
            for found in _named_by(path):
                diagnostics = _checker(found.kind)(found.path)
                report(diagnostics)
                print(f"{printable(str(found.path))}: {_summary(diagnostics)}", flush=True)
                has_failed |= any(diagnostic.severity == "error" for diagnostic in diagnostics)
        except Failure as failure:
            report(failure.diagnostics)
            has_failed = True
    return int(has_failed)


def _named_by(path: Path) -> list[Found]:
    if not path.is_dir():
        return [filekinds.identify(path)]
    if found := list(_search(path)):
        return found
    raise Failure(f"{path} holds no patch, .cmajor file, RMT module or Hemiola plugin")


def _search(folder: Path) -> Iterator[Found]:
    found = filekinds.contents(folder)
    yield from found
    if not any(each.kind is Kind.PATCH for each in found):  # what lies below a patch is part of it
        for child in sorted(folder.iterdir()):
            if child.is_dir() and not child.is_symlink() and not child.name.startswith("."):
                yield from _search(child)


@cache
def _checker(kind: Kind) -> Callable[[Path], Sequence[Diagnostic]]:
    if kind is Kind.MODULE:
        from ...dsp.sequencer.source import check_module

        return check_module
    if kind is Kind.PLUGIN:
        from ...dsp.devices.loading import check_plugin

        return check_plugin
    from ...dsp.patch.compiling import PatchCompiler

    compiler = PatchCompiler()
    return lambda path: compiler.check(path).diagnostics


def _summary(diagnostics: Sequence[Diagnostic]) -> str:
    counts = {word: sum(each.severity == word for each in diagnostics) for word in ("error", "warning")}
    return ", ".join(f"{count} {word}{'s' * (count > 1)}" for word, count in counts.items() if count) or "ok"
