"""The real command, in a real terminal, on a real session."""

import array
import fcntl
import os
import subprocess
import sys
from contextlib import contextmanager

import pytest

from cmaj.dsp import folders
from cmaj.dsp.session import launch
from cmaj.dsp.session.protocol import AudioSettings, Ended, GetLevels, Levels, Stop
from tests.tui.tmux import COMMAND, Tmux, wait_until


@pytest.fixture
def name(monkeypatch):
    """A session's name. Whatever happens, the session is gone after the test."""
    monkeypatch.setenv("CMAJ_MIDI", "none")
    name = f"test-{os.urandom(4).hex()}"
    yield name
    if name in launch.running():
        with launch.connect(name) as client:
            client.send(Stop())
            client.wait_for(Ended)


@contextmanager
def instrument(name, *paths, before=()):
    with Tmux(*before, COMMAND, "--audio=none", f"--name={name}", *paths) as terminal:
        terminal.wait_for("● #1")
        yield terminal


def wait_for_peak(name, wanted):
    def peak():
        client.send(GetLevels(4096))
        return max(array.array("f", client.wait_for(Levels).scope), default=0)

    with launch.connect(name) as client:
        wait_until(lambda: peak() == pytest.approx(wanted, abs=0.002), lambda: f"the peak is {peak()}")


def test_edit_save_slide_break_and_quit(name, source):
    with instrument(name, source.parent) as terminal:
        wait_for_peak(name, 0.125)
        terminal.press("C-f", "0.25", "C-c", "BSpace", "BSpace", "8", "C-s")
        terminal.wait_for("● #2")
        assert "let gain = 0.8f;" in source.read_text()
        wait_for_peak(name, 0.4)

        terminal.press("F3", "[", "[", "Right")
        terminal.wait_for("0.31")
        wait_for_peak(name, 0.248)

        terminal.press("F2", "End", "Enter", "oops!", "C-s")
        terminal.wait_for("#3 failed")
        terminal.wait_for("organ.cmajor:21")
        terminal.wait_for("●21")
        wait_for_peak(name, 0.248)

        terminal.press("F7")
        wait_for_peak(name, 0.0775)

        terminal.press("C-q")
        terminal.wait_for("exit code 0")
    wait_until(lambda: name not in launch.running())


def test_a_bare_command_plays_a_copy_of_the_starter(name):
    with instrument(name) as terminal:
        terminal.wait_for("cmaj  Starter")
        terminal.wait_for("namespace")
        terminal.wait_for("L■")
        assert (folders.data() / "patches/starter/starter.cmajor").is_file()
        terminal.press("C-d")
        terminal.wait_for(f"cmaj-tui attach {name}")
    assert name in launch.running()


def test_a_hang_up_ends_the_screen_and_attach_returns_to_the_unsaved_text(name, source, tmp_path):
    # The screen inherits a lock, which comes free only when its process has gone.
    lock = tmp_path / "lock"
    hold = "import fcntl, os, sys; f = os.open(sys.argv[1], os.O_CREAT); fcntl.flock(f, fcntl.LOCK_EX)"
    hold += "; os.set_inheritable(f, True); os.execv(sys.argv[2], sys.argv[2:])"
    with instrument(name, source, before=[sys.executable, "-c", hold, lock]) as terminal:
        terminal.press("F3", "]", "F2", "End", " Unsaved")
        terminal.wait_for("Unsaved")
    with lock.open() as file:
        fcntl.flock(file, fcntl.LOCK_EX)
    wait_for_peak(name, 0.15)
    with Tmux(COMMAND, "attach", name) as terminal:
        terminal.wait_for("Unsaved")
        terminal.wait_for("0.6")
    assert "Unsaved" not in source.read_text()


def test_two_terminals_see_each_others_changes(name, source):
    with instrument(name, source) as first, Tmux(COMMAND, "attach", name) as second:
        second.wait_for("A drone")
        first.press("End", " one", "F3", "]")
        second.wait_for("tests. one")
        second.wait_for("0.6")
        second.press("End", " two")
        first.wait_for("tests. one two")
        second.press("C-s")
        first.wait_for("─ organ.cmajor ─")
        assert "one two" in first.text() and "one two" in source.read_text()
        second.press("C-q")
        first.wait_for("The session has ended")


def test_the_users_editor_gets_the_file_and_its_edit_is_heard(name, source, tmp_path, monkeypatch):
    editor = tmp_path / "my editor"
    editor.write_text(
        '#!/bin/sh\nsed "s/0.25f/0.5f/; s/A drone/Edited/" "$1" > "$1.new" && mv "$1.new" "$1"\n'
    )
    editor.chmod(0o700)
    monkeypatch.setenv("VISUAL", f"'{editor}'")
    with instrument(name, source) as terminal:
        terminal.press("C-e")
        terminal.wait_for("// Edited")
        wait_for_peak(name, 0.25)


@pytest.mark.parametrize(("words", "cause"), [([], "needs a terminal"), (["absent.cmajor"], "absent.cmajor")])
def test_what_cannot_be_shown_is_refused_before_a_session_starts(name, words, cause):
    command = [COMMAND, f"--name={name}", *words]
    result = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True, check=False)
    assert result.returncode == 1 and cause in result.stderr
    assert name not in launch.running()


def test_the_editors_chords_get_through_tmux(name, source):
    with instrument(name, source) as terminal:
        terminal.press("C-f", "0.25", "C-c", "M-Up", "C-Up", "M-S-Up")
        terminal.wait_for("0.37f")
        terminal.press("C-_")
        terminal.wait_for("// let gain")
        terminal.press("C-z", "End", "Enter", "C-Space")
        terminal.wait_for("variable")
        terminal.press("C-c", "Organ", "C-]")
        terminal.wait_for(" 3:7 ")
        terminal.press("Down", "C-\\")
        terminal.wait_for(" 13:1 ")
        terminal.press("S-F12")
        terminal.wait_for(" 21:10 ")


def test_starting_a_patch_that_still_plays_says_so(name, source):
    path = source.rename(source.with_stem(name))
    launch.start([path], AudioSettings("none"))
    try:
        with Tmux(COMMAND, "--audio=none", path) as terminal:
            terminal.wait_for(f"Another session is playing too: cmaj-tui attach {name}")
    finally:
        launch.stop(f"{name}-2")
