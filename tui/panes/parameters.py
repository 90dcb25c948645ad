"""The patch's parameters, as controls made from their annotations."""

from __future__ import annotations

import math
from collections import defaultdict, deque
from collections.abc import Mapping, Sequence
from itertools import groupby, takewhile

from ...dsp.patch.parameters import Parameter
from ...dsp.session.protocol import ParameterValue, PatchStatus, SetParameters
from ..widgets.control import Control, Selector, Slider, Stride, Toggle
from ..widgets.panel import ControlPanel

# A `discrete` parameter with more values than this is easier to play as a slider.
_MOST_OPTIONS = 32
_MOST_UNANSWERED = 64
# A longer list with no `group` annotations is divided by its names.
_MOST_UNGROUPED = 12
# With no more rows than this, the scope and the spectrum take some of the pane's room.
_FEW_ROWS = 11


def value_text(parameter: Parameter, value: float) -> str:
    """With its unit. Where `text` gives no format, four figures are all that fit, or that anyone hears."""
    if parameter.template or parameter.labels:
        text = parameter.format(value)
    else:
        text = f"{value:.0f}" if 1000 <= abs(value) < 1e9 else f"{value + 0.0:.4g}"
    return f"{text} {parameter.unit}".rstrip()


class _ParameterSlider(Slider):
    def __init__(self, pane: ParameterPane, parameter: Parameter) -> None:
        super().__init__(parameter.id, parameter.name, parameter.group)
        self._pane, self._parameter = pane, parameter

    def text(self) -> str:
        return value_text(self._parameter, self._pane.value(self._parameter))

    def hint(self) -> str:
        p = self._parameter
        return (
            f"{value_text(p, p.minimum)} to {value_text(p, p.maximum)}; starts at {value_text(p, p.default)}"
        )

    def position(self) -> float:
        return self._parameter.position(self._pane.value(self._parameter))

    def origin(self) -> float:
        parameter = self._parameter
        return parameter.position(0) if parameter.minimum == -parameter.maximum else 0.0

    def drag(self, position: float) -> None:
        self._pane.set_value(self._parameter, self._parameter.value_at(position))

    def nudge(self, direction: int, stride: Stride) -> None:
        parameter, value = self._parameter, self._pane.value(self._parameter)
        position = self.position() + direction * stride.value
        target = parameter.value_at(position)
        if 0 < position < 1 and target != value:
            # Land on round numbers, which are what one reads out and writes into the source.
            grain = 10 ** math.floor(math.log10(abs(target - value) * 1.01))
            target = round(target / grain) * grain
        smallest = max(parameter.step, 0.0 if parameter.number_kind == "float" else 1.0)
        if abs(target - value) < smallest:
            target = value + math.copysign(smallest, parameter.maximum - parameter.minimum) * direction
        self._pane.set_value(parameter, target)

    def enter(self, text: str) -> None:
        value = self._parameter.parse(text)
        if value is None:
            raise ValueError(f"Type a number: {self.hint()}.")
        self._pane.set_value(self._parameter, value)

    def reset(self) -> None:
        self._pane.set_value(self._parameter, self._parameter.default)


class _ParameterSelector(Selector):
    def __init__(self, pane: ParameterPane, parameter: Parameter) -> None:
        super().__init__(parameter.id, parameter.name, parameter.group)
        self._pane, self._parameter = pane, parameter
        self._values = [parameter.option_value(index) for index in range(parameter.options)]
        self._values = self._values or [parameter.minimum, parameter.maximum]

    def options(self) -> Sequence[str]:
        return [value_text(self._parameter, value) for value in self._values]

    def index(self) -> int:
        value = self._pane.value(self._parameter)
        return self._parameter.option_index(value) if self._parameter.options else int(value >= 1)

    def choose(self, index: int) -> None:
        self._pane.set_value(self._parameter, self._values[index])

    def reset(self) -> None:
        self._pane.set_value(self._parameter, self._parameter.default)


class _ParameterToggle(_ParameterSelector, Toggle):
    def options(self) -> Sequence[str]:
        return self._parameter.labels or Toggle.options(self)


def _group_by_name(controls: list[Control]) -> None:
    """Neighbours such as "Filter Cutoff" and "Filter Drive" go under a heading of the words they share."""
    for _, neighbours in groupby(controls, lambda control: control.label.split()[:1]):
        run = list(neighbours)
        columns = zip(*(control.label.split()[:-1] for control in run), strict=False)
        shared = [words[0] for words in takewhile(lambda words: len(set(words)) == 1, columns)]
        for control in run if len(run) > 1 else ():
            control.group, control.label = " ".join(shared), " ".join(control.label.split()[len(shared) :])


class ParameterPane(ControlPanel):
    SCOPES = ("parameters", "controls")
    LABEL = "Parameters"
    JUMP = "p"
    EMPTY = 'An input becomes a slider when it has a name:\n\ninput value float gain [[ name: "Gain" ]];'

    def __init__(self) -> None:
        super().__init__()
        self.parameters: tuple[Parameter, ...] = ()
        self._values: dict[str, float] = {}
        self._unanswered: defaultdict[str, deque[float]] = defaultdict(lambda: deque(maxlen=_MOST_UNANSWERED))
        self._badges: Mapping[str, str] = {}

    def on_mount(self) -> None:
        self.instrument.session.subscribe(PatchStatus, self._rebuild, self)
        self.instrument.session.subscribe(ParameterValue, self._receive, self)

    def value(self, parameter: Parameter) -> float:
        return self._values.get(parameter.id, parameter.default)

    def set_value(self, parameter: Parameter, value: float) -> None:
        """Shown at once, so that key repeat builds on it before the session has answered."""
        value = parameter.snap(value)
        if value != self.value(parameter):
            self._values[parameter.id] = value
            self._unanswered[parameter.id].append(value)
            self.instrument.session.send(SetParameters({parameter.id: value}))
            self.redraw()

    def set_badges(self, badges: Mapping[str, str]) -> None:
        """Short notes by endpoint id, such as the controller that a slider has learnt."""
        self._badges = dict(badges)
        self.redraw()

    def badge(self, control: Control) -> str:
        return self._badges.get(control.key, "")

    def _receive(self, message: ParameterValue) -> None:
        unanswered = self._unanswered[message.id]
        if message.value in unanswered:
            while unanswered.popleft() != message.value:
                pass
            if unanswered:
                return  # the echo of an older press would pull the slider back
        unanswered.clear()
        self._values[message.id] = message.value
        self.redraw()

    def _rebuild(self, patch: PatchStatus) -> None:
        if patch.parameters == self.parameters:
            return
        self.parameters = patch.parameters
        groups: dict[str, list[Control]] = {"": []}
        for parameter in patch.parameters:
            if not parameter.is_hidden:
                groups.setdefault(parameter.group, []).append(self._control(parameter))
        if len(groups[""]) > _MOST_UNGROUPED:
            _group_by_name(groups[""])
        self.set_controls([control for group in groups.values() for control in group])
        self.instrument.patch_tab.set_class(len(self.controls) + len(groups) <= _FEW_ROWS, "few-parameters")

    def _control(self, parameter: Parameter) -> Control:
        if (parameter.is_boolean or parameter.number_kind == "bool") and parameter.options <= 2:
            return _ParameterToggle(self, parameter)
        if parameter.labels or 0 < parameter.options <= _MOST_OPTIONS:
            return _ParameterSelector(self, parameter)
        return _ParameterSlider(self, parameter)
