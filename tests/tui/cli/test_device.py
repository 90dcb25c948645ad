import json
import re
import shlex

import pytest

from tests.command import cmaj_tui
from tests.lang.hemiola.plugins import EXAMPLES, document, real_path
from tests.needs import ROOT

GENERAL, POCKET = EXAMPLES / "general-midi.json", EXAMPLES / "pocket-synth.json"


def dry_run(*words):
    return cmaj_tui("device", "send", *words, "--dry-run")


def test_the_manuals_commands_print_what_it_says(monkeypatch):
    monkeypatch.chdir(ROOT)
    examples = re.findall(
        r"^\$ cmaj-tui (.*)\n((?:[0-9A-F ]+\n)+)", (ROOT / "docs/devices.md").read_text(), re.M
    )
    assert [cmaj_tui(*shlex.split(command)) for command, _ in examples] == [
        (0, out, "") for _, out in examples
    ]
    assert len(examples) == 2


def test_text_a_preset_and_an_action_can_be_sent():
    assert (
        dry_run(POCKET, "name=a=b", "slot=3", "--action=Store").out
        == "F0 7D 50 05 41 3D 42 20 20 20 20 20 F7\nC0 03\n"
    )
    assert dry_run(GENERAL, "--preset", "Dry piano", "pan=0").out.splitlines()[::5] == ["C0 00", "B0 0A 40"]


def test_a_bank_without_auto_write_is_written_once_at_the_end():
    outcome = dry_run(
        real_path("sysex.template"), "gain=100", "curve=1", "--received=F0 7D 00 02 00 40 02 3E F7"
    )
    assert outcome == (0, "F0 7D 00 03 00 64 01 3E F7\n", "")


def test_a_value_out_of_range_is_clamped_with_a_warning():
    assert dry_run(GENERAL, "pan=99") == (
        0,
        "B0 0A 7F\n",
        "warning: 'pan' goes from -64 to 63, so it is set to 63\n",
    )


@pytest.mark.parametrize(
    ("words", "code", "message"),
    [
        ((GENERAL, "pan=1", "volum=1"), 1, "no parameter 'volum' (did you mean 'volume'?)"),
        ((GENERAL, "pan=1.5"), 1, "takes a whole number from -64 to 63"),
        ((GENERAL, "--action=Explode"), 1, "no action 'Explode'"),
        ((POCKET, "wave=1"), 1, "which the device must send first"),
        (("absent.json", "a=1"), 1, "cannot read absent.json"),
        ((GENERAL, "pan"), 2, "expected NAME=VALUE"),
        ((GENERAL,), 2, "nothing to send"),
        ((POCKET, "wave=1", "--received=F0 01"), 2, "must end in F7"),
    ],
)
def test_a_mistake_is_named_and_nothing_is_printed(words, code, message):
    outcome = dry_run(*words)
    assert (outcome.code, outcome.out) == (code, "")
    assert message in outcome.err


def test_sending_without_midi_says_why(monkeypatch):
    monkeypatch.setenv("CMAJ_MIDI", "none")
    assert cmaj_tui("device", "send", GENERAL, "pan=1") == (
        1,
        "",
        "error: MIDI is switched off (CMAJ_MIDI is `none`)\n",
    )


def test_check_fails_on_an_error_but_not_on_a_real_files_warnings(tmp_path):
    (tmp_path / "p.json").write_text(json.dumps(document({"id": "a", "cc": 200})))
    outcome = cmaj_tui("check", tmp_path / "p.json")
    assert outcome.code == 1
    assert re.search(r"p\.json:1:\d+: error: \$\.parameters\[0\]\.cc: ", outcome.err)
    outcome = cmaj_tui("check", real_path("clariimini"))
    assert (outcome.code, "no parameter 'language'" in outcome.err) == (0, True)
