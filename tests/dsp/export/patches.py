"""Three patches with hostile names, one stimulus, and what `cmaj-tui render` makes of them."""

import json
import shutil
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile

from cmaj.tui.cli.main import main
from tests.needs import ROOT

HERE = Path(__file__).parent
RATE = 48000
FRAMES = 12800
KINDS = ("synth", "effect", "sampler")
NAME = 'Bad "name" \\ */ </script> ${x};é??/'
# Each falls on a multiple of 128, where Web Audio can pause.
MIDI = [(0, 0x90, 60, 100), (1280, 0x90, 67, 80), (6400, 0x80, 60, 0)]


@dataclass
class Trial:
    path: Path
    signal: np.ndarray  # (frames, 2)
    expected: np.ndarray

    def generate(self, target, output, *options):
        assert main(["generate", str(self.path), f"--target={target}", f"--output={output}", *options]) == 0
        return output

    def assert_matches(self, rendered):
        error = np.abs(np.reshape(rendered, (FRAMES, 2)) - self.expected).max()
        assert np.abs(self.expected).max() > 0.01
        assert error <= np.abs(self.expected).max() * 10 ** (-80 / 20)


def trial(kind, folder):
    folder = folder / "patch"
    examples = ROOT / "examples" / "patches"
    source = {"synth": examples / "fm" / "fm.cmajor", "effect": examples / "reverb" / "reverb.cmajor"}
    folder.mkdir()
    shutil.copy(source.get(kind, HERE / "sampler.cmajor"), folder / "main.cmajor")
    noise = np.random.default_rng(1).uniform(-0.5, 0.5, (FRAMES, 2)).astype(np.float32)
    soundfile.write(folder / "noise.wav", noise, RATE, "FLOAT")
    soundfile.write(folder / "short.wav", noise[:900, 0], 22050)
    externals = {"Sampler::sounds": [{"audio": "noise.wav", "gain": 0.5}, {"audio": "short.wav", "gain": 1}]}
    manifest = {"CmajorVersion": 1, "ID": "test.export", "version": "1.2", "name": NAME, "description": NAME}
    path = folder / "main.cmajorpatch"
    path.write_text(
        json.dumps({**manifest, "manufacturer": NAME, "source": "main.cmajor", "externals": externals})
    )
    events = [{"frameOffset": at, "event": {"message": a << 16 | b << 8 | c}} for at, a, b, c in MIDI]
    (folder / "midi.json").write_text(json.dumps(events))
    options = [
        f"--input={folder}/noise.wav",
        f"--midi={folder}/midi.json",
        "--sessionID=1",
        f"--output={folder}/out.wav",
    ]
    assert main(["render", str(path), "--channels=2", f"--length={FRAMES}", *options]) == 0
    return Trial(path, noise, soundfile.read(folder / "out.wav")[0])
