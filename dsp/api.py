"""The public way to run a patch from Python, described in docs/python-api.md."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .failure import Failure
from .offline import Renderer
from .patch import inputs
from .patch.building import build_patch
from .patch.endpoints import channel_count
from .patch.manifest import read_manifest
from .patch.natives import Native
from .patch.parameters import MAX_RAMP_FRAMES, Parameter
from .patch.values import to_json

__all__ = ["Event", "Failure", "Parameter", "Patch"]


@dataclass(frozen=True, slots=True)
class Event:
    """An event that left the patch. Structs are dicts, and arrays are lists."""

    endpoint: str
    frame: int  # counted from when the patch was loaded
    value: Any


class Patch:
    """A compiled patch, with its state. Use it from one thread at a time, and close it when done."""

    def __init__(
        self,
        path: str | os.PathLike[str],
        rate: int = 48000,
        *,
        block_size: int = 512,
        session_id: int | None = None,
        externals: Mapping[str, Any] | None = None,
        natives: Mapping[str, Native] | None = None,
    ) -> None:
        """`path` is a manifest, a .cmajor file or a folder. Raises `Failure`, with its `diagnostics`."""
        if rate != int(rate) or rate < 1 or block_size < 1:
            raise ValueError("the rate and the block size must be whole numbers above 0")
        manifest = read_manifest(Path(path))
        manifest = replace(manifest, externals={**manifest.externals, **_plain(externals or {})})
        built = build_patch(manifest, int(rate), natives=natives or {})
        self.rate = built.rate
        self.warnings = built.warnings
        self.input_channels = channel_count(built.description, inputs=True)
        self.output_channels = channel_count(built.description, inputs=False)
        self._open: Renderer | None = Renderer(
            built, self.input_channels, self.output_channels, block_size, session_id
        )

    @property
    def parameters(self) -> Mapping[str, Parameter]:
        """By the names of their endpoints."""
        return dict(self._renderer.host.parameters)

    def __getitem__(self, name: str) -> float:
        parameter = self._renderer.find_parameter(name)
        if parameter is None:
            raise KeyError(name)
        return self._renderer.host.values()[parameter.id]

    def __setitem__(self, name: str, value: Any) -> None:
        self.send(name, value)

    def send(self, name: str, value: Any = None, *, at: int = 0, ramp_frames: int | None = None) -> None:
        """To a parameter, or any event or value input, `at` frames into what is rendered next."""
        ramp = None if ramp_frames is None else max(0, min(int(ramp_frames), MAX_RAMP_FRAMES))
        self._renderer.set(name, _plain(value), ramp, self._renderer.frame + int(at))

    def send_midi(self, message: bytes | Sequence[int], *, at: int = 0) -> None:
        """One message of up to three bytes, to every MIDI input."""
        data = bytes(map(int, message))
        if not 1 <= len(data) <= 3:
            raise ValueError("a patch takes MIDI messages of 1 to 3 bytes")
        self._renderer.midi_at(self._renderer.frame + int(at), inputs.pack_midi(data))

    def set_tempo(self, bpm: float, numerator: int = 4, denominator: int = 4) -> None:
        """Starts the timeline that `std::timeline` inputs follow."""
        self._renderer.set_tempo(bpm, numerator, denominator)

    def render(self, frames: int) -> NDArray[np.float32]:
        """The next frames, with silence going in. The shape is (frames, output_channels)."""
        if frames < 0:
            raise ValueError("the number of frames cannot be negative")
        return self._shaped(self._renderer.render(frames), frames)

    def process(self, audio: ArrayLike) -> NDArray[np.float32]:
        """`audio` has the shape (frames, input_channels); one of (frames,) goes to every channel."""
        samples = np.asarray(audio, np.float32)
        samples = samples[:, None] if samples.ndim == 1 else samples
        if samples.ndim != 2 or samples.shape[1] not in (1, self.input_channels):
            raise ValueError(f"expected the shape (frames, {self.input_channels}), not {samples.shape}")
        source = np.broadcast_to(samples, (len(samples), self.input_channels)).tobytes()
        return self._shaped(self._renderer.render(len(samples), source or None), len(samples))

    def events(self) -> list[Event]:
        """The output events since the last call."""
        return [Event(e.endpoint, e.frame, to_json(e.type, e.value)) for e in self._renderer.take_events()]

    def reset(self) -> None:
        """Back to the state just after loading, with every parameter at its default."""
        self._renderer.reset()

    def close(self) -> None:
        if self._open:
            self._open.close()
        self._open = None

    def __enter__(self) -> Patch:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def _renderer(self) -> Renderer:
        if self._open is None:
            raise ValueError("the patch is closed")
        return self._open

    def _shaped(self, data: bytearray, frames: int) -> NDArray[np.float32]:
        return np.frombuffer(data, np.float32).reshape(frames, self.output_channels)


def _plain(value: Any) -> Any:
    """As JSON would have it: no NumPy types, tuples or complex numbers."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, complex):
        return {"real": value.real, "imag": value.imag}
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    return [_plain(item) for item in value] if isinstance(value, list | tuple) else value
