"""The values that a patch's views and worker keep in its host, under keys of their own choosing."""

from __future__ import annotations

from collections.abc import Callable, Mapping

from ...lang.jsontext import Json

# A script that adds them in a loop must not exhaust the memory of the process that makes the sound.
MAX_STORED_KEYS = 4096


class StoredState:
    def __init__(self, broadcast: Callable[[Json], None]) -> None:
        self.values: dict[str, Json] = {}
        self._broadcast = broadcast

    def set(self, key: str, value: Json) -> None:
        """None deletes the key."""
        before = self.values.get(key)
        if not key or (before == value and isinstance(before, bool) == isinstance(value, bool)):
            return
        if value is None:
            del self.values[key]
        elif key in self.values or len(self.values) < MAX_STORED_KEYS:
            self.values[key] = value
        self.announce(key)

    def replace(self, values: Mapping[str, Json]) -> None:
        for key in [*(key for key in self.values if key not in values), *values]:
            self.set(key, values.get(key))

    def announce(self, key: str) -> None:
        self._broadcast({"key": key, "value": self.values.get(key)})
