import json
import re

import mido
import pytest

from tests.command import cmaj_tui
from tests.lang.rmt.pieces import document, note
from tests.needs import ROOT


@pytest.fixture
def module(tmp_path):
    path = tmp_path / "étude.json"
    path.write_text(json.dumps(document(note(2, "base.f * 2^(7/12)", "(1/3)"), note(1, None)), indent=2))
    return path


def test_eval_prints_fractions_and_marks_what_is_irrational(module):
    code, out, err = cmaj_tui("rmt", "eval", module)
    notes = json.loads(out)["notes"]
    assert (code, err, list(notes)) == (0, "", ["0", "1", "2"])
    assert notes["2"]["startTime"] == {"frac": "1/3", "float": 1 / 3}
    irrational = {"float": pytest.approx(659.2551138), "exact": False, "symbolic": "440 * 2^(7/12)"}
    assert notes["2"]["frequency"] == irrational
    assert (notes["1"]["frequency"], notes["1"]["instrument"]) == (None, None)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_eval_is_the_same_however_the_file_was_saved(module, encoding):
    expected = cmaj_tui("rmt", "eval", module).out
    module.write_bytes(
        module.read_text().replace("(1/3)", "(1/3) # é").replace("\n", "\r\n").encode(encoding)
    )
    assert cmaj_tui("rmt", "eval", module).out == expected


@pytest.mark.parametrize("command", [("rmt", "eval"), ("check",)])
def test_an_error_has_the_files_line_and_column(module, command):
    module.write_text(module.read_text().replace("base.f", "[9].f"))
    code, _, err = cmaj_tui(*command, module)
    assert code == 1
    assert err.startswith(f"{module}:13:21: error: note 2, frequency, column 1: there is no note 9")


def test_midi_writes_a_file_but_never_over_the_module(module, tmp_path):
    assert cmaj_tui("rmt", "midi", module, "--output", tmp_path / "out.mid").code == 0
    assert [each.note for each in mido.MidiFile(tmp_path / "out.mid") if each.type == "note_on"] == [76]
    before = module.read_bytes()
    assert cmaj_tui("rmt", "midi", module, "--output", module).code == 1
    assert module.read_bytes() == before


def test_the_manuals_module_goes_through_the_manuals_commands(tmp_path, monkeypatch):
    page = (ROOT / "docs" / "notes.md").read_text("utf-8")
    monkeypatch.chdir(tmp_path)
    (tmp_path / "song.json").write_text(re.search(r"```json\n(.*?)```", page, re.DOTALL)[1])
    commands = re.findall(r"^    cmaj-tui ((?:rmt|render) song.*|rmt .*)$", page, re.MULTILINE)
    assert len(commands) == 4
    for command in commands:
        words = command.replace("synth.cmajorpatch", "PATCH").split()
        patch = ROOT / "tests" / "dsp" / "sequencer" / "patches" / "events.cmajor"
        outcome = cmaj_tui(*(word.replace("PATCH", str(patch)) for word in words))
        assert (outcome.code, outcome.err) == (0, "")
