"""What the audio thread has to tell."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TypeAlias

from ...lang.cmajor.description import Description
from .instance import Instance


@dataclass(frozen=True, slots=True)
class OutputEvent:
    slot: int
    frame: int
    endpoint: int
    type: int
    data: bytes
    instance: Instance

    @property
    def description(self) -> Description:
        return self.instance.program.description


@dataclass(frozen=True, slots=True)
class Samples:
    """A block from an endpoint given to `Instance.watch`, in its own type."""

    slot: int
    endpoint: int
    data: bytes
    instance: Instance


@dataclass(frozen=True, slots=True)
class Swapped:
    slot: int
    frame: int
    instance: Instance
    replayed_notes: int


@dataclass(frozen=True, slots=True)
class Retired:
    """The engine has finished with the instance, which may never have played."""

    slot: int
    instance: Instance


@dataclass(frozen=True, slots=True)
class Stuck:
    """The instance was interrupted, and plays no more. `Retired` follows."""

    slot: int
    instance: Instance


@dataclass(frozen=True, slots=True)
class NotFinite:
    """The instance's first NaN or infinity. Every one of them is replaced by silence."""

    slot: int
    instance: Instance


Report: TypeAlias = OutputEvent | Samples | Swapped | Retired | Stuck | NotFinite
