"""What it costs to start a command, and to load a patch that carries a lot of data.

Run `python bench/loading.py`. Each figure is the least CPU time of several runs.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import soundfile

from cmaj.dsp.patch.compiling import PatchCompiler
from cmaj.dsp.patch.externals import bind_externals

RUNS = 5
SOURCE = Path(__file__).with_name("loading.cmajor")


def cpu_time():
    times = os.times()
    return time.process_time() + times.children_user + times.children_system


def show(what, job):
    costs = []
    for _ in range(RUNS):
        started = cpu_time()
        job()
        costs.append(cpu_time() - started)
    print(f"{what:<58}{min(costs) * 1000:6.0f} ms")


def command(*words):
    subprocess.run([sys.executable, "-m", "cmaj.tui.cli", *words], check=True, stdout=subprocess.DEVNULL)


def patch_with(folder, weights, seconds):
    noise = np.random.default_rng(0)
    soundfile.write(folder / "noise.wav", noise.uniform(-1, 1, (44100 * seconds, 2)), 44100)
    (folder / SOURCE.name).write_text(SOURCE.read_text())
    externals = {"Loaded::weights": noise.random(weights).tolist(), "Loaded::sample": "noise.wav"}
    manifest = {"CmajorVersion": 1, "ID": "bench.loading", "version": "1", "name": "Loading"}
    path = folder / "loading.cmajorpatch"
    path.write_text(json.dumps(manifest | {"source": SOURCE.name, "externals": externals}))
    return path


def main(folder):
    compiler = PatchCompiler()

    def load(path):
        checked = compiler.check(path)
        return bind_externals(checked.manifest, compiler.generate(checked, "quick").description)

    show("cmaj-tui --help", lambda: command("--help"))
    command("create", folder / "new")
    show("cmaj-tui check, on the starter patch", lambda: command("check", folder / "new"))
    path = patch_with(folder, weights=100_000, seconds=0)
    show("check and bind 100,000 numbers in the manifest", lambda: load(path))
    path = patch_with(folder, weights=1, seconds=60)
    show("check and bind a minute of stereo, resampled", lambda: load(path))
    playing = load(path)
    show("the same while an earlier build still plays it", lambda: load(path))
    del playing


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
