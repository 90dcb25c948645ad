import resource

import numpy as np
import pytest

from cmaj.dsp import audiofile
from cmaj.dsp.failure import Failure

NOISE = np.random.default_rng(7).uniform(-0.5, 0.5, (50000, 2)).astype(np.float32)


def save(path, samples=NOISE, depth=""):
    with audiofile.writing(path, 48000, 2, len(samples), depth) as append:
        append(samples)


def test_integer_depths_clip_and_float_does_not(tmp_path):
    for depth, peak in [("16", 1), ("float32", 3)]:
        save(tmp_path / "a.wav", np.full((1, 2), 3, np.float32), depth)
        with audiofile.Reader(tmp_path / "a.wav") as reader:
            assert reader.read(2)[:, 0] == pytest.approx([peak, 0], abs=1e-4)


def test_running_out_of_room_names_the_cause_and_keeps_the_old_file(tmp_path):
    path, limits = tmp_path / "a.flac", resource.getrlimit(resource.RLIMIT_FSIZE)
    path.write_text("old")
    resource.setrlimit(resource.RLIMIT_FSIZE, (30000, limits[1]))
    try:
        with pytest.raises(Failure) as raised:
            save(path)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert "a.flac: file too large" in str(raised.value)
    assert path.read_text() == "old" and list(tmp_path.iterdir()) == [path]


def test_a_file_that_was_cut_short_is_refused_by_name(tmp_path):
    path = tmp_path / "a.flac"
    save(path)
    path.write_bytes(path.read_bytes()[:20000])
    with pytest.raises(Failure, match=r"a\.flac as audio"), audiofile.Reader(path) as reader:
        reader.read(reader.frames)
