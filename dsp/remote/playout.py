"""The jitter buffer of `csrc/runtime/playout.c`, with the resampling filter that it needs."""

from __future__ import annotations

import math

from ..build.library import Pointer
from ..engine import runtime

# The margin against late packets. It starts at the least, and grows when the line needs more.
DEFAULT_DELAY = 0.03
MAX_DELAY = 0.5

_FRAME_BYTES = 8
# The filter passes up to this share of the lower Nyquist frequency, when the rates differ.
_BANDWIDTH = 0.92


class Playout:
    def __init__(
        self, source_rate: int, output_rate: int, outputs: int = 2, delay: float = DEFAULT_DELAY
    ) -> None:
        self.source_rate, self.output_rate = source_rate, output_rate
        self._ffi, self._c = runtime.declarations(), runtime.library().functions
        c = self._c
        cutoff = 1.0 if source_rate == output_rate else _BANDWIDTH * min(1.0, output_rate / source_rate)
        self._ring = self._ffi.new("float[]", 2 * c.CMAJ_PLAYOUT_FRAMES)
        self._kernel = self._ffi.new("float[]", _kernel(c.CMAJ_PLAYOUT_PHASES, c.CMAJ_PLAYOUT_TAPS, cutoff))
        settings = (source_rate, output_rate, delay, max(delay, MAX_DELAY), outputs)
        self.c: Pointer = self._ffi.new("cmaj_playout*", (self._ring, self._kernel, *settings))

    @property
    def dropouts(self) -> int:
        return int(self.c.dropouts)

    @property
    def delay(self) -> float:
        return float(self.c.delay)

    def write(self, samples: bytes) -> None:
        """Interleaved stereo float32."""
        frames = len(samples) // _FRAME_BYTES
        self._c.cmaj_playout_write(self.c, self._ffi.from_buffer("float[]", samples), frames)

    def read(self, frames: int) -> bytes:
        block = self._ffi.new("float[]", frames * self.c.outputs)
        self._c.cmaj_playout_read(self.c, block, frames)
        return bytes(self._ffi.buffer(block))


def _kernel(phases: int, taps: int, cutoff: float) -> list[float]:
    """A Blackman-windowed sinc at each fractional position, each row scaled to pass a constant unchanged."""
    weights: list[float] = []
    for phase in range(phases + 1):
        row = []
        for tap in range(taps):
            distance = tap - (taps // 2 - 1) - phase / phases
            turn, angle = 2 * math.pi * distance / taps, math.pi * cutoff * distance
            window = 0.42 + 0.5 * math.cos(turn) + 0.08 * math.cos(2 * turn)
            row.append(window * (math.sin(angle) / angle if angle else 1.0))
        total = sum(row)
        weights += [weight / total for weight in row]
    return weights
