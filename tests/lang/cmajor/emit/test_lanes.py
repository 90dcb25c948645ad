"""Node arrays on the optimised tier, against the plain code of the quick one."""

import random

import pytest

from tests.lang.cmajor.emit import voices
from tests.lang.cmajor.emit.running import generate, performer, play, run

SINES = """
processor Voice
{
    input event float pitch;
    output stream float out;
    float phase, step;
    event pitch (float p) { step = p; }
    float shape() { return sin (phase) + tanh (cos (phase * 9000.0f)); }
    void main() { loop { out <- shape(); phase = addModulo2Pi (phase, step); advance(); } }
}
processor Pitches
{
    output event float pitch[5];
    void main() { for (wrap<5> i) pitch[i] <- i * 3.3f - 2.0f; advance(); }
}
graph Main [[ main ]] { output stream float out; node all = Voice[5]; connection Pitches -> all -> out; }
"""


def uses_lanes(generated):
    return "CMAJ_LANES" in generated.c_source


@pytest.mark.parametrize("seed", range(8))
def test_voices_on_different_paths_give_the_same_bits_as_one_by_one(seed):
    source = voices.program(random.Random(seed))
    expected = run(source, "quick", 700).samples
    assert run(source, "optimised", 1, 2, 97, 600).samples == expected
    assert len(set(expected)) > 2


def test_most_of_the_random_voices_do_run_across_lanes():
    programs = [generate(voices.program(random.Random(seed)), "optimised") for seed in range(8)]
    assert sum(map(uses_lanes, programs)) >= 4


def test_sines_across_lanes_take_small_large_and_negative_arguments():
    generated = generate(SINES, "optimised")
    assert uses_lanes(generated)
    with performer(generated, "optimised") as player:
        assert play(player, [300]).samples == pytest.approx(run(SINES, "quick", 300).samples, abs=3e-6)


def test_voices_of_wide_vectors_are_left_one_by_one():
    wide = SINES.replace("float phase, step;", "float phase, step; float<16> v;").replace(
        "advance(); } }", "v += step; out <- sum (v); advance(); } }", 1
    )
    assert not uses_lanes(generate(wide, "optimised"))
