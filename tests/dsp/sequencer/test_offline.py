import json
from pathlib import Path

import numpy as np
import pytest
import soundfile

from tests.command import cmaj_tui
from tests.dsp.sequencer.listening import cents, hertz, onsets
from tests.lang.rmt.pieces import document, note
from tests.needs import need_reference

PATCHES = Path(__file__).parent / "patches"
RATE = 44_100

# Neither pitch is near a key, and neither start is on a block's edge.
FIFTH = [note(1, "base.f", "(1/7)", "1"), note(2, "(3/2) * [1].f", "[1].t + (5/3)", "1")]
STARTS = [6300, 79_800]


@pytest.fixture
def render(tmp_path):
    def run(notes, *flags, fails=False):
        (tmp_path / "m.json").write_text(json.dumps(document(*notes, frequency="270")))
        output = tmp_path / "m.wav"
        outcome = cmaj_tui("render", tmp_path / "m.json", f"--output={output}", f"--rate={RATE}", *flags)
        assert outcome.code == int(fails), outcome.err
        return outcome.err if fails else soundfile.read(output, dtype="float32")[0][:, 0]

    return run


def assert_in_tune(audio, tolerance):
    low, high = (hertz(audio[start + RATE // 4 : start + 3 * RATE // 4], RATE) for start in STARTS)
    assert abs(cents(high / low, 3 / 2)) < 2 * tolerance
    assert max(abs(cents(low, 270)), abs(cents(high, 405))) < tolerance


@pytest.mark.parametrize("block_size", [64, 1000])
def test_the_built_in_sine_is_in_tune_and_on_the_frame(render, block_size):
    audio = render(FIFTH, f"--blockSize={block_size}")
    assert onsets(audio) == STARTS
    assert len(audio) == STARTS[1] + RATE
    assert_in_tune(audio, 0.01)


@pytest.mark.parametrize(("patch", "tolerance"), [("converter", 0.01), ("events", 0.01), ("bends", 0.3)])
def test_each_kind_of_patch_is_in_tune_and_starts_and_stops_on_the_frame(render, patch, tolerance):
    audio = render(FIFTH, f"--patch={PATCHES / patch}.cmajor")
    assert onsets(audio) == STARTS
    assert [len(audio) - frame for frame in onsets(audio[::-1])] == [STARTS[1] + RATE, STARTS[0] + RATE]
    assert_in_tune(audio, tolerance)


def test_the_references_sine_synth_is_in_tune(render):
    audio = render(FIFTH, f"--patch={need_reference() / 'examples/patches/SineSynth'}")
    assert_in_tune(audio, 0.05)
    # Its oscillator and its envelope both begin at zero.
    assert onsets(audio)[0] == STARTS[0] + 1


def test_several_instruments_and_the_patch_sound_together(render):
    notes = [
        note(1, instrument="Organ"),
        note(2, "300", instrument="kazoo"),
        note(3, "500", instrument="patch"),
    ]
    flags = ["--length=30000", f"--patch={PATCHES / 'events.cmajor'}"]
    parts = [render(notes[:1], flags[0]), render(notes[1:2], flags[0]), render(notes[2:], *flags)]
    assert all(np.abs(part).max() > 0.1 for part in parts)
    np.testing.assert_allclose(render(notes, *flags), sum(parts), atol=1e-6)


def test_the_end_of_one_note_does_not_cut_its_unison(render):
    long, short = note(1, d="1"), note(2, d="(1/4)")
    assert np.array_equal(render([long, short])[RATE // 2 :], render([long])[RATE // 2 :])


def test_a_module_that_cannot_be_rendered_says_why(render, tmp_path):
    assert "--patch" in render([note(1, instrument="patch")], fails=True)
    assert "note 1, frequency, column 2" in render([note(1, "2^(10^9)")], fails=True)
    (tmp_path / "deaf.cmajor").write_text(
        "processor P { output stream float out; void main() { loop advance(); } }"
    )
    assert "takes neither" in render([note(1)], f"--patch={tmp_path / 'deaf.cmajor'}", fails=True)
