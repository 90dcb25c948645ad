"""The cost of the reference's example patches: build times, and ns per frame on both tiers.

    CMAJOR_REFERENCE=/path/to/cmajor python -m bench.dsp [--peer=COMMAND] [--block=512] [NAME...]

The peer is any command that takes the arguments of `cmaj-tui render` and prints the same `--stats`.
Its runs alternate with ours, and each figure is the best CPU time of `--rounds` renders of 4 s.
"""

from __future__ import annotations

import argparse
import csv
import json
import os
import resource
import shlex
import subprocess
import sys
import tempfile
import time
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean

from cmaj.dsp import audiofile, eventfile
from cmaj.dsp.offline import Renderer
from cmaj.dsp.patch.building import BuiltPatch, build_patch
from cmaj.dsp.patch.manifest import read_manifest

RENDERS = Path(__file__).resolve().parents[2] / "shared" / "corpus" / "renders"
SOUND, NOTES = RENDERS / "stimulus" / "in.wav", RENDERS / "stimulus" / "midi.json"
RATE = 48000
FRAMES = 4 * RATE
WORKER_FRAMES = 2048  # long enough for a worker to send its patch a preset
# Below this the time goes to the host's own work, not the patch's.
LEAST_REFERENCE_NS = 6
REPEATS = {"CustomGUI"}


@dataclass(frozen=True)
class Example:
    name: str
    path: Path
    channels: int


def examples(checkout: Path, names: list[str]) -> list[Example]:
    with open(RENDERS / "index.tsv", encoding="utf-8") as index:
        rows = list(csv.DictReader(index, delimiter="\t"))
    costly = [row for row in rows if float(row["reference_ns_per_frame"]) >= LEAST_REFERENCE_NS]
    chosen = [row for row in rows if row["name"] in names] or [
        row for row in costly if row["name"] not in REPEATS
    ]
    return [Example(row["name"], checkout / row["patch"], int(row["channels"])) for row in chosen]


def cpu_seconds() -> float:
    compilers = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + compilers.ru_utime + compilers.ru_stime


def build(path: Path, tier: str) -> tuple[BuiltPatch, float]:
    """From the source files, with nothing cached. Also gives the milliseconds that it took."""
    started = cpu_seconds()
    patch = build_patch(read_manifest(path), RATE, tier)
    return patch, (cpu_seconds() - started) * 1e3


def our_cost(patch: BuiltPatch, channels: int, block: int, frames: int = FRAMES) -> float:
    with (
        audiofile.Reader(SOUND, RATE) as sound,
        closing(Renderer(patch, sound.channels, channels, block, 1)) as renderer,
    ):
        for frame, message in eventfile.read_midi(NOTES, RATE):
            renderer.midi_at(frame, message)
        # A worker makes the renderer return to Python after every block, and that would be timed too.
        renderer.render(WORKER_FRAMES, sound.read(WORKER_FRAMES).tobytes())
        while renderer.scripts:
            renderer.scripts.pop().close()
        renderer.render(frames - WORKER_FRAMES, sound.read(frames - WORKER_FRAMES).tobytes())
        return renderer.engine_seconds * 1e9 / frames


def peer_cost(command: str, example: Example, block: int, folder: str) -> float:
    options = {
        "rate": RATE,
        "length": FRAMES,
        "blockSize": block,
        "channels": example.channels,
        "sessionID": 1,
    }
    options |= {"input": SOUND, "midi": NOTES, "output": Path(folder, "peer.wav")}
    words = [
        *shlex.split(command),
        str(example.path),
        "--stats",
        *(f"--{key}={value}" for key, value in options.items()),
    ]
    output = subprocess.run(words, check=True, capture_output=True, text=True).stdout
    return json.loads(output.splitlines()[-1])["ns_per_frame"]


def measure(example: Example, arguments: argparse.Namespace, folder: str) -> list[float]:
    """Prints the example's row, and gives the peer's time over ours at each block size."""
    (quick, quick_ms), (optimised, optimised_ms) = (
        build(example.path, tier) for tier in ("quick", "optimised")
    )
    quick_cost = our_cost(quick, example.channels, arguments.block[0], RATE)
    cells, ratios = [f"{quick_ms:.0f}", f"{optimised_ms:.0f}", f"{quick_cost:.0f}"], []
    for block in arguments.block:
        ours, theirs = [], []
        for _ in range(arguments.rounds):
            ours.append(our_cost(optimised, example.channels, block))
            theirs += [peer_cost(arguments.peer, example, block, folder)] if arguments.peer else []
        cells.append(f"{min(ours):.1f}")
        if theirs:
            ratios.append(min(theirs) / min(ours))
            cells += [f"{min(theirs):.1f}", f"{ratios[-1]:.2f}"]
    print(f"| {example.name} | {' | '.join(cells)} |", flush=True)
    return ratios


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument(
        "names", nargs="*", metavar="NAME", help="default: all that are costly enough to time"
    )
    parser.add_argument("--peer", metavar="COMMAND", help="for example 'other-engine render'")
    parser.add_argument("--block", type=int, action="append", help="may be repeated; default: 512 and 64")
    parser.add_argument("--rounds", type=int, default=3)
    arguments = parser.parse_args()
    arguments.block = arguments.block or [512, 64]
    if "CMAJOR_REFERENCE" not in os.environ:
        sys.exit("set CMAJOR_REFERENCE to a checkout of cmajor-lang/cmajor")

    heads = ["Quick build, ms", "Optimised build, ms", "Quick, ns"]
    for block in arguments.block:
        heads += [f"Block {block}, ns", *(["Peer, ns", "Ratio"] if arguments.peer else [])]
    print(f"| Patch | {' | '.join(heads)} |\n|---|{'--:|' * len(heads)}")
    with tempfile.TemporaryDirectory() as folder:
        os.environ["XDG_CACHE_HOME"] = folder
        rows = [
            measure(each, arguments, folder)
            for each in examples(Path(os.environ["CMAJOR_REFERENCE"]), arguments.names)
        ]
    for block, ratios in zip(arguments.block, zip(*rows, strict=True), strict=False):
        print(f"\nBlock {block}: geometric mean {geometric_mean(ratios):.2f}, lowest {min(ratios):.2f}")


if __name__ == "__main__":
    main()
