"""Modules on disk, for the commands that read one and are done."""

from __future__ import annotations

from pathlib import Path

from ...lang.diagnostics import Diagnostic
from ...lang.rmt.evaluation import Evaluation
from ...lang.rmt.loading import load
from ..failure import Failure
from ..files import read_text


def read_piece(path: Path) -> tuple[Evaluation, tuple[Diagnostic, ...]]:
    """The evaluated module and its warnings. Raises `Failure`."""
    loaded = load(read_text(path).text, str(path))
    if not loaded.evaluation:
        raise Failure(*loaded.diagnostics)
    return loaded.evaluation, loaded.diagnostics


def check_module(path: Path) -> list[Diagnostic]:
    try:
        return list(read_piece(path)[1])
    except Failure as failure:
        return list(failure.diagnostics)
