import json
import random
from contextlib import suppress
from fractions import Fraction
from functools import partial

import pytest

from cmaj.lang.rmt import ModuleError, library, limits, numbers
from cmaj.lang.rmt.edits import adding, shaping, transfer, untying
from cmaj.lang.rmt.evaluation import evaluate
from cmaj.lang.rmt.format import module_text, read_module
from cmaj.lang.rmt.history import History
from tests.lang.rmt.pieces import bar, chain, note, piece, random_piece, same_values, texts

SEEDS = range(60)


def reloaded(module):
    return evaluate(read_module(json.loads(module_text(module))))


def some(before, seed, kinds=("note", "silence", "bar")):
    ids = [id for id, entry in before.module.entries.items() if entry.kind in kinds]
    choose = random.Random(seed)
    return set(choose.sample(ids, choose.choice([1, 1, 3, len(ids) // 2])))


def assert_unchanged(before, after, new_ids=None):
    for old, new in (new_ids or {id: id for id in after.values}).items():
        assert same_values(before.values[old], after.values[new]), old


@pytest.mark.parametrize("seed", SEEDS)
def test_liberating_changes_no_value_and_leaves_no_dependants(seed):
    before = random_piece(seed)
    ids = some(before, seed, ("note", "silence"))
    after = reloaded(untying.liberate(before, ids))
    assert after.values.keys() == before.values.keys()
    assert_unchanged(before, after)
    assert all(ids.isdisjoint(entry.targets) for entry in after.module.entries.values())


@pytest.mark.parametrize("seed", SEEDS)
def test_deleting_but_keeping_dependants_changes_no_remaining_value(seed):
    before = random_piece(seed)
    ids = some(before, seed)
    after = reloaded(untying.delete_keeping_dependants(before, ids))
    assert after.values.keys() == before.values.keys() - ids
    assert_unchanged(before, after)


@pytest.mark.parametrize("seed", SEEDS)
def test_evaluating_to_base_changes_no_value(seed):
    before = random_piece(seed)
    ids = some(before, seed) if seed % 2 else before.values.keys()
    after = reloaded(untying.evaluate_to_base(before, ids))
    assert_unchanged(before, after)
    assert all(after.module.entries[id].targets <= {0} for id in ids)


@pytest.mark.parametrize("seed", SEEDS)
def test_reordering_changes_no_value(seed):
    before = random_piece(seed)
    after = reloaded(transfer.reorder(before))
    assert_unchanged(before, after, transfer.reordered_ids(before))
    assert list(after.module.entries) == list(range(len(before.values)))
    places = [
        (entry.kind != "bar", float(after.values[id].start)) for id, entry in after.module.entries.items()
    ]
    assert [kind for kind, _ in places[1:]] == sorted(kind for kind, _ in places[1:])
    assert places[1:] == sorted(places[1:])


@pytest.mark.parametrize("seed", SEEDS)
def test_a_copy_sounds_like_its_selection_moved_to_the_start(seed):
    before = random_piece(seed)
    ids = sorted(some(before, seed))
    after = reloaded(transfer.copy_as_module(before, ids))
    earliest = min((before.values[id].start for id in ids), key=float)
    shift = numbers.subtract(earliest, before.values[0].start)
    for new, old in enumerate(ids, 1):
        moved = before.values[old]._replace(start=numbers.subtract(before.values[old].start, shift))
        assert same_values(moved, after.values[new])


def test_liberating_collects_terms_and_keeps_comments_and_other_text():
    before = piece(
        note(1, "(5/4) * base.f", "base.t + beat(base)"),
        note(2, "(3/2) * [1].f # the fifth", "[1].t + [1].d", "beat( base )*1"),
    )
    assert texts(untying.liberate(before, [1]), 2) == {
        "startTime": "base.t + beat(base) * 2",
        "duration": "beat( base )*1",
        "frequency": "(15/8) * base.f # the fifth",
    }


def test_a_deleted_notes_instrument_goes_only_to_those_that_had_it():
    before = piece(note(1, instrument="piano"), note(2, "[1].f"), note(3, t="[1].t"))
    after = untying.delete_keeping_dependants(before, [1])
    assert (after.entries[2].instrument, after.entries[3].instrument) == ("piano", None)


@pytest.mark.parametrize("link", ["[{0}].f * [{0}].f / base.f", "[{0}].f * (10001/10000)"])
def test_deleting_a_long_chain_leaves_an_expression_of_a_usable_size(link):
    before = piece(note(1), *(note(id, link.format(id - 1)) for id in range(2, 301)))
    after = reloaded(untying.delete_keeping_dependants(before, range(1, 300)))
    assert after.values[300] == before.values[300]


def test_evaluating_to_base_keeps_powers():
    before = piece(*chain(20, "2^(1/12)"))
    after = untying.evaluate_to_base(before, [8, 13, 20])
    pitches = [texts(after, id)["frequency"] for id in (8, 13, 20)]
    assert pitches == ["base.f * 2^(7/12)", "2 * base.f", "base.f * 2^(19/12)"]
    assert texts(after, 8)["startTime"] == "base.t + beat(base) * 7"


def test_reordering_keeps_each_expressions_syntax():
    legacy = "module.getNoteById({}).getVariable('startTime')"
    after = transfer.reorder(
        piece(note(3, "[9].f # not [3]", legacy.format(9) + ".add(1)"), note(9), bar(12))
    )
    assert texts(after, 3)["startTime"] == legacy.format(2) + ".add(1)"
    assert texts(after, 3)["frequency"] == "[2].f # not [3]"


def test_deleting_with_dependants_and_a_clean_slate():
    before = piece(*chain(3), note(4, d="[3].d"), note(5))
    assert list(untying.delete_with_dependants(before, [2]).entries) == [0, 1, 5]
    assert list(untying.clean_slate(before).entries) == [0]


def test_a_new_note_follows_its_parent_or_joins_it():
    before = piece(note(4, d="beat(base) * 3", color="red"), note(2, None))
    after = adding.add_note(before, 4)
    assert list(texts(after, 5).values()) == ["[4].t + [4].d", "beat(base) * 3", "[4].f"]
    assert after.entries[5].color == "red"
    assert texts(adding.add_note(before, 4, together=True), 5)["startTime"] == "[4].t"
    assert texts(adding.add_note(before, 2), 5)["frequency"] == "base.f"
    assert list(texts(adding.add_note(before, 0), 5).values()) == ["base.t", "beat(base)", "base.f"]
    assert adding.add_note(before, 4, silent=True).entries[5].kind == "silence"


def test_a_new_bar_goes_on_the_end_of_its_chain():
    before = piece(bar(1), bar(2, "[1].t + measure([1])"), bar(3, "base.t + 99"), note(4))
    starts = [texts(adding.add_measure(before, beside), 5)["startTime"] for beside in (0, 1, 4)]
    assert starts == ["base.t", "[2].t + measure([2])", "[3].t + measure([3])"]


@pytest.mark.parametrize(
    ("text", "halved"),
    [
        ("(5/4) * [1].f", "(5/8) * [1].f"),
        ("2 * [1].f", "[1].f"),
        ("[1].f * 2^(-1/12)", "(1/2) * [1].f * 2^(-1/12)"),
        ("[1].f + 3", "(1/2) * ([1].f + 3)"),
        ("440", "220"),
        ("2 / [1].d", "1 / [1].d"),
    ],
)
def test_transposing_merges_into_the_coefficient_and_can_be_reversed(text, halved):
    down = shaping.transpose(piece(note(1), note(2, text)), [2], Fraction(1, 2))
    assert texts(down, 2)["frequency"] == halved
    assert texts(shaping.transpose(evaluate(down), [2], Fraction(2)), 2)["frequency"] == text


def test_a_group_is_transposed_and_moved_once_however_it_is_tied():
    before = piece(*chain(3, "1"))
    higher = evaluate(shaping.transpose(before, [1, 3], Fraction(3, 2)))
    later = evaluate(shaping.move(before, [1, 3], 4))
    assert [higher.values[id].frequency for id in (1, 2, 3)] == [660] * 3
    assert [later.values[id].start for id in (1, 2, 3)] == [0.5, 1, 1.5]
    assert evaluate(shaping.transpose(before, [0], Fraction(2))).values[3].frequency == 880


def test_moving_keeps_the_anchor_finds_the_grid_and_stops_at_the_base():
    before = piece(*chain(2), note(3, t="base.t + beat(base) / 3"))
    later = shaping.move(before, [2], 1)
    assert texts(later, 2)["startTime"] == "[1].t + [1].d + beat(base) * (1/4)"
    assert shaping.move(evaluate(later), [2], -1) == before.module
    assert texts(shaping.move(before, [3], 1), 3)["startTime"] == "base.t + beat(base) * (1/2)"
    assert evaluate(shaping.move(before, [2], -99)).values[2].start == 0


def test_lengths_step_by_quarter_beats_and_take_dots():
    current = piece(note(1))
    assert texts(shaping.resize(current, [1], 1), 1)["duration"] == "beat(base) * (5/4)"
    assert texts(shaping.resize(current, [1], -9), 1)["duration"] == "beat(base) * (1/4)"
    current = evaluate(shaping.set_length(current, [1], Fraction(2)))
    for beats in (3, Fraction(7, 2), 2):
        current = evaluate(shaping.cycle_dots(current, [1]))
        assert current.values[1].duration == beats * current.values[0].beat


def test_an_import_takes_its_target_for_the_base():
    guest = piece(
        note(1, "(3/2) * base.f", "base.t + beat(base)"), note(2, "[1].f", "[1].t"), frequency="1"
    ).module
    host = piece(note(1, "100", "5", "2", tempo="60"), bar(7, "10"))
    for target, at_end, start, hertz in [
        (1, False, 6, 150),
        (1, True, 8, 150),
        (7, False, 10.5, 660),
        (0, True, 0.5, 660),
    ]:
        after = evaluate(transfer.import_module(host, guest, target, at_end=at_end))
        assert [(after.values[id].start, after.values[id].frequency) for id in (8, 9)] == [(start, hertz)] * 2


@pytest.mark.parametrize(
    "operation",
    [
        lambda before: untying.liberate(before, [3]),
        lambda before: untying.delete_keeping_dependants(before, [0]),
        lambda before: shaping.transpose(before, [1], Fraction(17)),
        lambda before: shaping.transpose(before, [2], Fraction(2)),
        lambda before: shaping.move(before, [1], -1),
        lambda before: shaping.set_expression(before, 1, "frequency", " "),
        lambda before: shaping.set_expression(before, 1, "frequency", "[1].d"),
        lambda before: shaping.set_expression(before, 1, "startTime", "[2].t"),
        lambda before: transfer.import_module(before, before.module, 2),
        lambda before: adding.add_note(before, 1),
    ],
)
def test_an_impossible_edit_is_refused_and_changes_nothing(operation):
    before = piece(note(1), note(2, None, "[1].t"), bar(3), note(limits.MAX_ID))
    history = History(before)
    with pytest.raises(ModuleError):
        history.apply(operation(before), "edit")
    assert (history.piece, history.undo()) == (before, None)


def test_undo_and_redo_walk_through_whole_modules():
    history = History(piece(note(1)))
    for hertz in range(1, limits.MAX_UNDO_STEPS + 11):
        history.apply(shaping.set_expression(history.piece, 1, "frequency", str(hertz)), f"to {hertz}")
    assert not history.apply(history.piece.module, "nothing")
    assert len(list(iter(history.undo, None))) == limits.MAX_UNDO_STEPS
    assert history.piece.values[1].frequency == 10
    assert (history.redo(), history.piece.values[1].frequency) == ("to 11", 11)
    history.apply(untying.clean_slate(history.piece), "clean slate")
    assert history.redo() is None


def test_the_library_can_be_dropped_on_any_note_and_is_in_tune():
    host = piece(note(1, "100", "2"))
    last = {}
    for item in library.items():
        after = reloaded(transfer.import_module(host, item.module, 1))
        assert after.values[2].start == 2
        last[item.category, item.name] = [after.values[id].frequency for id in sorted(after.values)[2:]]
    assert last["chord", "harmonic seventh"] == [100, 125, 150, 175]
    assert last["tuning", "19-tone equal"][-1] == 200
    assert last["progression", "comma pump"][-3] == 100 * Fraction(80, 81)
    assert {category for category, _ in last} == {"interval", "chord", "progression", "tuning"}


EXTREMES = ["10^300", "-10^300", "1/10^300", "0", "2^(2^(1/2))", "1 + 2^(1/2)", "(81/80)^9000", "3", "-1"]


@pytest.mark.parametrize("seed", range(4))
def test_edits_of_extreme_values_are_made_or_refused(seed):
    choose, made = random.Random(seed), 0

    def extreme(*more):
        return choose.choice([*EXTREMES, *more])

    operations = [
        untying.liberate,
        untying.delete_keeping_dependants,
        untying.evaluate_to_base,
        transfer.copy_as_module,
        shaping.cycle_dots,
        partial(shaping.move, steps=-1),
        partial(shaping.resize, steps=1),
        partial(shaping.transpose, ratio=Fraction(16)),
    ]
    for _ in range(150):
        base = {name: extreme() for name in choose.sample(["frequency", "startTime", "tempo"], 2)}
        first = note(1, extreme("base.f"), extreme(), extreme())
        with suppress(ModuleError):
            before = piece(
                first, note(2, extreme("[1].f * 2"), extreme("[1].t + [1].d"), extreme("[1].d")), **base
            )
            evaluate(choose.choice(operations)(before, choose.choice([[1], [2], [1, 2]])))
            made += 1
    assert made > 30
