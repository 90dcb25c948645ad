import re
import sys

from tests.command import cmaj_tui


def test_a_machine_without_a_compiler_is_told_that_it_can_still_play(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("CMAJ_MIDI", "none")
    monkeypatch.delenv("CC", raising=False)
    monkeypatch.setitem(sys.modules, "ziglang", None)
    code, out, _ = cmaj_tui("doctor")
    assert code == 0
    assert re.search(r"^ok +quick tier +tcc version", out, re.MULTILINE)
    assert re.search(r"^missing +optimised tier +patches will play.*install", out, re.MULTILINE)


def test_an_essential_that_is_missing_fails(monkeypatch, tmp_path):
    (tmp_path / "cmaj-tui").touch()
    monkeypatch.setenv("XDG_RUNTIME_DIR", str(tmp_path))
    monkeypatch.setenv("CMAJ_MIDI", "none")
    code, out, _ = cmaj_tui("doctor")
    assert code == 1 and re.search(r"^missing +socket folder +cannot use", out, re.MULTILINE)
