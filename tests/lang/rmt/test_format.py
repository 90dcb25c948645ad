import copy
import json
import random

import pytest

from cmaj.lang.rmt.format import module_json, module_text
from cmaj.lang.rmt.loading import load
from cmaj.lang.rmt.report import notes_json
from tests.lang.rmt.pieces import bar, document, note
from tests.needs import CORPUS, ROOT, need_corpus


def loaded(value):
    return load(json.dumps(value, indent=2), "m.json")


def messages(value):
    return [f"{each.severity}: {each.message}" for each in loaded(value).diagnostics]


def assert_as_expected(evaluation, expected):
    actual = notes_json(evaluation)
    assert actual.keys() == expected.keys()
    for id, properties in expected.items():
        for name, wanted in properties.items():
            got = actual[id][name]
            if not isinstance(wanted, dict):
                assert got == wanted, (id, name)
            elif "frac" in wanted:
                assert got == {"frac": wanted["frac"], "float": pytest.approx(wanted["float"], rel=1e-13)}
            else:
                assert got["float"] == pytest.approx(wanted["float"], rel=1e-9), (id, name)


def test_every_corpus_module_has_its_expected_values_before_and_after_a_save():
    expectations = sorted(need_corpus("rmt").glob("*/*.expected.json"))
    assert len(expectations) > 30
    for path in expectations:
        text = path.with_name(path.name.replace(".expected", "")).read_text("utf-8")
        first = load(text, str(path.relative_to(CORPUS)))
        assert first.diagnostics == ()
        saved = module_text(first.evaluation.module)
        assert json.loads(saved) == json.loads(text)
        for evaluation in (first.evaluation, load(saved).evaluation):
            assert_as_expected(evaluation, json.loads(path.read_text("utf-8"))["notes"])


def test_our_examples_load_without_a_warning_and_save_unchanged():
    paths = sorted((ROOT / "examples" / "modules").glob("*.json"))
    assert paths
    for path in paths:
        result = load(path.read_text("utf-8"))
        assert result.diagnostics == ()
        assert module_text(result.evaluation.module) == path.read_text("utf-8")


def test_a_save_keeps_the_text_of_expressions_and_unknown_keys():
    original = document(
        note(
            7, "new Fraction(3,2) .mul(module.baseNote.getVariable('frequency'))", velocity=[1, {"é": None}]
        ),
        note(2, "[7].freq*2 # up", color="hsl(1, 2%, 3%)", instrument="Organ", tempo=None),
        author="someone",
    ) | {"title": "♪", "meta": {"big": 2**70}}
    assert json.loads(module_text(loaded(original).evaluation.module)) == original


def test_the_guides_list_of_measures_is_read_and_saved_among_the_notes():
    module = loaded(document(note(2, t="[1].t + measure([1])")) | {"measures": [bar(1, beatsPerMeasure="3")]})
    assert module.evaluation.values[2].start == 1.5
    saved = module_json(module.evaluation.module)
    assert list(saved) == ["baseNote", "notes"]
    assert saved["notes"][1] == bar(1, beatsPerMeasure="3")


def test_a_bare_number_counts_and_is_saved_as_a_string():
    result = loaded(document(note(1, 330, d=1e-7)))
    assert [each.severity for each in result.diagnostics] == ["warning", "warning"]
    assert module_json(result.evaluation.module)["notes"] == [note(1, "330", d="0.0000001")]


@pytest.mark.parametrize(
    ("value", "words"),
    [
        ([], 'error: a module needs a "baseNote"'),
        ({"baseNote": {}}, 'error: a module needs a "notes"'),
        (document(3), "error: entry 1"),
        (document(note(0)), "from 1 to 65535"),
        (document(note(65536)), "from 1 to 65535"),
        (document(note(True)), "from 1 to 65535"),
        (document(note(1.5)), "from 1 to 65535"),
        (document(note(1)) | {"measures": [bar(1)]}, "error: the id 1 is used twice"),
        (document(note(1, ["440"])), "error: note 1, frequency: an expression must be a string"),
        (document(note(1, color=3)), "error: note 1, color"),
        (document(note(1, instrument="kazoo")), "warning: note 1, instrument"),
        (document(note(1, "-1")), "warning: note 1, frequency"),
        (document(note(1, d=None)), "warning: note 1: it has no duration"),
        (document(note(1, d="base.d")), "warning: note 1, duration"),
    ],
)
def test_a_file_of_the_wrong_shape_gets_one_clear_message(value, words):
    (message,) = messages(value)
    assert words in message


def test_a_diagnostic_points_at_the_character_in_the_file():
    (diagnostic,) = loaded(document(note(5), note(1, "2 # é😀\n\t* $"))).diagnostics
    location = diagnostic.location
    assert (location.file, location.line_text[location.column - 1]) == ("m.json", "$")


def test_damaged_files_give_diagnostics_and_nothing_worse():
    choose = random.Random(2)
    sound = document(bar(1), note(2, t="[1].t"), note(3, "[2].f * 2", color="red")) | {"measures": [bar(4)]}
    junk = [None, True, 0, -1, 2, 1e300, "", "x", "[3].t", "1", [], [[]], {}, {"id": 2}]
    outcomes = set()
    for _ in range(1500):
        value = copy.deepcopy(sound)
        for holder in choose.sample([value, value["baseNote"], *value["notes"]], 2):
            holder[choose.choice([*holder, "tempo"])] = copy.deepcopy(choose.choice(junk))
        text = json.dumps(value)
        result = load(text[: choose.randrange(len(text))] if choose.random() < 0.1 else text)
        assert bool(result.evaluation) != any(each.severity == "error" for each in result.diagnostics)
        outcomes.add(bool(result.evaluation))
    assert outcomes == {True, False}
