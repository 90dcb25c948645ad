import subprocess
import sys

import pytest

from cmaj.tui.cli.main import COMMANDS
from tests.command import cmaj_tui


def test_help_lists_every_command_and_loads_nothing_heavy():
    listing = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "cmaj.tui.cli", "--help"],
        capture_output=True,
        text=True,
        check=True,
    )
    assert all(f"\n  {name} " in listing.stdout for name in COMMANDS)
    imported = {line.rpartition("|")[2].strip() for line in listing.stderr.splitlines()}
    assert "argparse" in imported and not imported & {"numpy", "textual", "sounddevice", "pycparser"}


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_has_help(name):
    code, out, _ = cmaj_tui("help", name)
    assert code == 0 and out.startswith(f"usage: cmaj-tui {name}")


@pytest.mark.parametrize(
    "words",
    [["check"], ["render", "x"], ["render", "x", "--output=y", "--rate=fast"], ["test", "x", "--nope"]],
)
def test_bad_usage_exits_with_2(words):
    code, _, err = cmaj_tui(*words)
    assert code == 2 and "usage:" in err


def test_a_misspelt_command_gets_a_suggestion():
    code, _, err = cmaj_tui("rendr", "x")
    assert code == 2 and "did you mean 'render'?" in err


def test_a_command_after_its_options_is_not_taken_for_a_file():
    code, _, err = cmaj_tui("--rate", "44100", "play", "x")
    assert code == 2 and "the command comes before its options: cmaj-tui play" in err


def test_a_failed_job_exits_with_1_and_keeps_escapes_out_of_the_terminal():
    code, _, err = cmaj_tui("check", "\x1b[2J.cmajor")
    assert code == 1 and "no such file" in err and "\x1b" not in err
