"""A reverb and a synth beside their twins in Faust, and how cost grows with the number of voices.

    python -m bench.dsp_twins

Faust's C is built with `-O3 -march=native`, both as a scalar loop and with `-vec`; the faster counts.
"""

from __future__ import annotations

import ctypes
import os
import subprocess
import tempfile
import time
from contextlib import closing
from pathlib import Path

import numpy as np

from bench.dsp import RATE, build
from cmaj.dsp.offline import Renderer
from cmaj.dsp.patch.building import BuiltPatch

TWINS = Path(__file__).with_name("twins")
BLOCK = 512
FRAMES = 200 * BLOCK
ROUNDS = 15
NOISE = np.random.default_rng(1).uniform(-0.1, 0.1, FRAMES).astype(np.float32)


def ours(patch: BuiltPatch) -> tuple[float, np.ndarray]:
    with closing(Renderer(patch, 1, 1, BLOCK, 1)) as renderer:
        samples = np.frombuffer(renderer.render(FRAMES, NOISE.tobytes()), np.float32)
        return renderer.engine_seconds * 1e9 / FRAMES, samples


def build_faust(name: str, options: list[str], folder: Path) -> ctypes.CDLL:
    library = folder / f"{name}{len(options)}.so"
    subprocess.run(
        ["faust", "-lang", "c", *options, "-o", folder / "generated.c", TWINS / f"{name}.dsp"], check=True
    )
    flags = [
        "-O3",
        "-march=native",
        "-fno-math-errno",
        "-fno-trapping-math",
        "-shared",
        "-fPIC",
        f"-I{folder}",
    ]
    subprocess.run(["cc", *flags, TWINS / "faust_host.c", "-o", library, "-lm"], check=True)
    loaded = ctypes.CDLL(str(library))
    loaded.start.restype = ctypes.c_void_p
    return loaded


def theirs(library: ctypes.CDLL) -> tuple[float, np.ndarray]:
    samples = np.ones(FRAMES, np.float32)
    pointers = [
        ctypes.c_void_p(each) for each in (library.start(RATE), NOISE.ctypes.data, samples.ctypes.data)
    ]
    started = time.thread_time()
    library.render(*pointers, FRAMES, BLOCK)
    return (time.thread_time() - started) * 1e9 / FRAMES, samples


def compare_with_faust(folder: Path) -> None:
    print("| Program | Ours, ns | Faust, ns | Largest difference, dB |\n|---|--:|--:|--:|")
    for name in ("reverb", "synth"):
        patch, _ = build(TWINS / f"{name}.cmajor", "optimised")
        libraries = [build_faust(name, options, folder) for options in ([], ["-vec"])]
        rounds = [[ours(patch), *map(theirs, libraries)] for _ in range(ROUNDS)]
        our_cost, *their_costs = (min(cost for cost, _ in column) for column in zip(*rounds, strict=True))
        (_, our_samples), (_, their_samples), _ = rounds[0]
        error = np.abs(our_samples - their_samples).max() / np.abs(their_samples).max()
        print(f"| {name} | {our_cost:.1f} | {min(their_costs):.1f} | {20 * np.log10(error + 1e-10):.0f} |")


def count_voices(folder: Path) -> None:
    builds = {}
    for count in (8, 80):
        path = folder / f"synth{count}.cmajor"
        path.write_text((TWINS / "synth.cmajor").read_text().replace("Voice[16]", f"Voice[{count}]"))
        builds[count] = build(path, "optimised")
    rounds = [{count: ours(patch)[0] for count, (patch, _) in builds.items()} for _ in range(ROUNDS)]
    print("\n| Voices | ns per frame | State, bytes | Optimised build, ms |\n|--:|--:|--:|--:|")
    for count, (patch, milliseconds) in builds.items():
        cost = min(each[count] for each in rounds)
        print(f"| {count} | {cost:.1f} | {patch.description.state_size} | {milliseconds:.0f} |")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["XDG_CACHE_HOME"] = scratch
        compare_with_faust(Path(scratch))
        count_voices(Path(scratch))
