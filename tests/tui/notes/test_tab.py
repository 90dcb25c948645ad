import json
import random
from contextlib import asynccontextmanager

import mido
import pytest

from cmaj.dsp.sequencer import changes
from cmaj.dsp.sequencer import messages as m
from cmaj.lang.diagnostics import Diagnostic, Location
from cmaj.lang.rmt.format import read_module
from cmaj.tui.notes import actions
from cmaj.tui.notes.feature import Modules
from tests.lang.rmt.pieces import bar, chain, document, note, texts
from tests.needs import ROOT
from tests.tui.driving import LARGE, SMALL, live, scripted

LULLABY = json.loads((ROOT / "examples" / "modules" / "lullaby.json").read_text())
TRIAD = document(
    note(1, color="#e8a33d"),
    note(2, "(5/4) * [1].f", "[1].t + [1].d"),
    note(3, "(6/5) * [2].f", "[2].t + [2].d"),
)


@asynccontextmanager
async def showing(module, size=SMALL, path="/music/piece.json"):
    async with scripted(
        m.ModuleStatus(str(path), True), m.ModuleContent(1, 1, json.dumps(module), ""), size=size
    ) as d:
        await d.until("Tree by pitch")
        d.workspace = d.app.feature(Modules).tab.workspace
        yield d
        # Whatever was done, the session's copy must have been kept the same.
        theirs = read_module(module)
        for edit in d.sent(m.EditModule):
            theirs = changes.applied(theirs, edit.change)
        assert list(theirs.entries.items()) == list(d.workspace.piece.module.entries.items())


def written(d, id):
    return texts(d.workspace.piece.module, id)


async def test_the_tree_and_the_roll(size):
    async with showing(LULLABY, size) as d:
        await d.press("g", "1", "3", "enter")
        await d.deliver(m.ModulePlayback(seconds=3, length=17, looping=True))
        d.assert_snapshot("notes-pitch")
        await d.press("w", "tab", "right", "x")
        d.assert_snapshot("notes-time")


async def test_a_row_is_in_its_notes_colour():
    async with showing(TRIAD) as d:
        assert d.style_of("base.f ").color.triplet.hex == "#e8a33d"


async def test_an_expression_is_previewed_as_it_is_typed_and_a_fault_is_pointed_at():
    async with showing(TRIAD) as d:
        await d.press("down", "down", "enter")
        await d.type("(3/2) * [1].f")
        assert "= 660 Hz  3/2 of base  701.96¢  E5+2¢" in d.text()
        assert not d.sent(m.EditModule)
        await d.type(" + [3].f\n")
        assert "[2] -> [3] -> [2]" in d.text()
        await d.press(*["backspace"] * 7, "$", "enter")
        assert d.place_of("^ expected an operator")[0] == d.place_of("$")[0]
        await d.press("backspace", "enter")
        assert d.workspace.piece.values[3].frequency == 792
        assert d.sent(m.Audition)[-1].sounds[0].pitch == pytest.approx(76.01955)


async def test_cancelling_or_accepting_unchanged_text_leaves_legacy_syntax_alone():
    async with showing(document(note(1, "new Fraction(3, 2).mul(frequency)"))) as d:
        await d.press("down", "enter", "enter", "f", "9", "escape")
        assert "(3/2) * base.f" in d.text()
        assert not d.sent(m.EditModule)


@pytest.mark.parametrize(
    ("keys", "id", "name", "text"),
    [
        ("n", 4, "startTime", "[2].t + [2].d"),
        ("c", 4, "startTime", "[2].t"),
        ("r", 4, "frequency", None),
        ("m", 4, "startTime", "base.t"),
        ("+", 2, "frequency", "(5/2) * [1].f"),
        ("-", 2, "frequency", "(5/8) * [1].f"),
        ("*6:5\n", 2, "frequency", "(3/2) * [1].f"),
        (">><", 2, "startTime", "[1].t + [1].d + beat(base) * (1/4)"),
        ("]][", 2, "duration", "beat(base) * (5/4)"),
        ("2.", 2, "duration", "beat(base) * 3"),
        ("t2\n", 2, "startTime", "2"),
        ("d2\n", 2, "duration", "2"),
        ("e\n90\n", 2, "tempo", "90"),
        ("L", 3, "frequency", "(3/2) * [1].f"),
        ("b", 2, "frequency", "(5/4) * base.f"),
        ("B", 3, "startTime", "base.t + beat(base) * 2"),
        ("t9\nR", 3, "frequency", "(6/5) * [2].f"),
        ("operfect fifth\n", 4, "frequency", "(3/2) * [2].f"),
        ("Ochord: major\n", 4, "startTime", "[2].t + [2].d"),
        ("XykV", 4, "startTime", "[1].t + [1].d"),
        ("yjv", 4, "frequency", "(5/4) * [3].f"),
        ("xYmine\nqjoyours\n", 4, "frequency", "(5/4) * [3].f"),
    ],
)
async def test_each_edit_has_a_key_and_can_be_undone_and_redone(keys, id, name, text):
    async with showing(TRIAD) as d:
        before = d.workspace.piece.module
        await d.type("jj" + keys)
        assert written(d, id).get(name) == text
        after = d.workspace.piece.module
        await d.type("uuu")
        assert d.workspace.piece.module == before != after
        await d.type("UUU")
        assert d.workspace.piece.module == after


async def test_three_ways_to_delete():
    async with showing(TRIAD) as d:
        await d.press("j", "j", "delete")
        assert (list(d.workspace.piece.values), d.workspace.cursor) == ([0, 1, 3], 1)
        await d.press("u", "D")
        assert list(d.workspace.piece.values) == [0, 1]
        await d.command("Delete everything")
        await d.press("delete")
        assert "the base note cannot be deleted" in d.text()
        assert list(d.workspace.piece.values) == [0]


async def test_an_instrument_and_a_colour_go_to_the_whole_selection():
    async with showing(TRIAD) as d:
        await d.type("jxjjxiorgan\nCnonsense\n")
        assert "not a CSS colour" in d.text()
        await d.press("ctrl+u", *"teal", "enter")
        labels = [(entry.instrument, entry.color) for entry in d.workspace.piece.module.entries.values()]
        assert labels[1:] == [("organ", "teal"), (None, None), ("organ", "teal")]


async def test_the_transport_keys():
    async with showing(TRIAD) as d:
        await d.type("jj plPs")
        await d.deliver(m.ModulePlayback(playing=True, seconds=0.6, length=1.5))
        assert "▶ 2" in d.text()
        await d.type(" ")
        assert d.sent(m.PlayModule) == [m.PlayModule(), m.PlayModule(0.5)]
        assert d.sent(m.PauseModule) == [m.PauseModule(rewind=True), m.PauseModule()]
        assert d.sent(m.SetModulePlayback) == [
            m.SetModulePlayback(looping=True),
            m.SetModulePlayback(on_patch=True),
        ]


async def test_the_mouse_picks_notes_in_both_panes():
    async with showing(TRIAD, LARGE) as d:
        await d.pilot.click(offset=d.place_of("(6/5) * [2].f"))
        assert d.workspace.cursor == 3
        await d.pilot.click(
            offset=next(
                (line.rindex("5/4"), y) for y, line in enumerate(d.text().split("\n")) if "5/4" in line[90:]
            )
        )
        assert d.workspace.cursor == 2


async def test_a_file_that_has_never_been_good_shows_its_errors(size):
    error = Diagnostic("error", "note 1: [bold]\x1b[2J", Location("piece.json", 7, 1))
    async with scripted(m.ModuleStatus("/music/piece.json", False, (error,)), size=size) as d:
        await d.until("line 7: note 1: [bold]�[2J")
        await d.type("n \njx")
        await d.press("left", "ctrl+s")
        assert not d.sent(m.EditModule)
        await d.deliver(
            m.ModuleStatus("/music/piece.json", True), m.ModuleContent(1, 1, json.dumps(TRIAD), "")
        )
        await d.until("(5/4) * [1].f")


async def test_a_chain_ten_thousand_deep_can_be_walked_and_edited():
    async with showing(document(*chain(10_000, "1"))) as d:
        await d.press("end", "+")
        assert "● 10000" in d.text()
        assert "880.00" in d.text()
        assert len(d.sent(m.EditModule)[0].change) < 200


ODD = document(
    note(1, "-5", "-3", "0", color="rgb(1e999, 0, 0)"),
    note(2, "10^300", "10^300", "10^300", color="ansi_red"),
    note(3, "1/10^300", "-10^300", "-1", tempo="-1", color="hsl(1e999, 5%, 5%)"),
    note(4, "2^(2^(1/2))", None, None, instrument="[red]\x1b"),
    bar(5, "2^(1/2)", measureLength="0"),
    note(6, "10^290", "0", "1"),
    note(7, "1/10^290", "0", "1"),
    {"id": 8},
)


@pytest.mark.parametrize(
    "module", [LULLABY, ODD, ODD | {"baseNote": {"frequency": "0", "tempo": "1/10^200"}}]
)
async def test_no_run_of_keys_breaks_the_tab(module, tmp_path):
    skipped = ("live_code", "text", "keep")
    keys = [
        key
        for section in actions.SECTIONS
        for each in section.actions
        if each.name not in skipped
        for key in each.keys.split()
    ]
    choose = random.Random(3)
    async with showing(module, path=tmp_path / "piece.json") as d:
        for _ in range(30):
            await d.press(*choose.choices([*keys, *["j", "enter", "tab", "escape"] * 6], k=10))
        assert d.sent(m.EditModule)


async def test_a_module_is_made_played_saved_and_reloaded_in_a_real_session(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("CMAJ_MIDI", "none")
    file = tmp_path / "notes.json"
    async with live() as d:
        await d.command("New RMT module")
        await d.press("enter")
        await d.until("Tree by pitch")
        await d.type("nn*3/2\nl ")
        await d.until("playing · loop")
        await d.until("notes.json ●")
        await d.press("ctrl+s")
        await d.until(lambda: not d.app.session.latest(m.ModuleStatus()).unsaved)
        assert json.loads(file.read_text())["notes"][1]["frequency"] == "(3/2) * [1].f"

        file.write_bytes(file.read_text().replace("(3/2)", "(7/4)").replace("\n", "\r\n").encode("utf-16"))
        await d.until("462.00")
        await d.press("u", "ctrl+s")
        assert "(3/2)" in file.read_text("utf-16")
        assert "\r\n".encode("utf-16-le") in file.read_bytes()

        await d.command("Export the module")
        await d.press("enter")
        assert sum(each.type == "note_on" for each in mido.MidiFile(tmp_path / "notes.mid")) == 2

        await d.press("I")
        await d.until(lambda: d.app.patch_tab.label == "Sine wave")
        await d.until("graph SineWave")
