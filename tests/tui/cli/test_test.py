from xml.etree import ElementTree

import mido
import numpy as np
import pytest
import soundfile

from tests.command import cmaj_tui

MIXED = """## testFunction()
bool passes() { return true; }
## testConsole ("x")
processor P { output event int out; void main() { console <- "\\u001b[2J"; advance(); } }
## disabled testFunction()
bool passes() { return true; }
"""

UNFINISHED = """## expectError
int broken() { return missing; }
## runScript ({ samplesToRender: 8, frequency: 8000, subDir: "data" })
processor Turn
{
    input stream complex<2> in;
    output stream complex<2> out;
    void main() { loop { out <- in * complex<2> (1.0fi, 2.0f); advance(); } }
}
"""


@pytest.fixture
def mixed(tmp_path):
    (tmp_path / "mixed.cmajtest").write_text(MIXED)
    return tmp_path / "mixed.cmajtest"


def test_a_run_names_what_failed_and_ends_with_the_totals(mixed, tmp_path):
    code, out, _ = cmaj_tui("test", tmp_path, "--xmlOutput", tmp_path / "junit.xml")
    assert code == 1 and out.endswith("\n1 passed, 1 failed, 1 skipped\n")
    assert f"{mixed}:3: test 2 (testConsole) FAILED" in out and "\x1b" not in out
    cases = ElementTree.parse(tmp_path / "junit.xml").iter("testcase")
    assert [[child.tag for child in case] for case in cases] == [[], ["failure"], ["skipped"]]


def test_one_case_can_be_picked_by_number_or_line(mixed):
    passed = (0, "1 passed, 0 failed, 0 skipped\n", "")
    assert cmaj_tui("test", mixed, "--testToRun=3", "--runDisabled") == passed
    assert cmaj_tui("test", f"{mixed}:2") == passed
    assert cmaj_tui("test", mixed, "--testToRun=4").code == 1


def test_files_change_only_when_asked(tmp_path):
    path, expected = tmp_path / "unfinished.cmajtest", tmp_path / "data" / "expectedOutput-out.wav"
    path.write_text(UNFINISHED)
    expected.parent.mkdir()
    soundfile.write(expected.with_name("in.wav"), np.tile([1.0, 2, 3, 4], (8, 1)), 8000, "FLOAT")
    assert "--update would" in cmaj_tui("test", path, "--singleThread").out
    assert path.read_text() == UNFINISHED and not expected.exists()

    assert cmaj_tui("test", path, "--singleThread", "--update").code == 0
    assert path.read_text().startswith('## expectError ("1:')
    assert soundfile.read(expected)[0].tolist() == [[-2, 1, 6, 8]] * 8

    soundfile.write(expected, np.tile([-2, 1, 6, 8.01], (8, 1)), 8000, "FLOAT")
    code, out, _ = cmaj_tui("test", path, "--singleThread")
    assert (
        code == 1 and "first at frame 0, channel 3" in out and out.endswith("1 passed, 1 failed, 0 skipped\n")
    )


def test_a_midi_file_can_feed_a_script(tmp_path):
    mido.MidiFile(tracks=[[mido.Message("note_on", note=60, velocity=1, time=2)]]).save(tmp_path / "in.mid")
    (tmp_path / "expectedOutput-out.json").write_text('[{"frameOffset": 100, "event": {"message": 9452545}}]')
    (tmp_path / "midi.cmajtest").write_text(
        "## runScript ({ samplesToRender: 200 })\n"
        "graph G { input event std::midi::Message in; output event std::midi::Message out;\n"
        "          connection in -> out; }"
    )
    assert cmaj_tui("test", tmp_path, "--singleThread").out == "1 passed, 0 failed, 0 skipped\n"
