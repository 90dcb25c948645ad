"""The session's messages about MIDI ports, MIDI learn and the monitor."""

from __future__ import annotations

from typing import Annotated, Literal

from msgspec import Meta, Struct

from ..session.messages import Message, State
from .wire import Direction

# A Bluetooth link adds some tens of milliseconds, and a long chain of effects a few more.
MAX_LATENCY_MS = 250

Flow = Literal["to_patch", "to_device", "both"]


class PortChoice(Struct, frozen=True):
    direction: Direction
    name: str
    patch: bool = False
    """An input plays the patch; an output gets what the patch sends."""
    clock: bool = False
    """The transport follows an input's clock; an output is sent the transport's."""
    latency_ms: Annotated[int, Meta(ge=-MAX_LATENCY_MS, le=MAX_LATENCY_MS)] = 0
    """How late the port is. It is sent to that much earlier, and what it sends is dated back."""


class MidiPorts(State, frozen=True):
    """The ports that are plugged in. `problem` says what is missing, or what last failed."""

    system: str = ""
    problem: str = ""
    ports: tuple[PortChoice, ...] = ()

    def names(self, direction: Direction) -> list[str]:
        return [port.name for port in self.ports if port.direction == direction]


class ChoosePort(Message, frozen=True):
    choice: PortChoice


class Target(Struct, frozen=True):
    """A parameter of the patch, or of the device with that slug."""

    parameter: str
    device: str = ""


class Learned(Struct, frozen=True):
    target: Target
    channel: Annotated[int, Meta(ge=0, le=15)]
    cc: Annotated[int, Meta(ge=0, le=127)]


class ParameterLink(Struct, frozen=True):
    target: Target
    """The device's end."""
    endpoint: str
    flow: Flow


class MidiMap(State, frozen=True):
    controllers: tuple[Learned, ...] = ()
    links: tuple[ParameterLink, ...] = ()
    learning: Target | None = None
    waiting: tuple[tuple[Target, int], ...] = ()
    """Controllers that have yet to reach their parameter, and which way they must go: 1 is up."""


class Learn(Message, frozen=True):
    """Gives `target` the next controller that moves. None gives up."""

    target: Target | None = None


class Unlearn(Message, frozen=True):
    target: Target


class SetLink(Message, frozen=True):
    """A device's parameter has one link at most. Without `endpoint`, it loses it."""

    target: Target
    endpoint: str = ""
    flow: Flow = "both"


class TrafficLine(Struct, frozen=True, array_like=True):
    time: float
    data: bytes
    """Only the start of a long SysEx."""
    length: int
    count: int = 1
    """How many messages in a row to the same controller this one stands for."""


class Traffic(State, frozen=True):
    """The latest messages through one port, oldest first. Clock pulses are only counted."""

    direction: Direction
    port: str
    lines: tuple[TrafficLine, ...] = ()
    messages: int = 0
    pulses: int = 0

    def topic(self) -> tuple[str, ...]:
        return ("Traffic", self.direction, self.port)
