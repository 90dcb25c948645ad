import json
from pathlib import Path

import numpy as np
import pytest
import soundfile

from cmaj import examples
from cmaj.dsp import offline
from tests.command import cmaj_tui
from tests.needs import need_program

THROUGH = """
processor Through
{
    input stream float<2> in;
    input value float gain [[ name: "Master Gain", max: 100, init: 1, rampFrames: 1000 ]];
    input event int sign [[ name: "Sign", text: "Plus|Minus" ]];
    input value float<2> offset;
    input event std::midi::Message midiIn;
    output stream float<2> out;
    output event int heard;

    float direction = 1.0f;

    event sign (int minus)                  { direction = minus == 1 ? -1.0f : 1.0f; }
    event midiIn (std::midi::Message m)     { heard <- m.message; console <- "note\\u001b"; }

    void main() { loop { out <- in * gain * direction + offset; advance(); } }
}
"""


@pytest.fixture
def render(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("p.cmajor").write_text(THROUGH)
    soundfile.write("in.wav", np.tile([0.25, 0.5], (1000, 1)), 8000)
    return lambda *words: cmaj_tui("render", "p.cmajor", "--output=out.wav", "--tier=quick", *words)


def frames():
    return soundfile.read("out.wav", always_2d=True)[0].tolist()


def test_the_input_sets_the_rate_and_length_and_nothing_is_limited(render):
    settings = ["--set", "master gain=8", "--set=sign=minus", "--set", "offset=[1, 0]"]
    assert render("--input", "in.wav", *settings) == (0, "", "")
    info = soundfile.info("out.wav")
    assert (info.samplerate, info.subtype) == (8000, "FLOAT") and frames() == [[-1, -4]] * 1000


def test_an_input_at_another_rate_is_converted(render):
    assert render("--input=in.wav", "--rate=16000").code == 0
    assert len(frames()) == 2000 and frames()[1000] == pytest.approx([0.25, 0.5], abs=1e-3)


def test_one_channel_gets_the_sum_and_a_short_input_ends_in_silence(render):
    render("--input=in.wav", "--channels=1", "--length=1001")
    assert frames()[999:] == [[0.75], [0]]


def test_every_midi_event_keeps_its_frame_however_many_there_are(render):
    sent = [{"frameOffset": n // 3 * 2, "event": {"message": 0x903C00 + n % 128}} for n in range(6000)]
    Path("midi.json").write_text(json.dumps(sent))
    code, _, err = render("--midi=midi.json", "--events=events.json", "--channels=0", "--blockSize=8192")
    heard = [e for e in json.loads(Path("events.json").read_text()) if e["endpoint"] == "heard"]
    assert [(e["frameOffset"], e["event"]) for e in heard] == [
        (e["frameOffset"], e["event"]["message"]) for e in sent
    ]
    assert code == 0 and err == "note\ufffd" * 6000 + "\n" and not Path("out.wav").exists()


def test_stats_are_one_line_of_json_from_the_optimised_tier(render):
    need_program("gcc")
    stats = json.loads(cmaj_tui("render", "p.cmajor", "--output=out.flac", "--length=4800", "--stats").out)
    assert stats["tier"] == "optimised" and stats["compile_ms"] > 0 and stats["ns_per_frame"] > 0
    assert soundfile.info("out.flac").subtype == "PCM_24"


@pytest.mark.parametrize(
    ("word", "cause"),
    [
        ("--set=gian=1", "its inputs are gain, sign, offset, midiIn"),
        ("--set=sign=sideways", "a number or one of Plus, Minus"),
        ("--set=offset=high", "cannot set 'offset'"),
        ("--input=p.cmajor", "cannot read p.cmajor as audio"),
        ("--midi=in.wav", "in.wav"),
        ("--output=out.doc", "must end in"),
        ("--output=absent/out.wav", "cannot save absent/out.wav"),
    ],
)
def test_a_bad_job_names_its_cause(render, word, cause):
    code, _, err = render(word)
    assert code == 1 and cause in err


def test_an_endless_loop_is_located_and_the_old_output_is_kept(render, monkeypatch):
    monkeypatch.setattr(offline, "MAX_CALL_SECONDS", 0.2)
    Path("out.wav").write_text("old")
    Path("p.cmajor").write_text(
        THROUGH.replace("advance();", "advance();\nwhile (gain > 0) direction += 1.0f;")
    )
    code, _, err = render()
    assert code == 1 and err.startswith("p.cmajor:18:") and "was stopped" in err
    assert Path("out.wav").read_text() == "old" and len(list(Path().iterdir())) == 3


def test_a_module_renders_on_a_patch(render):
    module = next(Path(examples.__file__).with_name("modules").rglob("*.json"))
    words = ["--patch=p.cmajor", "--output=out.wav", "--tier=quick", "--length=48000", "--events=events.json"]
    assert cmaj_tui("render", module, *words).code == 0
    heard = [e["event"] for e in json.loads(Path("events.json").read_text()) if e["endpoint"] == "heard"]
    assert any(message >> 20 == 9 for message in heard)
