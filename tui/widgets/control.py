"""One row of a control panel. Subclasses say what the value is and how to change it; they store none."""

from __future__ import annotations

from collections.abc import Sequence
from enum import Enum
from functools import partial

from .canvas import Row, fit
from .dialogs import Choice, Dialog, Picker, Prompt


class Stride(Enum):
    """How far one key press moves a slider, as a part of its length."""

    FINE = 0.001
    NORMAL = 0.01
    COARSE = 0.1


class Control:
    """On its own, a label and a read-only text. Override `activate` to make a button."""

    def __init__(self, key: str, label: str, group: str = "") -> None:
        self.key = key  # keeps the cursor on this control when the panel is filled again
        self.label = label
        self.group = group

    def text(self) -> str:
        return ""

    def nudge(self, direction: int, stride: Stride) -> None:
        """Left (-1) or right (1) was pressed."""

    def drag(self, position: float) -> None:
        """The mouse is held at `position`, from 0 to 1 along the track."""

    def reset(self) -> None:
        """Return to the default."""

    def activate(self) -> Dialog | None:
        """Enter was pressed. The panel shows the dialog, if there is one."""
        return None

    def draw(self, track: int, value: int, is_current: bool) -> Row:
        """The part after the label: `track` cells, a space, and `value` cells."""
        return [(fit(self.text(), track + 1 + value), "accent" if is_current else "muted")]


class Slider(Control):
    def position(self) -> float:
        raise NotImplementedError

    def enter(self, text: str) -> None:
        """Take a typed value, or raise ValueError to say why not."""
        raise NotImplementedError

    def origin(self) -> float:
        """Where the filled part of the track starts: the middle, for a pan."""
        return 0.0

    def hint(self) -> str:
        return ""

    def nudge(self, direction: int, stride: Stride) -> None:
        self.drag(max(0.0, min(1.0, self.position() + direction * stride.value)))

    def activate(self) -> Dialog | None:
        return Prompt(self.label, self.enter, self.text(), self.hint())

    def draw(self, track: int, value: int, is_current: bool) -> Row:
        knob, origin = (
            round(max(0.0, min(1.0, at)) * (track - 1)) for at in (self.position(), self.origin())
        )
        low, high = sorted((knob, origin))
        colour = "accent" if is_current else "primary"
        filled = "━" * (high - low)
        return [
            ("─" * low, "faint"),
            (filled + "●" if knob == high else "●" + filled, colour),
            ("─" * (track - 1 - high), "faint"),
            (" " + fit(self.text(), value, right=True), "accent bold" if is_current else ""),
        ]


class Selector(Control):
    """One of a list of options."""

    def options(self) -> Sequence[str]:
        raise NotImplementedError

    def index(self) -> int:
        raise NotImplementedError

    def choose(self, index: int) -> None:
        raise NotImplementedError

    def text(self) -> str:
        options, index = self.options(), self.index()
        return options[index] if 0 <= index < len(options) else "?"

    def nudge(self, direction: int, stride: Stride) -> None:
        count = len(self.options())
        steps = max(1, round(count * stride.value)) if stride is Stride.COARSE else 1
        if count:
            self.choose(max(0, min(self.index() + direction * steps, count - 1)))

    def activate(self) -> Dialog | None:
        choices = [Choice(label, partial(self.choose, index)) for index, label in enumerate(self.options())]
        return Picker(self.label, choices, start=max(0, min(self.index(), len(choices) - 1)))

    def draw(self, track: int, value: int, is_current: bool) -> Row:
        colour = "accent" if is_current else "primary"
        index, count = self.index(), len(self.options())
        return [
            ("‹ ", colour if index > 0 else "faint"),
            (fit(self.text(), track + value - 3).rstrip(), "accent bold" if is_current else ""),
            (" ›", colour if index < count - 1 else "faint"),
        ]


class Toggle(Selector):
    def options(self) -> Sequence[str]:
        return ("off", "on")

    def activate(self) -> Dialog | None:
        self.choose(0 if self.index() else 1)
        return None

    def draw(self, track: int, value: int, is_current: bool) -> Row:
        switch = ("━● ", "good") if self.index() else ("○─ ", "muted")
        return [switch, (fit(self.text(), track + value - 2), "accent bold" if is_current else "")]
