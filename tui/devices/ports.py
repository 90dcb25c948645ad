"""The MIDI tab: what each port is used for, the patch's learned controllers and links, and the monitor."""

from __future__ import annotations

from collections.abc import Callable
from typing import ClassVar, Literal

from msgspec.structs import replace
from textual import events
from textual.app import ComposeResult

from ...dsp.midi.protocol import (
    MAX_LATENCY_MS,
    ChoosePort,
    MidiMap,
    MidiPorts,
    PortChoice,
    SetLink,
    Target,
    Unlearn,
)
from ...dsp.session.messages import Message
from ..widgets.canvas import Row
from ..widgets.control import Control, Slider, Stride, Toggle
from ..widgets.dialogs import wrapped
from ..widgets.frame import Frame
from ..widgets.panel import ControlPanel
from ..widgets.tab import Stack, Tab
from .badges import FLOWS
from .monitor import Monitor

# From this many columns, the monitor stands beside the controls instead of below them.
WIDE = 140

_USES = {
    ("in", "patch"): "Play patch",
    ("in", "clock"): "Follow clock",
    ("out", "patch"): "Patch output",
    ("out", "clock"): "Send clock",
}

Choose = Callable[[PortChoice], None]


def _heading(port: PortChoice) -> str:
    return f"{'From' if port.direction == 'in' else 'To'} {port.name}"


class _Use(Toggle):
    def __init__(self, port: PortChoice, use: Literal["patch", "clock"], choose: Choose) -> None:
        super().__init__(f"{_heading(port)} {use}", _USES[port.direction, use], _heading(port))
        self._port, self._use, self._choose = port, use, choose

    def index(self) -> int:
        return int(getattr(self._port, self._use))

    def choose(self, index: int) -> None:
        self._choose(replace(self._port, **{self._use: bool(index)}))


class _Latency(Slider):
    def __init__(self, port: PortChoice, choose: Choose) -> None:
        super().__init__(f"{_heading(port)} latency", "Latency", _heading(port))
        self._port, self._choose = port, choose

    def _set(self, milliseconds: int) -> None:
        self._choose(replace(self._port, latency_ms=max(-MAX_LATENCY_MS, min(milliseconds, MAX_LATENCY_MS))))

    def text(self) -> str:
        return f"{self._port.latency_ms} ms"

    def hint(self) -> str:
        return f"Milliseconds, from -{MAX_LATENCY_MS} to {MAX_LATENCY_MS}"

    def position(self) -> float:
        return 0.5 + self._port.latency_ms / (2 * MAX_LATENCY_MS)

    def origin(self) -> float:
        return 0.5

    def nudge(self, direction: int, stride: Stride) -> None:
        self._set(self._port.latency_ms + direction * (10 if stride is Stride.COARSE else 1))

    def drag(self, position: float) -> None:
        self._set(round((2 * position - 1) * MAX_LATENCY_MS))

    def enter(self, text: str) -> None:
        try:
            self._set(int(text.removesuffix("ms")))
        except ValueError:
            raise ValueError(self.hint()) from None

    def reset(self) -> None:
        self._set(0)


class _Mapping(Control):
    def __init__(self, label: str, text: str, remove: Callable[[], None]) -> None:
        super().__init__(f"{label} {text}", label, "Saved with the patch")
        self._text, self._remove = text, remove

    def text(self) -> str:
        return self._text

    def reset(self) -> None:
        self._remove()


class PortPanel(ControlPanel):
    SCOPES: ClassVar[tuple[str, ...]] = ("controls",)
    LABEL = "Ports"
    JUMP = "p"

    def __init__(self) -> None:
        super().__init__()
        self._ports, self._map = MidiPorts(), MidiMap()

    def on_mount(self) -> None:
        self.instrument.session.subscribe(MidiPorts, self._fill, self)
        self.instrument.session.subscribe(MidiMap, self._fill, self)

    def draw(self, width: int, height: int) -> list[Row]:
        lines = wrapped(self._ports.problem, max(1, width - 2), "warning")
        notice: list[Row] = [[(" ", ""), *line] for line in lines[: height // 2]]
        rows = super().draw(width, height - len(notice)) if self.controls else []
        return [*rows, *notice]

    def _choose(self, choice: PortChoice) -> None:
        self.instrument.session.send(ChoosePort(choice))
        # Shown at once, so that a held key steps on from this value.
        ports = (choice if _heading(port) == _heading(choice) else port for port in self._ports.ports)
        self._fill(replace(self._ports, ports=tuple(ports)))

    def _fill(self, state: MidiPorts | MidiMap) -> None:
        if isinstance(state, MidiPorts):
            self._ports = state
        else:
            self._map = state
        controls: list[Control] = []
        for port in self._ports.ports:
            controls += [_Use(port, "patch", self._choose), _Use(port, "clock", self._choose)]
            controls.append(_Latency(port, self._choose))
        for each in self._map.controllers:
            text = f"CC {each.cc} on channel {each.channel + 1}"
            controls.append(self._mapping(each.target, text, Unlearn(each.target)))
        for link in self._map.links:
            controls.append(
                self._mapping(link.target, f"{FLOWS[link.flow]} {link.endpoint}", SetLink(link.target))
            )
        self.set_controls(controls)

    def _mapping(self, target: Target, text: str, removal: Message) -> Control:
        label = f"{target.parameter} of {target.device}" if target.device else target.parameter
        return _Mapping(label, text, lambda: self.instrument.session.send(removal))


class MidiTab(Tab):
    SCOPES: ClassVar[tuple[str, ...]] = ("ports",)

    def __init__(self) -> None:
        super().__init__("MIDI")

    def compose(self) -> ComposeResult:
        monitor = Frame(Monitor())
        monitor.add_class("traffic")
        yield Stack(Frame(PortPanel()), monitor, classes="with-traffic")

    def on_resize(self, event: events.Resize) -> None:
        self.set_class(event.size.width >= WIDE, "wide")

    def action_close(self) -> None:
        self.instrument.remove_tab(self)
