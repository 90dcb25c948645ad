"""Measures rendered audio."""

import numpy as np


def hertz(samples, rate):
    """From the first and last rising zero crossings of a steady tone."""
    at = np.flatnonzero((samples[:-1] < 0) & (samples[1:] >= 0))
    crossings = at + samples[at] / (samples[at] - samples[at + 1]).astype(np.float64)
    return rate * (len(crossings) - 1) / (crossings[-1] - crossings[0])


def cents(one, other):
    return 1200 * np.log2(one / other)


def onsets(samples, gap=32):
    """The first frame of each sound that follows at least `gap` frames of silence."""
    loud = np.flatnonzero(samples)
    return loud[np.diff(loud, prepend=-gap - 1) > gap].tolist()
