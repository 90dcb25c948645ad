"""What is remembered of a device between sessions, and which of the ports present are its own."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from msgspec import field

from .. import folders
from ..midi.stored import Versioned
from ..midi.system import VIRTUAL
from ..midi.wire import Direction

if TYPE_CHECKING:
    from ...lang.hemiola import Plugin


class DeviceSettings(Versioned, frozen=True):
    sandbox: bool = False
    ports: dict[Direction, str] = field(default_factory=dict)
    """Chosen by the user, in place of those that the triggers would find. An empty name is no port."""
    presets: dict[str, dict[str, int | str]] = field(default_factory=dict)

    def port(self, plugin: Plugin, direction: Direction, present: Sequence[str]) -> str:
        if direction in self.ports:
            return self.ports[direction] if self.ports[direction] in present else ""
        return triggered(plugin, present) if plugin.enabled else ""


def triggered(plugin: Plugin, present: Sequence[str]) -> str:
    return next((name for name in present if name != VIRTUAL and plugin.matches(name)), "")


def settings_file(slug: str) -> Path:
    return folders.data() / f"device-{slug}.json"


def plugin_folder() -> Path:
    return folders.config() / "devices"
