"""What the music wrote survives a save. Each test compares with a twin that was never saved."""

from pathlib import Path

import numpy as np
import pytest

from tests.dsp.swap.desk import FADE, Desk, edited, largest_step
from tests.needs import ROOT, need_reference

SYNTH = Path(__file__).with_name("synth.cmajor").read_text()
LENGTH = 6000


@pytest.fixture
def twins(desk):
    """Two synths with one note held and another dying away in the reverb."""
    pair = desk(SYNTH), desk(SYNTH)
    for each in pair:
        each.note(60)
        each.note(67)
        each.render(3001)
        each.note(67, 0)
        each.render(1000)
    return pair


def after_fade(*desks):
    return [each.render(LENGTH)[FADE:] for each in desks]


def test_a_gain_edit_keeps_phase_notes_envelopes_and_the_tail(twins):
    saved, untouched = twins
    plan = saved.save(edited(SYNTH, "out <- 0.5f * (in", "out <- 0.25f * (in"))
    ours, theirs = after_fade(saved, untouched)
    assert np.abs(theirs).max() > 0.01
    assert np.array_equal(ours, theirs / 2)
    outcome = plan.outcome()
    assert {"voices.phase", "voices.envelope", "room.line"} <= set(outcome.kept)
    assert outcome.restarted == outcome.recomputed == ()
    assert saved.replayed_notes == 0


def test_a_gain_edit_is_heard_from_the_first_frame_without_a_step(desk):
    source = "processor P { output stream float out; void main() { loop { out <- 0.75f; advance(); } } }"
    playing = desk(source)
    before = playing.render(100)
    playing.save(edited(source, "0.75f", "0.25f"))
    after = playing.render(2 * FADE)
    assert after[0] < 0.75
    assert after[-1] == 0.25
    assert largest_step(np.concatenate([before, after])) < 0.001


def test_a_filter_edit_keeps_the_tail_ringing(twins):
    saved, untouched = twins
    for each in twins:
        each.note(60, 0)
        each.render(20000)
    saved.save(edited(SYNTH, "damped += 0.5f", "damped += 0.45f"))
    ours, theirs = after_fade(saved, untouched)
    assert not np.array_equal(ours, theirs)
    assert np.corrcoef(ours, theirs)[0, 1] > 0.99


@pytest.mark.parametrize(
    "edits",
    [
        pytest.param(
            [
                ("float damped;", "float64[9] spare; float damped;"),
                ("++position;", "++position; spare[0] += in;"),
            ],
            id="variable added",
        ),
        pytest.param(
            [("float phase, step, envelope, target;", "float target, envelope, step, phase;")],
            id="variables reordered",
        ),
        pytest.param(
            [("    node room = Room;\n", ""), ("node allocator", "node room = Room; node allocator")],
            id="nodes reordered",
        ),
        pytest.param(
            [
                ("node room = Room;", "node idle = Room; node room = Room;"),
                ("room.out -> out;", "room.out, idle.out -> out;"),
            ],
            id="node added",
        ),
    ],
)
def test_other_state_is_untouched_by_a_change_of_structure_and_by_its_undoing(twins, edits):
    saved, untouched = twins
    source = SYNTH
    for old, new in edits:
        source = edited(source, old, new)
    for text in (source, SYNTH):
        saved.save(text)
        assert np.array_equal(*after_fade(saved, untouched))
        assert saved.replayed_notes == 0


def test_more_voices_keep_the_ones_that_sound(twins):
    saved, untouched = twins
    saved.save(edited(SYNTH, "count = 4", "count = 6"))
    assert np.allclose(*after_fade(saved, untouched), atol=1e-6)
    for each in twins:
        each.note(60, 0)
    assert np.allclose(*after_fade(saved, untouched), atol=1e-6)


def test_fewer_voices_keep_the_ones_that_remain(desk):
    bank = """
        processor Osc { input value float step; output stream float out; float phase;
            void main() { loop { phase += step; out <- sin (phase) * 0.1f; advance(); } } }
        processor Steps (int n) { output value float out[n];
            void main() { for (wrap<n> i) out[i] <- 0.01f * float (i + 1); loop advance(); } }
        graph Bank [[ main ]] { output stream float out; let count = 4;
            node voices = Osc[count]; node steps = Steps (count);
            connection { steps.out -> voices.step; voices.out -> out; } }
    """
    fewer = edited(bank, "count = 4", "count = 2")
    saved, always_two = desk(bank), desk(fewer)
    after_fade(saved, always_two)
    saved.save(fewer)
    assert np.array_equal(*after_fade(saved, always_two))


def test_voices_in_an_array_of_structs_keep_their_members(desk):
    source = """processor P { output stream float out;
        struct Voice { float phase; float step; }
        Voice[3] voices;
        void init() { for (wrap<3> i) voices[i].step = 0.01f * float (i + 1); }
        void main() { loop { for (wrap<3> i) { voices[i].phase += voices[i].step;
            out <- sin (voices[i].phase); }
                             advance(); } } }"""
    saved, untouched = desk(source), desk(source)
    after_fade(saved, untouched)
    saved.save(
        edited(
            edited(source, "{ float phase;", "{ bool spare; float64 more; float phase;"),
            "Voice[3]",
            "Voice[5]",
        )
    )
    assert np.array_equal(*after_fade(saved, untouched))


SEQUENCER = """processor P { output stream float out;
    void main() {
        let notes = float[4] (1, 2, 3, 4);
        loop { for (wrap<4> step) { let pitch = notes[step]; loop (2000) { out <- pitch; advance(); } } } } }
"""


def test_a_sequencer_keeps_its_place_when_its_notes_are_edited(desk):
    playing = desk(SEQUENCER)
    assert playing.render(2500)[-1] == 2
    playing.save(edited(SEQUENCER, "(1, 2, 3, 4)", "(10, 2, 30, 4)"))
    expected = np.repeat([2, 30, 4, 10], [1500, 2000, 2000, 2000])
    assert np.array_equal(playing.render(7500)[FADE:], expected[FADE:])


def test_a_sequencer_keeps_its_place_when_it_gains_notes(desk):
    playing = desk(SEQUENCER)
    playing.render(4500)
    playing.save(
        edited(SEQUENCER, "(1, 2, 3, 4)", "(1, 2, 3, 9, 5)").replace("[4]", "[5]").replace("<4>", "<5>")
    )
    expected = np.repeat([3, 9, 5, 1], [1500, 2000, 2000, 2000])
    assert np.array_equal(playing.render(7500)[FADE:], expected[FADE:])


def test_a_sequencer_of_several_loops_keeps_its_place_when_a_loop_is_added_before_them(desk):
    source = """processor P { output stream float out; float[4] table;
        void main() { loop { loop (3000) { out <- 1; advance(); }
            loop (3000) { out <- 2 + table[1]; advance(); } } } }"""
    playing = desk(source)
    playing.render(4000)
    playing.save(edited(source, "void main() {", "void main() { for (wrap<4> i) table[i] = 5;"))
    assert np.array_equal(playing.render(3000)[FADE:], np.repeat([7, 1], [2000, 1000])[FADE:])


def test_a_slice_goes_on_pointing_at_the_same_variable(desk):
    source = """processor P { output stream float out; input event int choose;
        float[4] a, b; float[] chosen;
        void init() { chosen = a; b[1] = 0.5f; }
        event choose (int n) { chosen = b; }
        void main() { loop { b[1] += 1; out <- chosen[1]; advance(); } } }"""
    playing = desk(source)
    playing.host.send("choose", 1)
    playing.render(10)
    playing.save(edited(source, "float[4] a, b;", "float[7] a; float[4] b;"))
    assert playing.render(1000)[-1] == 1010.5


def test_an_enum_keeps_its_item_when_the_items_move(desk):
    source = """processor P { output stream float out; input event int go;
        enum Stage { idle, attack, release } Stage stage;
        event go (int n) { stage = Stage::release; }
        void main() { loop { out <- stage == Stage::release ? 1.0f : 0.0f; advance(); } } }"""
    playing = desk(source)
    playing.host.send("go", 1)
    playing.render(10)
    playing.save(edited(source, "attack, release", "attack, decay, release"))
    assert playing.render(2000)[-1] == 1


def test_parameters_and_timeline_values_survive_a_rewrite(desk):
    source = """processor P { output stream float out;
        input event float level [[ name: "Level", max: 10 ]]; input event std::timeline::Tempo tempo;
        float one, two;
        event level (float f) { one = f; } event tempo (std::timeline::Tempo t) { two = t.bpm; }
        void main() { loop { out <- one + two; advance(); } } }"""
    playing = desk(source)
    playing.host.set_parameter("level", 3)
    playing.set_transport(bpm=90)
    assert playing.render(10)[-1] == 93
    playing.save(source.replace("one", "first").replace("two", "second"))
    assert np.allclose(playing.render(2000), 93)


def test_notes_are_played_again_without_a_click_where_their_voices_are_lost(twins):
    saved, _ = twins
    before = saved.render(1000)
    plan = saved.save(SYNTH.replace("node voices", "node choir").replace("voices.", "choir."))
    after = saved.render(40000)
    assert saved.replayed_notes == 1
    assert "choir.envelope" in plan.outcome().restarted
    assert largest_step(np.concatenate([before, after[:FADE]])) < 2 * largest_step(before)
    spectrum = np.abs(np.fft.rfft(after[-16000:]))
    assert abs(spectrum.argmax() * 3 - 261.6) < 3
    saved.note(60, 0)
    assert np.abs(saved.render(150000)[-1000:]).max() < 1e-3


def test_a_nan_is_never_carried(desk):
    source = """processor P { input stream float in; output stream float out;
        float smooth; float[64] past; wrap<64> at; int count;
        void main() { loop { smooth += 0.5f * (in - smooth) + past[at]; past[at++] = smooth * 0;
            out <- smooth + float (++count); advance(); } } }"""
    playing = desk(source, live=True)
    playing.engine.set_limiter(False)
    assert not playing.render(100, np.full(100, np.nan)).any()
    plan = playing.save(source)
    assert playing.render(2000)[-1] == 2100
    assert set(plan.outcome().restarted) == {"smooth", "past"}


def test_promotion_is_inaudible(twins):
    promoted, untouched = twins
    promoted.promote()
    assert np.allclose(promoted.render(LENGTH), untouched.render(LENGTH), atol=1e-6)


def _promotion_error(path):
    noise = np.random.default_rng(1).uniform(-0.3, 0.3, 9000)
    pair = Desk(path), Desk(path)
    for each in pair:
        each.note(57)
        each.note(64)
        each.render(9000, noise)
    pair[0].promote()
    ours, theirs = (each.render(4000, noise[:4000]) for each in pair)
    assert np.abs(theirs).max() > 1e-4
    return np.abs(ours - theirs).max() / np.abs(theirs).max()


@pytest.mark.parametrize("name", ["polysynth", "reverb"])
def test_promotion_of_an_example_is_inaudible(name):
    assert _promotion_error(ROOT / "examples" / "patches" / name) < 1e-3


@pytest.mark.parametrize("name", ["ElectricPiano", "ZitaReverb", "Piano", "Pro54"])
def test_promotion_of_a_reference_example_is_inaudible(name):
    assert _promotion_error(need_reference() / "examples" / "patches" / name) < 1e-3
