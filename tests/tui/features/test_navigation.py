import pytest

from cmaj.dsp import folders
from cmaj.dsp.session.protocol import Panic, Rebuild
from cmaj.tui import config
from cmaj.tui.features.registry import SECTIONS
from cmaj.tui.keymap import ANYWHERE
from tests.needs import ROOT
from tests.tui.scene import levels, playing, tone


@pytest.mark.parametrize(
    ("name", "keys"),
    [("editor", []), ("palette", ["ctrl+p", *"preset"]), ("help", ["f3", "f1"]), ("jump", ["ctrl+g"])],
)
async def test_the_screen_after_keys(source, size, name, keys):
    async with playing(source, size=size) as screen:
        await screen.press(*keys)
        screen.assert_snapshot(name)


async def test_panic_works_from_a_dialog_and_from_jump_mode(source):
    async with playing(source) as screen:
        await screen.press("ctrl+p", "ctrl+k", "escape", "ctrl+g", "ctrl+k", "ctrl+f", "ctrl+k")
        assert len(screen.sent(Panic)) == 3


async def test_keys_are_rebound_in_the_config(source):
    config.config_path().write_text('[keys.app]\nsave = "Ctrl+K"\n[keys.sound]\nrestart = []\nexplode = "f2"')
    async with playing(source) as screen:
        await screen.press("ctrl+s", "ctrl+k")
        assert len(screen.sent(Rebuild)) == 1 and not screen.sent(Panic)
        assert "^K Save" in screen.text() and "sound.explode" in screen.text()


@pytest.mark.parametrize("text", ["theme = ", "bandwidth = 'fast'", "theme = 'absent'", "\0"])
async def test_a_bad_config_is_a_problem_and_not_the_end(source, text):
    config.config_path().write_text(text)
    async with playing(source) as screen:
        assert "Problems 1" in screen.text()


def test_default_keys_survive_tmux_and_do_not_clash():
    swallowed = {"ctrl+b", "ctrl+h", "ctrl+i", "ctrl+j", "ctrl+m", "ctrl+enter"}
    places = {}
    for section in SECTIONS:
        for action in section.actions:
            keys = action.keys.split()
            assert not swallowed & set(keys) and keys != ["escape"], action
            places.setdefault(section.within or section.scope, []).extend(keys)
    for place, keys in places.items():
        assert len(keys) == len(set(keys)), place
        assert place == ANYWHERE or "ctrl+k" not in keys, place


async def test_every_theme_switches_live_and_the_choice_is_remembered(source):
    async with playing(source) as screen:
        looks = set()
        for name in screen.app.themes:
            await screen.command(f"theme: {name}")
            await screen.deliver(levels(scope=tone(220)))
            looks.add((screen.style_of("graph").color, screen.style_of("graph").bgcolor))
        assert len(looks) == len(screen.app.themes) >= 5
    async with playing(source) as screen:
        assert screen.app.colours.name == name


async def test_a_theme_of_the_users_own_is_offered_and_a_broken_one_is_named(source):
    folder = folders.config() / "themes"
    folder.mkdir()
    (folder / "mine.toml").write_text((ROOT / "themes/paper.toml").read_text().replace("#7030b8", "#123456"))
    (folder / "broken.toml").write_text((ROOT / "themes/paper.toml").read_text().replace("#7030b8", "mauve"))
    async with playing(source, size=(200, 60)) as screen:
        await screen.command("theme: mine")
        assert screen.style_of("graph").color.name == "#123456"
        assert "broken.toml" in screen.text()


async def test_no_color_leaves_no_colour_but_shows_the_cursor(source, monkeypatch):
    monkeypatch.setenv("NO_COLOR", "1")
    async with playing(source) as screen:
        await screen.deliver(levels(scope=tone(220)))
        styles = [
            segment.style for strip in screen.app.screen._compositor.render_strips() for segment in strip
        ]
        colours = [colour for style in styles if style for colour in (style.color, style.bgcolor) if colour]
        assert all(colour.is_default for colour in colours)
        assert screen.style_of("// A drone").reverse


@pytest.mark.parametrize("tiny", [(20, 6), (1, 1)])
async def test_a_tiny_terminal_is_survived(source, tiny):
    async with playing(source, size=tiny) as screen:
        await screen.deliver(levels(scope=tone(220)))
        for keys in (
            ["ctrl+f"],
            ["f4"],
            ["f3"],
            ["f1"],
            ["escape", "ctrl+p"],
            ["escape", "ctrl+g", "u"],
            ["ctrl+k"],
        ):
            await screen.press(*keys)
        assert screen.sent(Panic)
