import ctypes
import struct

import numpy as np
import pytest
import soundfile

from cmaj.dsp.patch.externals import ExternalValues
from cmaj.lang.cmajor.ir import types as t
from cmaj.lang.cmajor.ir.code import Const
from cmaj.lang.cmajor.ir.program import External
from cmaj.lang.cmajor.settings import ExternalError
from tests.dsp.patch.described import description

FLOATS = t.Slice(t.FLOAT32)
STEREO = t.Slice(t.Vector(t.FLOAT32, 2))


def sample_of(frames):
    return t.Struct("Sample", (("note", t.INT32), ("frames", frames), ("sampleRate", t.FLOAT64)))


def external(type_, **annotation):
    return External("n::x", type_, {key: Const(t.FLOAT64, value) for key, value in annotation.items()})


@pytest.fixture
def value_of(tmp_path):
    def value_of(json, type_, **annotation):
        return ExternalValues({"n::x": json}, tmp_path).constant(external(type_, **annotation))

    return value_of


def tone(frames, rate):
    return 0.5 * np.sin(2 * np.pi * 440 * np.arange(frames) / rate)


def test_json_fits_nested_types(value_of):
    inner = t.Struct(
        "S", (("on", t.BOOL), ("name", t.STRING), ("taps", t.Slice(t.INT32)), ("z", t.COMPLEX64))
    )
    json = [{"z": {"real": 1, "imag": 2}, "taps": [1.9, -2], "name": "a", "on": True, "unused": 0}]
    assert value_of(json, t.Array(inner, 1)) == ((True, "a", (1, -2), 1 + 2j),)
    assert value_of({"on": True}, inner) == (True, "", (), 0)


@pytest.mark.parametrize(
    ("json", "type_", "message"),
    [
        (1, t.BOOL, "'n::x' is a bool, but was given a number"),
        ([1, "2"], FLOATS, r"'n::x\[1\]' is a float32, but was given a string"),
        ([1], t.Array(t.INT32, 2), "was given 1 items"),
        ({"nose": 1}, sample_of(FLOATS), "has no member 'nose'"),
        ("gone.wav", FLOATS, "'gone.wav', which is not in the patch's folder"),
        (".", FLOATS, "cannot read"),
    ],
)
def test_a_misfit_says_where_and_why(value_of, json, type_, message):
    with pytest.raises(ExternalError, match=message):
        value_of(json, type_)


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("a.wav", "PCM_U8"),
        ("a.wav", "PCM_24"),
        ("é.wav", "DOUBLE"),
        ("a.flac", None),
        ("a.ogg", None),
        ("a.mp3", None),
    ],
)
def test_audio_of_any_usual_format_fills_a_struct(value_of, tmp_path, name, encoding):
    soundfile.write(tmp_path / name, tone(8000, 22050), 22050, encoding)
    note, frames, rate = value_of(name, sample_of(FLOATS))
    assert (note, rate) == (0, 22050)
    assert np.abs(frames - tone(8000, 22050))[2000:6000].max() < 0.05


def test_channels_must_match_an_array_but_adapt_to_a_struct(value_of, tmp_path):
    soundfile.write(tmp_path / "3.wav", [[0.25, 0.5, 0.75]], 8000)
    soundfile.write(tmp_path / "1.wav", [0.25], 8000)
    assert value_of("3.wav", sample_of(STEREO))[1] == ((0.25, 0.5),)
    assert value_of("1.wav", sample_of(STEREO))[1] == ((0.25, 0.25),)
    assert value_of("3.wav", FLOATS, sourceChannel=2) == (0.75,)
    with pytest.raises(ExternalError, match="its audio has 3 channels"):
        value_of("3.wav", FLOATS)
    with pytest.raises(ExternalError, match="from 0 to 2"):
        value_of("3.wav", FLOATS, sourceChannel=3)


@pytest.mark.parametrize("rate", [8000, 48000])
def test_resampling_keeps_the_pitch(value_of, tmp_path, rate):
    soundfile.write(tmp_path / "a.wav", tone(4410, 44100), 44100, "FLOAT")
    _, frames, found = value_of("a.wav", sample_of(FLOATS), resample=rate)
    assert (len(frames), found) == (rate // 10, rate)
    assert np.abs(frames - tone(rate // 10, rate))[100:-100].max() < 1e-4


def test_audio_past_the_limit_is_refused_before_it_is_read(value_of, tmp_path):
    soundfile.write(tmp_path / "a.wav", np.zeros(1000), 10)
    with pytest.raises(ExternalError, match="too long: the limit is"):
        value_of("a.wav", FLOATS, resample=10**7)


@pytest.mark.parametrize(
    ("shape", "at_eighths"),
    [
        ("sine", [0.707, 0.707, -0.707]),
        ("square", [-1, -1, 1]),
        ("saw", [-0.75, -0.25, 0.25]),
        ("triangle", [0.5, -0.5, -0.5]),
    ],
)
def test_waveforms(value_of, shape, at_eighths):
    wave = value_of(None, FLOATS, **{shape: True}, frequency=10, rate=8000, numFrames=1600)
    assert len(wave) == 1600 and wave[900:1400:200] == pytest.approx(at_eighths, abs=0.01)


def test_a_waveform_needs_its_numbers(value_of):
    with pytest.raises(ExternalError, match="needs 'rate'"):
        value_of(None, FLOATS, sine=True, frequency=1, frames=1)
    with pytest.raises(ExternalError, match="'frames' must be"):
        value_of(None, FLOATS, sine=True, frequency=1, rate=1, frames=10**9)


def test_bound_audio_keeps_its_address_until_the_file_changes(tmp_path):
    def bind():
        program = description(externals=[external(sample_of(FLOATS))])
        bound = ExternalValues({"n::x": "a.wav"}, tmp_path).bind(program)
        (place,) = struct.unpack("P", ctypes.string_at(bound.address, 8))
        _, address, size, rate = struct.unpack("iPid", ctypes.string_at(place, 32))
        return bound, address, (struct.unpack(f"{size}f", ctypes.string_at(address, 4 * size)), rate)

    soundfile.write(tmp_path / "a.wav", [0.25, 0.5], 8000)
    first, second = bind(), bind()
    assert first[1:] == second[1:] and first[2] == ((0.25, 0.5), 8000)
    soundfile.write(tmp_path / "a.wav", [0.75], 16000)
    assert bind()[2] == ((0.75,), 16000)
