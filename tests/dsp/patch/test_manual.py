import numpy as np
import soundfile

from cmaj.dsp.api import Patch
from tests.command import cmaj_tui
from tests.manual import blocks


def test_the_sampler_plays_and_a_new_sample_needs_no_c_compile(tmp_path):
    (tmp_path / "sampler.cmajorpatch").write_text(blocks("patches.md", "json")[0])
    (tmp_path / "sampler.cmajor").write_text(blocks("patches.md", "cmajor")[0])
    soundfile.write(tmp_path / "kick.wav", [[0.5, 0], [0.25, 0]], 48000)
    with Patch(tmp_path) as patch:
        assert patch.render(3)[:, 0].tolist() == [0.5, 0.25, 0]
    soundfile.write(tmp_path / "kick.wav", np.full(3, 0.75), 48000)
    assert (
        '"cached": true'
        in cmaj_tui("render", tmp_path, "--output", tmp_path / "out.wav", "--length=4", "--stats").out
    )
    assert soundfile.read(tmp_path / "out.wav")[0][:, 0].tolist() == [0.75, 0.75, 0.75, 0]


def test_the_example_test_file_passes(tmp_path):
    (tmp_path / "a.cmajtest").write_text(blocks("test-files.md", "cmajtest")[0])
    assert cmaj_tui("test", tmp_path, "--singleThread").out == "3 passed, 0 failed, 0 skipped\n"
