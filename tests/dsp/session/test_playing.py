"""Parameters, notes, the transport, inputs, recordings and what a patch prints."""

import numpy as np
import pytest
import soundfile

from cmaj.dsp.session import protocol as p
from tests.dsp.session.playing import playing, steady, written

THROUGH = "graph G { input stream float<2> in; output stream float<2> out; connection in -> out; }"
NOTES = """processor P { input event std::midi::Message midiIn; output stream float out; float level;
    event midiIn (std::midi::Message m) { level = m.isNoteOn() ? 0.5f : 0.0f;
            console <- m.isNoteOn() ? "on " : "off "; }
    void main() { loop { out <- level; advance(); } } }"""


def console(s):
    return "".join(each.console for each in s.all(p.Printed))


def test_a_slider_does_not_zip_and_a_morph_passes_through_the_values_between(tmp_path):
    with playing(written(tmp_path, steady(1))) as s:
        s.settles_at(1)
        first = s.ask(p.GetLevels(), p.Levels).frame
        s.send(p.SetParameters({"gain": 0, "unknown": 1}))
        s.settles_at(0)
        assert np.abs(np.diff(s.audio(first))).max() < 0.002
        s.send(p.SetParameters({"gain": 0.5}, seconds=1))
        s.settles_at(0.5)
        values = [each.value for each in s.all(p.ParameterValue)][1:]
        assert values == sorted(values)
        assert len(values) > 3


def test_a_typed_note_ends_by_itself_and_key_repeat_only_holds_it(tmp_path):
    with playing(written(tmp_path, NOTES)) as s:
        s.built()
        s.send(p.PlayNote(60, seconds=60))
        s.settles_at(0.5)
        s.send(p.PlayNote(60, seconds=0.05))
        s.settles_at(0)
        s.until(lambda: "off" in console(s))
        assert console(s) == "on off "


def test_a_flood_of_output_is_counted_and_not_sent(tmp_path):
    source = (
        "processor P { output event int ticks; int n; void main() { loop { ticks <- ++n; advance(); } } }"
    )
    with playing(written(tmp_path, source)) as s:
        flooded = s.until(lambda: [each for each in s.all(p.Printed) if each.dropped])[0]
        assert len(flooded.events) <= 200
        assert flooded.events[0][0] == "ticks"
        s.catch_up()


def test_levels_give_peaks_the_scope_and_the_place_in_the_bar(tmp_path):
    with playing(written(tmp_path, steady(-0.5))) as s:
        s.settles_at(-0.5)
        s.send(p.SetTransport(playing=False, numerator=3, quarter_note=7.5))
        levels = s.ask(p.GetLevels(100), p.Levels)
        assert levels.peaks == (0.5, 0.5)
        assert np.array_equal(np.frombuffer(levels.scope, np.float32), np.full(200, -0.5))
        assert (levels.bar, levels.beat) == (3, 2.5)


def test_an_effect_hears_a_looped_file_or_a_test_signal(tmp_path):
    soundfile.write(tmp_path / "loop.wav", np.arange(100) / 128, 48000, "FLOAT")
    with playing(written(tmp_path, THROUGH)) as s:
        s.built()
        s.ask(p.SetInput("file", str(tmp_path / "loop.wav")), p.InputStatus)
        s.until(lambda: s.hear(512)[:2].any())
        steps = s.hear(1000) * 128
        assert np.array_equal(steps, (steps[0] + np.arange(1000)) % 100)
        for kind in ("sine", "noise", "sweep", "plucks"):
            assert s.ask(p.SetInput(kind), p.InputStatus).kind == kind
            s.until(lambda: 0.1 < np.abs(s.hear()).max() <= 0.5)
        assert "as audio" in s.ask(p.SetInput("file", str(tmp_path / "patch.cmajor")), p.Notice).text
        assert "no live input" in s.ask(p.SetInput("live"), p.Notice).text
        s.send(p.SetInput("none"))
        s.settles_at(0)


@pytest.mark.parametrize("suffix", [".wav", ".flac"])
def test_a_recording_holds_the_output_and_replaces_no_file(tmp_path, suffix):
    take = tmp_path / f"take{suffix}"
    with playing(written(tmp_path, steady(0.5))) as s:
        s.settles_at(0.5)
        assert s.ask(p.Record(str(take)), p.RecordingStatus).path == str(take)
        s.hear(9600)
        assert s.ask(p.Record(), p.RecordingStatus).path == ""
        assert "exists" in s.ask(p.Record(str(take)), p.Notice).text
        assert ".wav or .flac" in s.ask(p.Record(str(tmp_path / "a.txt")), p.Notice).text
    samples, rate = soundfile.read(take)
    assert (rate, samples.shape[1]) == (48000, 2)
    assert len(samples) >= 9600
    assert (samples == 0.5).all()


def test_a_new_rate_plays_the_last_good_build_with_its_values(tmp_path):
    path = written(tmp_path, steady(1).replace("1.0f;", "float (processor.frequency) / 100000;"))
    with playing(path) as s:
        s.built()
        s.send(p.SetParameters({"gain": 0.5}))
        s.settles_at(0.24)
        s.save(path, "a typo")
        assert s.ask(p.SetAudio(p.AudioSettings("none", rate=32000)), p.AudioStatus).rate == 32000
        s.heard.clear()
        s.settles_at(0.16)


def test_an_endpoint_listener_hears_its_audio(tmp_path):
    with playing(written(tmp_path, steady(0.5))) as s:
        s.built()
        s.send(p.PatchMessage({"type": "add_endpoint_listener", "endpoint": "out", "replyType": "meter"}))
        reply = s.until(lambda: [m.body for m in s.all(p.PatchMessage) if m.body["type"] == "meter"])
        assert reply[0]["message"] == {"min": [0.5], "max": [0.5]}


def test_a_slider_on_a_value_endpoint_glides_and_does_not_step(tmp_path):
    with playing(written(tmp_path, steady(0.5))) as s:
        s.settles_at(0.5)
        first = s.all(p.Audio)[-1].frame
        s.send(p.SetParameters({"gain": 0.0}))
        s.settles_at(0)
        heard = s.audio(first)
        assert ((heard > 0.01) & (heard < 0.49)).sum() > 800  # of the 960 frames in 20 ms
