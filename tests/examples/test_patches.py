import numpy as np
import pytest

from cmaj.dsp.patch.compiling import PatchCompiler
from cmaj.dsp.patch.manifest import read_manifest
from cmaj.lang.cmajor.settings import Settings
from tests.examples.measuring import EXAMPLES, cents_from, example, level, share_above
from tests.lang.cmajor.std.running import RATE, impulse, noise, play

PLAYERS = ["starter", "acid", "drums"]
SYNTHS = ["polysynth", "fm", "pluck"]
EFFECTS = ["delay", "reverb", "compressor"]
ALL = PLAYERS + SYNTHS + EFFECTS
CHORD = [(0, 0x90, key, 110) for key in (36, 55, 64, 96)]


def render(name, signal, midi=(), **settings):
    sends = [(0, key, value) for key, value in settings.items()]
    return play(example("patches", name), signal, sends, midi).audio


def tone(hz, amplitude, frames):
    return amplitude * np.sin(2 * np.pi * hz * np.arange(frames) / RATE)


def test_every_example_is_tested():
    assert sorted(path.stem for path in EXAMPLES.glob("patches/*/*.cmajorpatch")) == sorted(ALL)


@pytest.mark.parametrize("name", PLAYERS)
def test_a_player_sounds_at_once_at_a_safe_level(name):
    output = render(name, 2 * RATE)
    assert level(output[: RATE // 20]) > -30
    assert -26 < level(output) < -14
    assert abs(output).max() < 0.8
    assert abs(output.mean()) < 0.002


def test_the_starter_has_no_clicks_and_answers_the_keys():
    assert share_above(8000, render("starter", 2 * RATE)[:, 0] * np.hanning(2 * RATE)) < -60
    output = render("starter", RATE // 2, [(6000, 0x90, 69, 100)], autoplay=False)[:, 0]
    assert np.flatnonzero(output)[0] in (6000, 6001)
    assert abs(cents_from(440, output[6000:20000])) < 0.5


def test_the_drums_follow_the_tempo():
    output = render("drums", RATE, tempo={"bpm": 30}, swing=0)[:, 0]
    second_step = RATE // 2
    assert share_above(5000, output[second_step - 500 : second_step] * np.hanning(500)) < -40
    assert share_above(5000, output[second_step : second_step + 500] * np.hanning(500)) > -3


@pytest.mark.parametrize("key", [45, 93])
@pytest.mark.parametrize("name", SYNTHS)
def test_a_synth_plays_in_tune_and_falls_silent(name, key):
    midi = [(1000, 0x90, key, 100), (RATE // 2, 0x80, key, 0)]
    output = render(name, RATE, midi, release=0.1, **({"detune": 0} if name == "polysynth" else {}))[:, 0]
    assert not output[:1000].any()
    assert 0.03 < abs(output).max() < 0.5
    assert abs(cents_from(440 * 2 ** ((key - 69) / 12), output[3000 : RATE // 2])) < 1
    assert level(output[-2000:]) < -80


def test_the_delay_bounces_from_left_to_right_in_time():
    left, right = abs(render("delay", 0.1 * impulse(RATE), wobble=0, division=4, tempo={"bpm": 150})[1:]).T
    assert left.argmax() + 1 == pytest.approx(0.4 * RATE, abs=5)
    assert right.argmax() + 1 == pytest.approx(0.8 * RATE, abs=10)


def test_the_reverb_dies_away_in_the_time_asked_and_is_wide():
    burst = np.concatenate([noise(2000) * np.hanning(2000), np.zeros(RATE)])
    output = render("reverb", np.convolve(burst, np.hanning(20))[:RATE], decay=1, mix=1, tone=16000)
    assert level(output[9600:19200]) - level(output[33600:43200]) == pytest.approx(30, abs=3)
    assert abs(np.corrcoef(output[9600:].T)[0, 1]) < 0.4


def test_the_compressor_has_its_ratio():
    settings = {"threshold": -50, "ratio": 4, "makeUp": 0, "drive": 1}
    quiet, loud = (level(render("compressor", tone(1000, a, 9600), **settings)[4800:]) for a in (0.01, 0.1))
    assert loud - quiet == pytest.approx(5, abs=0.3)


@pytest.mark.parametrize("name", ALL)
def test_no_corner_of_the_controls_blows_up(name):
    endpoints = example("patches", name).description.endpoints
    controls = {info.name: dict(info.annotation) for info in endpoints if "max" in dict(info.annotation)}
    random = np.random.default_rng(5)
    sends = [
        (frame, control, annotation[random.choice(["min", "max"])])
        for frame in range(0, RATE, RATE // 8)
        for control, annotation in controls.items()
    ]
    signal = 0.3 * noise(RATE) if name in EFFECTS else RATE
    assert controls
    assert abs(play(example("patches", name), signal, sends, CHORD).audio).max() < 8


@pytest.mark.parametrize("manifest", sorted(EXAMPLES.glob("*/*/*.cmajorpatch")), ids=lambda path: path.stem)
def test_no_example_needs_its_rate_before_start_up_so_all_can_be_exported(manifest):
    assert not PatchCompiler().check_manifest(read_manifest(manifest), Settings(frequency=None)).diagnostics


@pytest.mark.parametrize(
    ("kind", "name"),
    [*(("patches", name) for name in ALL), ("instruments", "piano"), ("instruments", "violin")],
)
def test_the_optimised_build_sounds_like_the_quick_one(kind, name):
    signal = 0.3 * noise(RATE // 2) if name in EFFECTS else RATE // 2
    midi = [*CHORD, (7001, 0x80, 55, 0), (9003, 0x90, 70, 60)]
    quick, optimised = (
        play(example(kind, name, tier), signal, (), midi).audio for tier in ("quick", "optimised")
    )
    assert level(optimised - quick) < level(quick) - 80
