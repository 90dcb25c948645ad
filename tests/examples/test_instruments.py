import numpy as np
import pytest

from cmaj.lang.rmt.instruments import BUILT_IN
from tests.examples.measuring import cents_from, example, level, share_above
from tests.lang.cmajor.std.running import RATE, assert_close, play

START = 777
FIFTH = 12 * np.log2(3 / 2)


def note(pitch, start, end, channel=0):
    key = round(pitch)
    tuning = (0xF5, *divmod(round((pitch - key) * 16384) + 8192, 128))
    return [
        (start, *tuning),
        (start, 0x90 | channel, key, 100),
        (end, *tuning),
        (end, 0x80 | channel, key, 0),
    ]


def sound(name, frames, midi, sends=()):
    return play(example("instruments", name), frames, sends, midi).mono


@pytest.mark.parametrize("name", BUILT_IN)
def test_a_note_starts_on_its_frame_in_tune_and_ends(name):
    output = sound(name, RATE, note(69 + FIFTH, START, RATE // 2))
    assert np.flatnonzero(output)[0] == START
    assert 0.1 < abs(output).max() < 0.5
    assert abs(output[START : RATE // 2].mean()) < 0.001
    # Detuned oscillators start together, and measure as one pitch until they drift apart.
    assert abs(cents_from(660, output[START : START + RATE // 10])) < 0.1
    assert not output[RATE * 4 // 5 :].any()


@pytest.mark.parametrize("name", BUILT_IN)
def test_the_ends_of_the_keyboard_stay_in_bounds(name):
    output = sound(name, 9600, [*note(0, 0, 4000), *note(127, 4800, 9000)])
    assert abs(output).max() < 1


def test_the_sine_is_within_a_hundredth_of_a_cent():
    assert abs(cents_from(660, sound("sine-wave", RATE, note(69 + FIFTH, 0, RATE))[RATE // 4 :])) < 0.01


def test_a_bend_sent_before_a_note_tunes_it():
    output = sound("sine-wave", RATE // 2, [(0, 0xE3, 0, 80), *note(57, 0, RATE, channel=3)])
    assert abs(cents_from(440, output)) < 0.1


def test_thirty_two_notes_sound_together():
    pitches = range(60, 92)
    output = sound("sine-wave", RATE // 2, [event for pitch in pitches for event in note(pitch, 0, RATE)])
    assert level(output[RATE // 4 :]) == pytest.approx(10 * np.log10(32 * (0.2 * 0.7) ** 2 / 2), abs=0.3)


def test_a_note_of_known_length_has_its_envelope_inside_it():
    output = sound("sine-wave", RATE + 100, note(69, 0, RATE), [(0, "noteLength", 1.0)])
    t = np.arange(1, RATE + 1) / RATE
    falling = np.exp(np.interp(t, [0.1, 0.2, 0.8, 1], np.log([0.2, 0.14, 0.14, 0.0001])))
    assert_close(output[:RATE], np.where(t < 0.1, 2 * t, falling) * np.sin(2 * np.pi * 440 * t), 2e-4)
    assert not output[RATE:].any()


def test_a_long_note_that_is_cut_short_fades_without_a_click():
    output = sound("sine-wave", RATE, note(57, 0, RATE // 2), [(0, "noteLength", 60.0)])
    assert not output[RATE * 4 // 5 :].any()
    assert share_above(2000, output) < -70
