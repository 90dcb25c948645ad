"""Each filter's response is compared with its analogue prototype under the bilinear transform."""

import numpy as np
import pytest

from tests.lang.cmajor.std.running import RATE, assert_close, each_frame, impulse, noise, run, wired

FRAMES = 4096
CUTOFF, Q, GAIN = 2000, 2, 6
HZ = np.fft.rfftfreq(FRAMES, 1 / RATE)[:-1]
S = 1j * np.tan(np.pi * HZ / RATE) / np.tan(np.pi * CUTOFF / RATE)
POLES = S**2 + S / Q + 1
A = 10 ** (GAIN / 40)


def responses(creations, types=""):
    state = "".join(f"var f{i} = std::filters{types}::{text};" for i, text in enumerate(creations))
    outputs = each_frame([f"f{i}.process (x)" for i in range(len(creations))], impulse(FRAMES), state)
    return np.fft.rfft(outputs)[:, :-1]


def node_responses(node, outputs):
    return np.fft.rfft(run(wired(f"std::filters::{node}", ["in"], outputs), impulse(FRAMES)).audio.T)[:, :-1]


def test_one_pole():
    actual = responses([f"tpt::onepole::create ({mode}, {RATE}, {CUTOFF})" for mode in range(2)])
    assert_close(actual, [1 / (S + 1), S / (S + 1)], 1e-5)


@pytest.mark.parametrize("types", ["", "(float32, float64)", "(float64, float32)"])
def test_state_variable(types):
    actual = responses([f"tpt::svf::create ({mode}, {RATE}, {CUTOFF}, {Q})" for mode in range(3)], types)
    assert_close(actual, [1 / POLES, S**2 / POLES, S / POLES], 1e-5)


def test_the_multimode_node_gives_all_three_responses():
    actual = node_responses(f"tpt::svf::MultimodeProcessor ({CUTOFF}, {Q})", ["lowOut", "highOut", "bandOut"])
    assert_close(actual, [1 / POLES, S**2 / POLES, S / POLES], 1e-5)


@pytest.mark.parametrize("order", [2, 3, 5, 8])
def test_butterworth_is_maximally_flat(order):
    actual = responses([f"butterworth ({order})::create ({mode}, {RATE}, {CUTOFF})" for mode in range(2)])
    low = 1 / (1 + abs(S) ** (2 * order))
    assert_close(abs(actual) ** 2, [low, 1 - low], 1e-5)


def test_the_crossover_bands_add_up_flat():
    low, high = node_responses(f"crossover::Processor ({CUTOFF})", ["lowOut", "highOut"])
    assert_close(abs(low), 1 / (1 + abs(S) ** 4), 1e-5)
    assert_close(abs(low + high), 1, 1e-5)


def test_the_nine_simper_modes():
    actual = responses([f"simper::create ({mode}, {RATE}, {CUTOFF}, {Q}, {GAIN})" for mode in range(9)])
    shelf = A * (S**2 + A**0.5 * S / Q + A) / (A * S**2 + A**0.5 * S / Q + 1)
    numerators = [1, S**2, S, S**2 + 1, S**2 - 1, S**2 - S / Q + 1]
    expected = [*(top / POLES for top in numerators), shelf, A**2 / shelf, (S**2 + A**2 * S / Q + 1) / POLES]
    assert_close(actual, expected, 2e-5)


def test_the_dc_blocker():
    delay = np.exp(-2j * np.pi * HZ / RATE)
    assert_close(node_responses("dcblocker::Processor", ["out"])[0], (1 - delay) / (1 - 0.996 * delay), 1e-4)


def test_a_cutoff_beyond_the_sample_rate_is_limited():
    beyond, limit = responses([f"tpt::svf::create (0, {RATE}, {hz}, 1)" for hz in (10 * RATE, 0.48 * RATE)])
    assert_close(beyond, limit)


@pytest.mark.parametrize(
    ("space", "extra"),
    [("tpt::onepole", ""), ("tpt::svf", ", 2"), ("butterworth (3)", ""), ("simper", ", 2, 0")],
)
def test_a_node_applies_events_at_the_next_multiple_of_32_frames(space, extra):
    signal = noise(160)
    node = f"std::filters::{space}::Processor (0, 500{extra})"
    source = wired(node, ["in"], events={"mode": "int", "frequency": "float"})
    actual = run(source, signal, [(33, "frequency", 4000), (96, "mode", 1)]).mono
    (expected,) = each_frame(
        ["f.process (x)"],
        signal,
        state=f"var f = std::filters::{space}::create (0, {RATE}, 500{extra});",
        step=f"if (n == 96) f.setMode (1); if (n == 64 || n == 96) f.setFrequency ({RATE}, 4000{extra});",
    )
    assert_close(actual, expected, 2e-6)


@pytest.mark.parametrize("space", ["tpt::onepole", "tpt::svf", "butterworth (3)", "simper", "dcblocker"])
def test_reset_forgets_the_signal_and_keeps_the_settings(space):
    (output,) = each_frame(
        ["f.out[1]"],
        np.tile(noise(40), 2),
        state=f"node f = std::filters (float<2>)::{space}::Processor;",
        step="if (n == 40) f.reset(); f.in <- float<2> (0, x); f.advance();",
    )
    assert output.any()
    assert_close(output[40:], output[:40], 0)
