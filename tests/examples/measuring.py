"""Loads the patches that ship with the project, and measures what they play."""

from functools import cache
from importlib.resources import files
from pathlib import Path

import numpy as np

from tests.lang.cmajor.std.running import RATE, build

EXAMPLES = Path(str(files("cmaj.examples")))


@cache
def example(kind, name, tier="quick"):
    return build(EXAMPLES / kind / name / f"{name}.cmajorpatch", tier)


def level(signal):
    """RMS, in decibels."""
    return 10 * np.log10(np.mean(signal**2) + 1e-30)


def cents_from(hz, signal):
    """How far from `hz` the strongest nearby partial is."""
    size = 1 << 19
    spectrum = np.log(abs(np.fft.rfft(signal * np.blackman(len(signal)), size)) + 1e-30)
    low = int(0.97 * hz / RATE * size)
    peak = low + spectrum[low : int(low * 1.06)].argmax()
    before, top, after = spectrum[peak - 1 : peak + 2]
    vertex = peak + 0.5 * (before - after) / (before - 2 * top + after)
    return 1200 * np.log2(vertex * RATE / size / hz)


def share_above(hz, signal):
    """In decibels. A click shows up here, in a sound that is otherwise low."""
    power = abs(np.fft.rfft(signal)) ** 2
    return 10 * np.log10(power[np.fft.rfftfreq(len(signal), 1 / RATE) > hz].sum() / power.sum())
