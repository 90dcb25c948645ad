"""std::notes and std::timeline."""

import numpy as np

from tests.lang.cmajor.std.running import each_frame, untrue


def test_pitches_frequencies_and_speeds_convert_in_equal_temperament():
    pitch = np.arange(0, 128, 0.5)
    hz = 440 * 2 ** ((pitch - 69) / 12)
    expected = {
        "noteToFrequency (x)": hz,
        "noteToFrequency (int (x), 432.0f)": 432 * 2 ** ((pitch // 1 - 69) / 12),
        "frequencyToNote (x + 1)": 69 + 12 * np.log2((pitch + 1) / 440),
        "frequencyToNote (x + 1, 432.0f)": 69 + 12 * np.log2((pitch + 1) / 432),
        "getSpeedRatioBetween (69.0f, x)": hz / 440,
        "getSpeedRatioBetween (44100.0, 69.0f, 88200.0, x)": hz / 880,
    }
    actual = each_frame([f"std::notes::{call}" for call in expected], pitch)
    np.testing.assert_allclose(actual, list(expected.values()), rtol=2e-6, atol=2e-5)


def test_tempo_and_meter_give_lengths():
    assert not untrue(
        "tempo.secondsPerBeat() == 0.5f && tempo.framesPerBeat (1000) == 500",
        "tempo.secondsPerQuarterNote (meter) == 1 && tempo.framesPerQuarterNote (meter, 1000) == 1000",
        "meter.beatsPerQuarterNote() == 2 && meter.quarterNotesPerBeat() == 0.5f",
        "std::timeline::Tempo (x).secondsPerBeat() == 0",
        given="let tempo = std::timeline::Tempo (120); let meter = std::timeline::TimeSignature (6, 8);",
    )


def test_transport_flags_are_bits():
    calls = [f"std::timeline::TransportState (n).is{name}()" for name in ("Playing", "Recording", "Looping")]
    playing, recording, looping, stopped = each_frame([*calls, calls[0].replace("Playing", "Stopped")], 8)
    assert list(playing + 2 * recording + 4 * looping) == list(range(8))
    assert list(stopped) == list(1 - playing)
