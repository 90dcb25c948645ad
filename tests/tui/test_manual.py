"""What the manual shows of the screen is true."""

import re
import runpy

from cmaj.dsp.session.protocol import PlayNote
from cmaj.tui import config
from tests.manual import blocks
from tests.needs import ROOT
from tests.tui.driving import live
from tests.tui.scene import playing


def test_the_page_of_keys_matches_the_table_of_actions():
    expected = runpy.run_path(str(ROOT / "docs/make/keys.py"))["page"]()
    assert (ROOT / "docs/keys.md").read_text("utf-8") == expected, "run `make docs`"


async def test_the_sample_config_works(source):
    config.config_path().write_text("".join(blocks("screen.md", "toml") + blocks("keys.md", "toml")))
    async with playing(source) as screen:
        await screen.press("f4", "y", "z")
        assert not screen.app.complaints and screen.app.colours.name == "paper"
        assert screen.sent(PlayNote)[0].note == 44


async def test_the_tutorials_patch_can_be_typed_in_and_then_grown(tmp_path, monkeypatch):
    monkeypatch.setenv("CMAJ_MIDI", "none")
    first, second = blocks("tutorial.md", "cmajor")
    (tmp_path / "wobble.cmajor").touch()
    async with live(tmp_path / "wobble.cmajor", size=(200, 60)) as screen:
        await screen.until("nothing plays")
        await screen.type("".join(f"{line.strip()}\n" for line in first.splitlines()))
        await screen.press("ctrl+s")
        await screen.until("L■")
        assert (tmp_path / "wobble.cmajor").read_text() == first
        await screen.press("ctrl+a")
        screen.app.patch_tab.editor.type_text(second)
        await screen.press("ctrl+s")
        await screen.until("2 Hz")
        await screen.press("ctrl+g", "b", "w")
        await screen.until(lambda: re.search(r"Kept.*\n.*phase", screen.text()))
