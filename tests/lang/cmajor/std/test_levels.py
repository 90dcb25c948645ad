"""std::smoothing, std::levels, std::pan_law and std::mixers."""

import numpy as np
import pytest

from tests.lang.cmajor.std.running import assert_close, each_frame, noise, run, wired


def test_a_new_target_sets_off_from_wherever_the_ramp_is():
    (values,) = each_frame(
        ["ramp.getNext()"],
        8,
        state="std::smoothing::SmoothedValue ramp; void init() { ramp.reset (1); ramp.setTarget (5, 4); }",
        step="if (n == 2) ramp.setTarget (0, 3); if (n == 7) ramp.setTarget (9, 0);",
    )
    assert list(values) == [2, 3, 2, 1, 0, 0, 0, 9]


def test_a_smoothed_stream_rests_until_an_event_comes():
    source = wired(
        "std::smoothing (float<2>)::SmoothedValueStream (0.0021f, 1.0f)", events={"in": "float<2>"}
    )
    left, right = run(source, 200, [(10, "in", [0, 3])]).audio.T
    assert_close(left, np.interp(range(200), [9, 109], [1, 0]))
    assert_close(right, np.interp(range(200), [9, 109], [1, 3]))


def test_smoothed_gain_ramps_in_gain_from_unity():
    source = wired("std::levels::SmoothedGain (float, 0.0021f)", ["in"], events={"volume": "float"})
    output = run(source, np.full(200, 0.5), [(10, "volume", -20)]).mono
    assert_close(output, np.interp(range(200), [9, 109], [0.5, 0.05]))


def test_decibels_have_a_floor_of_minus_100():
    gains, levels = each_frame(
        ["std::levels::dBtoGain (x)", "std::levels::gainTodB (float64 (x))"], np.array([-100, -20, 0, 10.0])
    )
    assert_close(gains, [0, 0.1, 1, 10**0.5])
    assert_close(levels, [-100, -100, -100, 20])


def test_pan_laws_keep_their_sum_or_their_power():
    x = np.linspace(-1, 1, 9)
    calls = [f"std::pan_law::{law} (x)[{side}]" for law in ("linear", "centre3dB") for side in (0, 1)]
    angle = (1 + x) * np.pi / 4
    assert_close(each_frame(calls, x), [1 - x, 1 + x, np.cos(angle), np.sin(angle)])


@pytest.mark.parametrize(
    ("node", "inputs", "channels", "formula"),
    [
        ("levels::ConstantGain (float, 0.3f)", "in", 1, lambda a: [0.3 * a]),
        ("levels::DynamicGain (float<2>)", "gain in", 3, lambda g, a, b: [g * a, g * b]),
        ("mixers::StereoToMono (float)", "in", 2, lambda a, b: [a + b]),
        ("mixers::MonoToStereo (float)", "in", 1, lambda a: [a, a]),
        ("mixers::DynamicSum (float)", "in1 in2 gain1 gain2", 4, lambda a, b, g, h: [a * g + b * h]),
        ("mixers::ConstantSum (float, 0.25f)", "in1 in2", 2, lambda a, b: [a / 4 + b]),
        ("mixers::Interpolator (float, 4.0f)", "in1 in2 mix", 3, lambda a, b, m: [a + (b - a) * m / 4]),
    ],
)
def test_gains_and_mixers_follow_their_formulas(node, inputs, channels, formula):
    signals = np.array([noise(20, seed) for seed in range(channels)])
    assert_close(run(wired(f"std::{node}", inputs.split()), signals.T).audio.T, formula(*signals))
