"""Runs small programs that use `std`, with NumPy arrays going in and coming out."""

import tempfile
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from cmaj.dsp.offline import Renderer
from cmaj.dsp.patch.building import build_patch
from cmaj.dsp.patch.endpoints import channel_count
from cmaj.dsp.patch.manifest import read_manifest

RATE = 48000


@dataclass
class Rendered:
    audio: np.ndarray  # (frames, channels)
    events: list

    @property
    def mono(self):
        return self.audio[:, 0]


def build(path, tier="quick"):
    built = build_patch(read_manifest(path), RATE, tier)
    assert not built.warnings
    return built


def play(built, signal, sends=(), midi=()):
    """`signal` is the input, or a number of silent frames. `sends` holds (frame, endpoint, value),
    and `midi` holds (frame, status, byte, byte)."""
    inputs, outputs = (channel_count(built.description, inputs=side) for side in (True, False))
    if isinstance(signal, int):
        signal = np.zeros((signal, inputs))
    frames = len(signal)
    source = np.broadcast_to(np.float32(signal if signal.ndim == 2 else signal[:, None]), (frames, inputs))
    with closing(Renderer(built, inputs, outputs, session_id=1)) as renderer:
        for frame, name, value in sends:
            renderer.set(name, value, 0, frame)
        for frame, status, first, second in midi:
            renderer.midi_at(frame, status << 16 | first << 8 | second)
        data = renderer.render(frames, source.tobytes() or None)
        audio = np.frombuffer(data, np.float32).reshape(frames, outputs)
        return Rendered(audio.astype(np.float64), renderer.take_events())


def run(source, signal, sends=(), midi=(), tier="quick"):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "test.cmajor"
        path.write_text(source)
        return play(build(path, tier), signal, sends, midi)


def wired(node, inputs=(), outputs=("out",), events=None):
    """A graph around one node. Its `events`, by name and type, get no annotation and so no default."""
    events = events or {}
    return (
        "graph Test [[ main ]] {"
        + "".join(f"input tested.{name};" for name in inputs)
        + "".join(f"input event {type_} {name};" for name, type_ in events.items())
        + "".join(f"output tested.{name};" for name in outputs)
        + f"node tested = {node};"
        + "".join(f"connection {name} -> tested.{name};" for name in events)
        + "}"
    )


def each_frame(expressions, signal, state="", step="", tier="quick"):
    """One column for each expression, in which `x` is the input and `n` the frame's number."""
    names = [f"out{i}" for i in range(len(expressions))]
    writes = "".join(f"{name} <- float ({text});" for name, text in zip(names, expressions, strict=True))
    source = f"""processor Test {{
        input stream float in; output stream float {", ".join(names)}; {state}
        void main() {{ int n; loop {{ let x = in; {step} {writes} ++n; advance(); }} }} }}"""
    return run(source, signal, tier=tier).audio.T


def untrue(*conditions, given=""):
    """Those of the conditions that do not hold."""
    results = each_frame(conditions, 1, step=given)[:, 0]
    return [text for text, result in zip(conditions, results, strict=True) if result != 1]


def noise(frames, seed=0):
    return np.float32(np.random.default_rng(seed).uniform(-1, 1, frames)).astype(np.float64)


def impulse(frames):
    return np.eye(1, frames)[0]


def assert_close(actual, expected, tolerance=1e-6):
    np.testing.assert_allclose(actual, expected, rtol=0, atol=tolerance)
