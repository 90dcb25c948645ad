"""std::random, and the sources in std::noise that draw on it."""

import numpy as np

from tests.lang.cmajor.std.running import assert_close, each_frame, run, wired


def draws(seed, count):
    states = []
    for _ in range(count):
        seed = (1103515245 * seed + 12345) % 2**31
        states.append(seed)
    return np.array(states) / 2**31


def test_the_generator_is_the_documented_congruence():
    unseeded, seeded, scaled = each_frame(
        ["a.getUnipolar()", "b.getBipolar()", "c.getFloat (5.0f)"],
        50,
        state="std::random::RNG a, b, c; void init() { b.seed (0x500000002L); c.seed (-1); }",
    )
    assert_close(unseeded, draws(0, 50))
    assert_close(seeded, 2 * draws(7, 50) - 1)
    assert_close(scaled, 5 * draws(2**31 - 1, 50))


def test_each_white_source_has_its_own_sequence():
    source = """graph Test [[ main ]] { output stream float a, b; node n = std::noise::White[2];
                connection { n[0] -> a; n[1] -> b; } }"""
    assert_close(run(source, 50).audio.T, [2 * draws(seed, 50) - 1 for seed in (202, 203)])


def test_brown_noise_is_a_leaky_walk_that_turns_back_at_its_limit():
    level, expected = 0.0, []
    for step in 2 * draws(302, 30000) - 1:
        level = (level if abs(level + step) > 32 else level + step) * 0.998
        expected.append(level / 32)
    assert_close(run(wired("std::noise::Brown"), 30000).mono, expected, 1e-4)


def test_pink_noise_redraws_one_row_a_frame():
    rows, expected = np.zeros(12), []
    for count, drawn in enumerate(2 * draws(402, 9000) - 1, 1):
        if (row := (count & -count).bit_length() - 1) < 12:
            rows[row] = drawn
        expected.append(rows.sum() / 11)
    assert_close(run(wired("std::noise::Pink"), 9000).mono, expected, 1e-5)
