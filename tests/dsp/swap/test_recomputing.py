"""What the edit changed is heard at once, while the oscillator beside it runs on."""

import numpy as np
import pytest

from tests.dsp.swap.desk import FADE, edited

SOURCE = """
namespace tuning { let depth = 1.0f; }

processor P [[ main ]] {
    output stream float out;
    input event float cutoff [[ name: "Cutoff", init: 0.5 ]];
    input event float spread [[ name: "Spread", init: 0.5 ]];

    let constant = 1.0f;
    float initialised = 1.0f, fromInit, fromMain, coefficient, wanted, lazy, phase;
    float[16] table;
    bool isDirty;

    void init() { fromInit = 1.0f; for (wrap<16> i) table[i] = tuning::depth; }
    event cutoff (float f) { coefficient = f * 4.0f; }
    event spread (float f) { wanted = f; isDirty = true; }

    void main() {
        let local = 1.0f;
        fromMain = 1.0f;
        loop {
            if (isDirty) { lazy = wanted * 4.0f; isDirty = false; }
            phase += 0.01f;
            out <- sin (phase) * constant * initialised * fromInit * table[3]
                               * coefficient * lazy * local * fromMain;
            advance();
        }
    }
}
"""


@pytest.mark.parametrize(
    ("old", "new", "recomputed"),
    [
        ("constant = 1.0f", "constant = 2.0f", None),
        ("depth = 1.0f", "depth = 2.0f", "table"),
        ("initialised = 1.0f", "initialised = 2.0f", "initialised"),
        ("fromInit = 1.0f", "fromInit = 2.0f", "fromInit"),
        ("let local = 1.0f", "var local = 2.0f", None),
        ("fromMain = 1.0f", "fromMain = 2.0f", "fromMain"),
        ("f * 4.0f", "f * 8.0f", "coefficient"),
        ("wanted * 4.0f", "wanted * 8.0f", "lazy"),
        ("wanted = f;", "wanted = f * 2;", "lazy"),
    ],
)
def test_an_edit_to_start_up_code_doubles_the_output_and_keeps_its_phase(desk, old, new, recomputed):
    saved, untouched = desk(SOURCE), desk(SOURCE)
    for each in (saved, untouched):
        each.render(500)
        each.host.set_parameter("cutoff", 0.25)
        each.host.set_parameter("spread", 0.125)
        each.render(500)
    plan = saved.save(edited(SOURCE, old, new))
    assert np.array_equal(saved.render(3000)[FADE:], 2 * untouched.render(3000)[FADE:])
    assert "phase" in plan.outcome().kept
    assert recomputed is None or recomputed in plan.outcome().recomputed


def test_a_new_step_before_the_loop_changes_the_pitch_and_not_the_phase(desk):
    source = """processor P { output stream float out;
        void main() { var step = 1.0f; var phase = 0.0f;
            loop { phase += step; out <- phase; advance(); } } }"""
    playing = desk(source)
    playing.render(1000)
    playing.save(edited(source, "step = 1.0f", "step = 3.0f"))
    assert playing.render(2000)[-1] == 1000 + 3 * 2000


def test_an_edit_in_the_last_digits_is_heard(desk):
    source = """processor P { output stream float out; float feedback = 0.999999f;
        void main() { loop { out <- feedback; advance(); } } }"""
    playing = desk(source)
    playing.render(100)
    playing.save(edited(source, "0.999999f", "0.999998f"))
    assert playing.render(2000)[-1] == np.float32(0.999998)


@pytest.mark.parametrize(
    "opening",
    [
        "float level = 1.0f; void main() {",
        "void main() { var level = 1.0f;",
        "float level; void main() { level = 1.0f;",
    ],
)
def test_an_edited_initialiser_wins_over_what_the_music_wrote(desk, opening):
    source = (
        "processor P { output stream float out;"
        + opening
        + "loop { out <- level; level *= 0.9999f; advance(); } } }"
    )
    playing = desk(source)
    assert playing.render(50000)[-1] < 0.01
    playing.save(edited(source, "level = 1.0f", "level = 0.5f"))
    assert playing.render(1000)[-1] == pytest.approx(0.5 * 0.9999**1000, rel=0.01)


def test_an_edited_pattern_keeps_the_steps_that_were_set_by_hand(desk):
    source = """processor P { output stream float out; input event int toggle; int[4] steps = (1, 0, 0, 0);
        event toggle (int i) { steps.at (i) = 100; }
        void main() { loop { out <- float (sum (steps)); advance(); } } }"""
    playing = desk(source)
    playing.host.send("toggle", 3)
    playing.render(10)
    playing.save(edited(source, "(1, 0, 0, 0)", "(1, 10, 0, 0)"))
    assert playing.render(2000)[-1] == 111


def test_an_edited_handler_that_starts_a_glide_reaches_its_new_target(desk):
    source = """processor P { output stream float out;
        input event float level [[ name: "Level", init: 0.25 ]];
        float now, slope; int left;
        event level (float f) { slope = (f * 1.0f - now) / 1024; left = 1024; }
        void main() { loop { if (left > 0) { --left; now += slope; } out <- now; advance(); } } }"""
    playing = desk(source)
    assert playing.render(2000)[-1] == 0.25
    playing.save(edited(source, "f * 1.0f", "f * 2.0f"))
    assert playing.render(2000)[-1] == 0.5


def test_an_edit_elsewhere_does_not_fire_a_parameters_handler(desk):
    source = """processor P { output stream float out; input event float hit [[ name: "Hit" ]];
        float level = 1.0f; int hits;
        event hit (float f) { ++hits; }
        void main() { loop { out <- level * float (hits); advance(); } } }"""
    playing = desk(source)
    playing.render(10)
    playing.save(edited(source, "1.0f", "2.0f"))
    assert playing.render(2000)[-1] == 2


def test_an_edited_default_is_heard_unless_the_slider_was_moved(desk):
    source = """processor P { output stream float out; input value float a [[ name: "A", init: 0.25 ]];
        input value float b [[ name: "B", init: 0.25 ]];
        void main() { loop { out <- a + 10 * b; advance(); } } }"""
    playing = desk(source)
    playing.host.set_parameter("b", 1)
    playing.render(10)
    playing.save(source.replace("0.25", "0.5"))
    assert playing.render(2000)[-1] == 10.5


def test_a_main_that_had_finished_starts_again_when_it_is_rewritten(desk):
    source = "processor P { output stream float out; void main() { loop (5) { out <- 1; advance(); } } }"
    playing = desk(source)
    assert playing.render(100)[-1] == 0
    playing.save(edited(source, "loop (5)", "loop"))
    assert playing.render(2000)[-1] == 1


def test_a_new_node_starts_from_its_first_frame(desk):
    source = """processor Count { output stream float out; float n;
        void main() { loop { out <- ++n; advance(); } } }
        graph G [[ main ]] { output stream float out; node a = Count; connection a.out -> out; }"""
    playing = desk(source)
    playing.render(100)
    playing.save(source.replace("node a", "node b").replace("a.out", "b.out"))
    assert playing.render(2000)[-1] == 2000
