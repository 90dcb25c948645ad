"""Plugin files."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from ...lang.diagnostics import Diagnostic
from ...lang.hemiola.model import Plugin
from ...lang.hemiola.reading import MAX_PLUGIN_BYTES, read_plugin
from ..failure import Failure
from ..files import read_json


@dataclass(frozen=True, slots=True)
class PluginFile:
    path: Path
    plugin: Plugin | None
    text: str
    problems: tuple[Diagnostic, ...]


def read_plugin_file(path: Path) -> PluginFile:
    try:
        document = read_json(path, MAX_PLUGIN_BYTES)
    except Failure as failure:
        return PluginFile(path, None, "", failure.diagnostics)
    reading = read_plugin(document)
    return PluginFile(path, reading.plugin, document.text, tuple(reading.diagnostics))


def check_plugin(path: Path) -> list[Diagnostic]:
    return list(read_plugin_file(path).problems)


def load_plugin(path: str | Path) -> Plugin:
    """Raises `Failure`, which lists the faults."""
    file = read_plugin_file(Path(path))
    if file.plugin is None:
        raise Failure(*file.problems)
    return file.plugin
