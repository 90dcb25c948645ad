"""Clients that listen to an endpoint: its events as they pass, or its audio in chunks."""

from __future__ import annotations

from array import array
from dataclasses import dataclass, field
from typing import Protocol

from ...lang.jsontext import Json

GRANULARITIES = range(64, 8193)
DEFAULT_GRANULARITY = 500


class Client(Protocol):
    def deliver(self, message: dict[str, Json]) -> None:
        """Takes `{"type": ..., "message": ...}`. It must queue it, and not call the host back at once."""


@dataclass(slots=True)
class Listener:
    client: Client
    endpoint: str
    reply_type: str
    granularity: int = DEFAULT_GRANULARITY
    wants_samples: bool = False
    _pending: array[float] = field(default_factory=lambda: array("f"), compare=False)
    _channels: int = field(default=0, compare=False)

    def tell(self, message: Json) -> None:
        self.client.deliver({"type": self.reply_type, "message": message})

    def hear(self, interleaved: array[float], channels: int) -> None:
        if channels != self._channels:  # a rebuild changed the endpoint
            self._channels = channels
            del self._pending[:]
        self._pending += interleaved
        size = self.granularity * channels
        whole = len(self._pending) - len(self._pending) % size
        for start in range(0, whole, size):
            chunk = [self._pending[start + channel : start + size : channels] for channel in range(channels)]
            if self.wants_samples:
                self.tell({"data": [samples.tolist() for samples in chunk]})
            else:
                self.tell({"min": list(map(min, chunk)), "max": list(map(max, chunk))})
        del self._pending[:whole]
