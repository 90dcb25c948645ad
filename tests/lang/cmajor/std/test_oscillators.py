import numpy as np
import pytest

from tests.lang.cmajor.std.running import RATE, assert_close, each_frame, run, wired
from tests.lang.cmajor.std.test_noise import draws

SHAPES = {
    "sine": lambda phase: np.sin(2 * np.pi * phase),
    "triangle": lambda phase: 1 - 4 * abs(phase - 0.5),
    "square": lambda phase: np.where(phase <= 0.5, 1, -1),
    "sawtoothUp": lambda phase: 2 * phase - 1,
    "sawtoothDown": lambda phase: 1 - 2 * phase,
}
LFO_EVENTS = {
    **dict.fromkeys(["shapeIn", "rateTempoIn", "amplitudeIn", "offsetIn", "rateModeIn", "syncIn"], "float"),
    "positionIn": "std::timeline::Position",
    "transportStateIn": "std::timeline::TransportState",
    "tempoIn": "std::timeline::Tempo",
}


@pytest.mark.parametrize("name", SHAPES)
def test_every_overload_of_a_shape_gives_the_same_wave(name):
    phase = np.linspace(0, 1, 17)
    shape, wave = f"std::oscillators::Shape::{name}", SHAPES[name](phase)
    calls = [f"{name} (x)", f"{name} (x, 3.0f)", f"{name} (float64 (x), 3.0f, 1.0f)"]
    calls += [f"generate ({shape}, x)", f"generate ({shape}, x, 3.0f, 1.0f)"]
    actual = each_frame([f"std::oscillators::waveshape::{call}" for call in calls], phase)
    assert_close(actual, [wave, 3 * wave, 3 * wave + 1, wave, 3 * wave + 1], 2e-6)


@pytest.mark.parametrize(("name", "wave"), [("Phasor", lambda phase: phase), ("Sine", SHAPES["sine"])])
def test_a_change_of_frequency_keeps_the_phase(name, wave):
    source = wired(f"std::oscillators::{name} (float, 750.0f)", events={"frequencyIn": "float"})
    phase = np.cumsum([0] + [1 / 64] * 100 + [1 / 16] * 99) % 1
    assert_close(run(source, 200, [(100, "frequencyIn", 3000)]).mono, wave(phase))


def aliasing(signal, hz):
    """The power below 5 kHz that is not at a harmonic, in a second of sound."""
    power = abs(np.fft.rfft(signal * np.hanning(RATE)))[:5000] ** 2
    return power[abs((np.arange(5000) + hz / 2) % hz - hz / 2) > 20].sum()


@pytest.mark.parametrize(("number", "name"), [(2, "square"), (3, "sawtoothUp"), (7, "sawtoothDown")])
def test_polyblep_waves_alias_far_less_than_plain_ones(number, name):
    node = "std::oscillators::PolyblepOscillator (float, std::oscillators::Shape::random, 1237.0f)"
    output = run(wired(node, events={"shapeIn": "float"}), RATE + 10, [(10, "shapeIn", number)]).mono
    plain = SHAPES[name](np.arange(RATE) * 1237 / RATE % 1) * (-1 if name == "square" else 1)
    assert not output[:10].any()
    assert np.corrcoef(output[10:], plain)[0, 1] > 0.95
    assert aliasing(output[10:], 1237) < aliasing(plain, 1237) / 1000


def test_the_polyblep_triangle_settles_to_about_full_scale():
    node = "std::oscillators::PolyblepOscillator (float, std::oscillators::Shape::triangle, 375.0f)"
    assert_close(run(wired(node), 128 * 40).mono[-128:], -SHAPES["triangle"](np.arange(1, 129) / 128), 0.05)


def lfo(shape, hz):
    return wired(f"std::oscillators::LFO (std::oscillators::Shape::{shape}, {hz}.0f)", events=LFO_EVENTS)


def test_the_lfo_ramps_its_amplitude_but_not_its_offset():
    output = run(lfo("sine", 50), 2000, [(100, "amplitudeIn", 0.5), (100, "offsetIn", 2)]).mono
    n = np.arange(2000)
    amplitude = np.interp(n, [99, 99 + RATE / 50], [1, 0.5])
    assert_close(output, amplitude * np.sin(2 * np.pi * 50 * n / RATE) + 2 * (n >= 100), 1e-3)


def test_the_random_lfo_holds_one_draw_for_each_cycle():
    output = run(lfo("random", 480), 500).mono
    assert_close(output[50::100], [0, *(2 * draws(457, 4) - 1)])


def test_the_lfo_follows_the_tempo_and_locks_to_the_song_only_while_it_plays():
    position = {"frameIndex": 0, "quarterNote": 10.125, "barStartQuarterNote": 8}
    settings = {
        "rateModeIn": 1,
        "syncIn": 1,
        "rateTempoIn": 2,
        "tempoIn": {"bpm": 90},
        "positionIn": position,
    }
    sends = [(1, name, value) for name, value in settings.items()] + [
        (1000, "transportStateIn", {"flags": 1})
    ]
    phase = (run(lfo("sawtoothUp", 0), 2000, sends).mono + 1) / 2
    assert_close(phase[1:1001], np.arange(1000) * 3 / RATE, 1e-5)
    assert_close(phase[1001:], 0.25 + np.arange(1, 1000) * 3 / RATE, 1e-5)
