"""Times the heavy parts of `std`, beside another implementation if one is given.

The peer is a command that takes `render`'s arguments and prints its `--stats` line.
"""

import argparse
import json
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import soundfile

CASES = Path(__file__).parent / "std_cases"
OURS = [str(Path(sys.executable).with_name("cmaj-tui")), "render"]
RATE = 48000
FRAMES = 10 * RATE


def nanoseconds_per_frame(command: list[str], manifest: Path) -> float:
    folder = manifest.parent
    options = [f"--input={folder / 'in.wav'}", f"--output={folder / 'out.wav'}", "--channels=1", "--stats"]
    done = subprocess.run([*command, str(manifest), *options], capture_output=True, text=True, check=True)
    return float(json.loads(done.stdout.splitlines()[-1])["ns_per_frame"])


def patch_of(source: Path, folder: Path) -> Path:
    (folder / source.name).write_bytes(source.read_bytes())
    manifest = folder / f"{source.stem}.cmajorpatch"
    fields = {"CmajorVersion": 1, "ID": "cmaj-tui.bench", "version": "1", "name": source.stem}
    manifest.write_text(json.dumps({**fields, "source": source.name}))
    return manifest


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer", help="the other implementation's render command")
    parser.add_argument("--rounds", type=int, default=3, help="the best of this many counts")
    arguments = parser.parse_args()
    commands = [OURS, *([shlex.split(arguments.peer)] if arguments.peer else [])]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        soundfile.write(folder / "in.wav", np.random.default_rng(0).uniform(-0.5, 0.5, FRAMES), RATE, "FLOAT")
        for source in sorted(CASES.glob("*.cmajor")):
            manifest = patch_of(source, folder)
            rounds = [[nanoseconds_per_frame(c, manifest) for c in commands] for _ in range(arguments.rounds)]
            ours, *peer = np.min(rounds, axis=0)
            beside = f"  peer {peer[0]:7.1f}  {peer[0] / ours:5.1f}x" if peer else ""
            print(f"{source.stem:16}{ours:7.1f} ns a frame{beside}", flush=True)


if __name__ == "__main__":
    main()
