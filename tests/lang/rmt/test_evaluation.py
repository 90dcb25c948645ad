import json
import random
from fractions import Fraction

import pytest

from cmaj.lang.rmt import ModuleError, evaluate_module
from cmaj.lang.rmt.edits import shaping, untying
from cmaj.lang.rmt.evaluation import evaluate
from tests.lang.rmt.pieces import bar, chain, document, note, piece, random_piece


def errors(*notes, **base):
    with pytest.raises(ModuleError) as caught:
        piece(*notes, **base)
    return [str(problem) for problem in caught.value.problems]


def test_an_empty_base_has_defaults():
    base = evaluate_module({"baseNote": {}, "notes": []})[0]
    assert base == (0, None, 440, 60, 4, 4, 1, "sine-wave")


def test_the_public_function_takes_text_or_the_bytes_of_a_file():
    text = json.dumps(document(note(1, "(3/2) * base.f")))
    assert evaluate_module(text)[1].frequency == evaluate_module(text.encode("utf-16"))[1].frequency == 660
    with pytest.raises(ModuleError, match="1:2"):
        evaluate_module("{]")


def test_tempo_falls_back_to_the_base_in_one_step():
    values = piece(note(1, tempo="60"), note(2, t="[1].t + [1].d", d="beat([1])")).values
    assert (values[1].tempo, values[2].tempo, values[2].duration) == (60, 120, 1)


def test_only_a_bar_derives_its_length_from_its_own_metre():
    values = piece(
        bar(1, beatsPerMeasure="3"),
        bar(2, "[1].t + measure([1])"),
        bar(3, "[2].t + measure([2])", tempo="60", beatsPerMeasure="(7/2)"),
        note(4, tempo="60", beatsPerMeasure="3"),
        note(5, measureLength="9"),
    ).values
    assert [values[id].measure_length for id in range(1, 6)] == [Fraction(3, 2), 2, Fraction(7, 2), 2, 9]
    assert values[3].start == Fraction(7, 2)


def test_the_instrument_follows_the_frequency_expression():
    values = piece(
        note(1),
        note(2, instrument="piano"),
        note(3, "base.f + [2].f + [1].f"),
        note(4, "[3].f"),
        note(5, "440", "[2].t"),
        note(6, None),
        instrument="organ",
    ).values
    expected = ["organ", "piano", "piano", "piano", "sine-wave", None]
    assert [values[id].instrument for id in range(1, 7)] == expected


def test_a_property_may_use_another_of_the_same_note():
    assert piece(note(1, d="beat([1])", tempo="30")).values[1].duration == 2


def test_a_cycle_is_named_whole_and_once():
    (error,) = errors(note(1, "[2].f"), note(2, t="[3].t"), note(3, d="[1].d"), note(4, "[3].f"))
    assert error == "note 1, frequency, column 1: these notes form a cycle: [1] -> [2] -> [3] -> [1]"


@pytest.mark.parametrize(
    ("notes", "base", "words"),
    [
        ([note(1, "[1].f")], {}, "frequency -> frequency"),
        ([bar(1, tempo="measure([1])")], {}, "cycle"),
        ([bar(1, tempo="beat([1])")], {}, "cycle"),
        ([], {"tempo": "measure(base)"}, "cycle"),
        ([note(1, "440")], {"frequency": "[1].f"}, "the base note, frequency, column 1"),
        ([note(1, None), note(2, "2 * [1].f")], {}, "note 2, frequency, column 5: note 1 has no frequency"),
        ([note(1, tempo="0")], {}, "note 1, tempo"),
    ],
)
def test_what_has_no_value_is_an_error(notes, base, words):
    assert words in errors(*notes, **base)[0]


def test_separate_faults_are_all_reported_but_not_their_dependants():
    found = errors(note(1, "1/0"), note(2, "[1].f"), note(3, t="[8].t"))
    assert [error.split(",")[0] for error in found] == ["note 1", "note 3"]


def test_a_chain_ten_thousand_deep_is_exact_in_either_order():
    notes = chain(10_000)
    assert piece(*reversed(notes)).values[10_000].frequency == 440 * Fraction(81, 80) ** 9999


def test_a_cycle_ten_thousand_long_is_found():
    (error,) = errors(note(1, "[10000].f"), *chain(10_000)[1:])
    assert error.count("->") == 10_000


def test_numbers_that_square_at_each_link_are_approximated_instead_of_exhausting_memory():
    notes = [note(1, "1 + 1/10^30"), *(note(id, f"[{id - 1}].f * [{id - 1}].f") for id in range(2, 200))]
    assert piece(*notes).values[199].frequency == pytest.approx(1)


def test_an_edit_recomputes_only_its_dependants():
    before = piece(*chain(5, "2"))
    after = evaluate(shaping.set_expression(before, 4, "frequency", "100"), before)
    assert [after.values[id] is before.values[id] for id in range(1, 6)] == [True] * 3 + [False] * 2
    assert after.values[5].frequency == 200


@pytest.mark.parametrize("seed", range(20))
def test_evaluating_edit_by_edit_agrees_with_starting_over(seed):
    choose, current = random.Random(seed), random_piece(seed)
    for _ in range(15):
        id, other = choose.choice(list(current.values)), choose.choice(list(current.values))
        try:
            if choose.random() < 0.2:
                module = untying.delete_keeping_dependants(current, [id])
            else:
                module = shaping.set_expression(
                    current, id, choose.choice(["startTime", "tempo"]), f"[{other}].t + 50"
                )
        except ModuleError:
            continue
        try:
            expected = evaluate(module)
        except ModuleError:
            with pytest.raises(ModuleError):
                evaluate(module, current)
        else:
            current = evaluate(module, current)
            assert current.values == expected.values
