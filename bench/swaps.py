"""How soon a save is heard, stage by stage, and how soon the first sound follows the command.

    CMAJOR_REFERENCE=/path/to/cmajor python -m bench.swaps [--peer=COMMAND] [--saves=5] [NAME...]

Each patch plays in a real session, on the silent clock at 48 kHz in blocks of 128, with an empty
cache. An output of one of its processors is scaled by a number that has not been built before, and
again as soon as that is heard.

The time runs from just before the file is written until the new build's first sample is
rendered. These are times on the wall clock, so run it on a quiet machine.

The peer is any command that takes the arguments of `cmaj-tui render` and prints the same `--stats`.
Without CMAJOR_REFERENCE, our own examples are measured.
"""

from __future__ import annotations

import argparse
import json
import os
import random
import re
import shlex
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

from cmaj.dsp.files import read_text
from cmaj.dsp.patch.manifest import read_manifest
from cmaj.dsp.session import launch
from cmaj.dsp.session.client import Client
from cmaj.dsp.session.protocol import AudioSettings, Build, BuildStatus

OURS = Path(__file__).resolve().parent.parent / "examples" / "patches"
SMALL_LINES = 700
MAX_TRIES = 30

_COMMENT = re.compile(r"//[^\n]*|/\*.*?\*/", re.DOTALL)
# In order of preference: what a processor writes, a constant, and for a bare graph a connection's source.
_SCALABLE = (
    r"(?<!console )<-\s*([^;<\"]+);",
    r"(?<![\w.])(\d+\.\d+f?)",
    r"\b(\w+(?:\.\w+)?)\s*->\s*\w*[oO]ut\w*;",
)


@dataclass(frozen=True)
class Edit:
    path: Path
    text: str
    start: int
    end: int

    def save(self) -> float:
        scaled = f"(({self.text[self.start : self.end]}) * {random.uniform(0.9, 1):.6f}f)"
        draft = self.text[: self.start] + scaled + self.text[self.end :]
        began = time.time()
        self.path.write_text(draft, encoding="utf-8")
        return began


def edits(sources: list[Path]) -> Iterator[Edit]:
    """From the middle of the longest file outwards, so as not to favour the smallest processor."""
    for pattern in _SCALABLE:
        for path in sorted(sources, key=lambda each: -each.stat().st_size):
            text = read_text(path).text
            code = _COMMENT.sub(lambda comment: " " * len(comment[0]), text)
            for match in sorted(re.finditer(pattern, code), key=lambda m: abs(m.start() - len(code) // 2)):
                yield Edit(path, text, *match.span(1))


def settled(client: Client, after: int) -> tuple[BuildStatus, Build | None]:
    """The status once the next attempt has played or failed, and its build if it played."""
    while True:
        status = client.wait_for(BuildStatus, lambda each: each.number > after, timeout=600)
        if status.playing and status.playing.number == status.number:
            return status, status.playing
        if status.stage == "failed":
            return status, None


def measure(patch: Path, saves: int) -> tuple[int, list[tuple[float, Build]]]:
    """The patch's lines, and each save's milliseconds and build."""
    name = launch.start([patch], AudioSettings("none", rate=48000, block_size=128), ends_with_clients=True)
    with launch.connect(name) as client, ExitStack() as leaving:
        leaving.callback(launch.stop, name)
        sources = list(read_manifest(patch).sources)
        lines = sum(read_text(path).text.count("\n") for path in sources)
        status, first = settled(client, 0)
        for _, edit in zip(range(MAX_TRIES if first else 0), edits(sources), strict=False):
            results = []
            for _ in range(saves):
                began = edit.save()
                status, build = settled(client, status.number)
                if build is None or not build.times.compile:  # it does not compile, or is never used
                    break
                results.append((1000 * (build.time - began), build))
            edit.path.write_text(edit.text, encoding="utf-8")
            if len(results) == saves:
                return lines, results
            status, _ = settled(client, status.number)
    return lines, []


def peer_milliseconds(command: str, patch: Path) -> float:
    words = [
        *shlex.split(command),
        str(patch),
        "--length=512",
        "--rate=48000",
        "--stats",
        f"--output={patch}.wav",
    ]
    runs = (subprocess.run(words, capture_output=True, text=True, check=True).stdout for _ in range(2))
    return min(float(json.loads(run.splitlines()[-1])["compile_ms"]) for run in runs)


def first_sound(folder: Path) -> float:
    """Seconds from running `play` on a new version of the starter patch to a sample that is not silence."""
    patch = shutil.copytree(OURS / "starter", Path(tempfile.mkdtemp(dir=folder), "starter"))
    next(edits(list(patch.glob("*.cmajor")))).save()
    command = [sys.executable, "-m", "cmaj.tui.cli", "play", str(patch), "--audio=pipe"]
    began = time.monotonic()
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, bufsize=0) as player:
        assert player.stdout
        while (block := player.stdout.read(512)) and not any(block):
            pass
        seconds = time.monotonic() - began
        player.terminate()
    return seconds if block else float("nan")


def report(patches: list[Path], saves: int, peer: str | None) -> None:
    print(
        "| Patch | Lines | Check | Generate | Compile | Prepare | Heard, ms | Tier |"
        + (" Peer, ms |" if peer else "")
    )
    small, ratios = [], []
    for patch in patches:
        lines, results = measure(patch, saves)
        if not results:
            print(f"| {patch.stem} | {lines} | it does not build, or no edit was found |", flush=True)
            continue
        heard = statistics.median(milliseconds for milliseconds, _ in results)
        stages = ("check", "generate", "compile", "prepare")
        cells = [
            f"{statistics.median(getattr(build.times, stage) for _, build in results):.0f}"
            for stage in stages
        ]
        cells += [f"{heard:.0f}", results[-1][1].tier]
        if peer:
            theirs = peer_milliseconds(peer, patch)
            ratios.append(theirs / heard)
            cells.append(f"{theirs:.0f}")
        small += [heard] if lines <= SMALL_LINES else []
        print(f"| {patch.stem} | {lines} | {' | '.join(cells)} |", flush=True)
    if small:
        print(
            f"\nUp to {SMALL_LINES} lines: median {statistics.median(small):.0f} ms, "
            f"slowest {max(small):.0f} ms"
        )
    if ratios:
        print(f"The peer's compile time over ours, geometric mean: {statistics.geometric_mean(ratios):.1f}")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("names", nargs="*", metavar="NAME")
    parser.add_argument("--peer", metavar="COMMAND")
    parser.add_argument("--saves", type=int, default=5)
    arguments = parser.parse_args()
    reference = os.environ.get("CMAJOR_REFERENCE")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        os.environ |= {f"XDG_{name}": scratch for name in ("CACHE_HOME", "STATE_HOME", "RUNTIME_DIR")}
        os.environ["CMAJ_MIDI"] = "none"
        cold = first_sound(folder)
        warm = statistics.median(first_sound(folder) for _ in range(5))
        print(f"Command to first sound: {warm:.2f} s, and {cold:.2f} s the first time ever\n", flush=True)
        copies = shutil.copytree(
            Path(reference, "examples", "patches") if reference else OURS, folder / "patches"
        )
        for path in (copies, *copies.rglob("*")):
            path.chmod(0o700)
        patches = [
            p
            for p in sorted(copies.rglob("*.cmajorpatch"))
            if not arguments.names or p.stem in arguments.names
        ]
        report(patches, arguments.saves, arguments.peer)


if __name__ == "__main__":
    main()
