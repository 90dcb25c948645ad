import resource

import numpy as np
import pytest
import soundfile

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


@pytest.mark.parametrize(
    ("name", "container", "encoding", "rate", "channels"),
    [
        ("a.wav", "WAV", "PCM_U8", 8000, 1),
        ("a.wav", "WAV", "ULAW", 11025, 1),
        ("Größe 音.WAV", "WAV", "PCM_16", 44100, 2),
        ("a.wav", "WAVEX", "PCM_24", 96000, 6),
        ("a.wav", "RF64", "DOUBLE", 192000, 2),
        ("a.aif", "AIFF", "PCM_32", 88200, 2),
        ("a.flac", "FLAC", "PCM_24", 22050, 8),
        ("a.ogg", "OGG", "VORBIS", 32000, 2),
        ("a.mp3", "MP3", "MPEG_LAYER_III", 44100, 2),
        ("misnamed.wav", "FLAC", "PCM_16", 48000, 1),
    ],
)
def test_any_usual_file_gives_the_same_tone(tmp_path, name, container, encoding, rate, channels):
    def tone(rate):
        return 0.5 * np.sin(2 * np.pi * 440 * np.arange(rate) / rate)

    soundfile.write(
        tmp_path / name, np.outer(tone(rate), np.ones(channels)), rate, encoding, format=container
    )
    with audiofile.Reader(tmp_path / name, 48000) as reader:
        assert (reader.frames, reader.channels) == (48000, channels)
        error = reader.read(48000).T - tone(48000)
    assert abs(error[:, 4000:-4000]).max() < 0.03
