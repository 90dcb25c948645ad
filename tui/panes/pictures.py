"""The scope and the spectrum. NumPy is imported only once there is sound to draw."""

from __future__ import annotations

import math

from ...dsp.session.protocol import AudioStatus, Levels
from ..widgets.canvas import Canvas, Row

SCOPE_FRAMES = 4096

_WINDOWS = (128, 256, 512, 1024, 2048)
# The scope magnifies quiet sound, but not so far that noise fills it.
_SMALLEST_SCALE = 2**-5
_SCALE_DECAY = 0.9

_LOWEST_HZ, _HIGHEST_HZ = 30.0, 20000.0
_FLOOR_DB = -84.0
_FALL_DB = 7.0  # for each picture
_EIGHTHS = " ▁▂▃▄▅▆▇█"
_MARKS = {50: "50", 100: "100", 200: "200", 500: "500", 1000: "1k", 2000: "2k", 5000: "5k", 10000: "10k"}


class Picture(Canvas, can_focus=True):
    def __init__(self) -> None:
        super().__init__()
        self.is_frozen = False
        self._stereo = b""  # empty for silence

    @property
    def is_blank(self) -> bool:
        return not self._stereo

    @property
    def rate(self) -> int:
        return next((status.rate for status in self.instrument.session.all(AudioStatus)), 48000)

    def on_mount(self) -> None:
        self.instrument.session.subscribe(Levels, self._receive, self)

    def _receive(self, levels: Levels) -> None:
        if levels.scope and not self.is_frozen:
            self._stereo = levels.scope if is_audible(levels) else b""
            self.redraw()

    def action_freeze(self) -> None:
        self.is_frozen = not self.is_frozen
        self.instrument.say("Frozen." if self.is_frozen else "Running.")


def is_audible(levels: Levels) -> bool:
    return max(levels.peaks) > 10 ** (_FLOOR_DB / 20)


class Scope(Picture):
    SCOPES = ("scope",)
    LABEL = "Scope"
    JUMP = "s"

    def __init__(self) -> None:
        super().__init__()
        self._window = _WINDOWS[3]
        self._peak = _SMALLEST_SCALE

    def action_shorter(self) -> None:
        self._zoom(max(_WINDOWS[0], self._window // 2))

    def action_longer(self) -> None:
        self._zoom(min(_WINDOWS[-1], self._window * 2))

    def _zoom(self, window: int) -> None:
        self._window = window
        self.instrument.say(f"The scope shows {1000 * window / self.rate:.1f} ms.")
        self.redraw()

    def draw(self, width: int, height: int) -> list[Row]:
        if self.is_blank:
            return [[("┄" * width, "faint")] if y == height // 2 else [] for y in range(height)]
        from . import plots

        samples = plots.triggered(plots.mono(self._stereo), self._window)
        self._peak = max(_SMALLEST_SCALE, float(abs(samples).max()), self._peak * _SCALE_DECAY)
        return [[(line, "accent")] for line in plots.trace(samples, self._peak, width, height)]


class Spectrum(Picture):
    SCOPES = ("spectrum",)
    LABEL = "Spectrum"
    JUMP = "u"

    def __init__(self) -> None:
        super().__init__()
        self._levels: list[float] = []

    def draw(self, width: int, height: int) -> list[Row]:
        rows = max(1, height - 1)
        if self.is_blank:
            self._levels = []
            return [*([] for _ in range(rows)), _axis(width)]
        from . import plots

        levels = plots.bands(plots.mono(self._stereo), self.rate, _LOWEST_HZ, _HIGHEST_HZ, width)
        if len(self._levels) == width:
            levels = [max(new, old - _FALL_DB) for new, old in zip(levels, self._levels, strict=True)]
        self._levels = levels
        heights = [round((1 - level / _FLOOR_DB) * rows * 8) for level in levels]
        theme = self.instrument.colours
        return [
            *(
                [("".join(_EIGHTHS[max(0, min(8, each - 8 * y))] for each in heights), theme.ramp(y / rows))]
                for y in reversed(range(rows))
            ),
            _axis(width),
        ]


def _axis(width: int) -> Row:
    text = ""
    for hertz, label in _MARKS.items():
        x = int(width * math.log(hertz / _LOWEST_HZ, _HIGHEST_HZ / _LOWEST_HZ)) - len(label) // 2
        if x > len(text) and x + len(label) <= width and (width > 50 or label[0] == "1"):
            text = text.ljust(x) + label
    return [(text, "muted")]
