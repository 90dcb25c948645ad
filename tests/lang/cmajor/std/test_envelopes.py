import numpy as np
import pytest

from tests.lang.cmajor.std.running import assert_close, run


def envelope(attack, release, *midi):
    source = f"""graph Test [[ main ]] {{ input event std::midi::Message midiIn; output stream float out;
        node envelope = std::envelopes::FixedASR ({attack}f, {release}f);
        connection midiIn -> std::midi::MPEConverter -> envelope -> out; }}"""
    return run(source, 3000, midi=midi).mono


def on(frame, velocity=127):
    return frame, 0x90, 60, velocity


def off(frame):
    return frame, 0x80, 60, 0


def test_a_note_rises_holds_and_dies_away_in_the_times_given():
    gain = envelope(0.01, 0.02, on(10), off(1000))
    assert not gain[:11].any()
    assert_close(gain[10:490], 2 * 1.5 ** (np.arange(480) / 480) - 2, 2e-4)
    assert gain[495] == gain[999] == pytest.approx(1, abs=0.003)
    assert_close(gain[1000:1950], gain[999] * 1e-4 ** (np.arange(950) / 960), 1e-5)
    assert not gain[1965:].any()


def test_without_attack_or_release_it_is_a_gate():
    gain = envelope(0.0, 0.0, on(10), off(20), on(30, 64))
    assert_close(gain[:40], [0] * 10 + [1] * 10 + [0] * 10 + [64 / 127] * 10)


def test_a_note_during_the_release_rises_from_where_the_level_is():
    gain = envelope(0.01, 0.5, on(0), off(1000), on(2000))
    assert gain[2000] == pytest.approx(gain[1999], abs=0.001)
    assert gain[2000] < 0.7 and gain[2400] == pytest.approx(1, abs=0.003)


def test_an_end_and_a_start_in_one_frame_cause_no_release():
    gain = envelope(0.001, 0.001, on(0), off(500), on(500, 20))
    assert gain[499] > 0.99 and (gain[499:] == gain[499]).all()
