from textual import events

from cmaj.dsp.session.protocol import BuildStatus, Rebuild
from cmaj.lang.diagnostics import Diagnostic, Location
from tests.tui.scene import BUILD, playing


async def go_to_line_end(screen, line):
    await screen.command("go to a line")
    await screen.type(f"{line}\n")
    await screen.press("end")


async def test_completion_offers_std_and_then_shows_the_signature(source, size):
    async with playing(source, size=size) as screen:
        await go_to_line_end(screen, 21)
        await screen.type("\nlet a = std::notes::noteToF")
        await screen.until("noteToFrequency")
        await screen.press("tab", " ", "(")
        await screen.until(lambda: screen.text().count("noteToFrequency") == 2)
        assert screen.app.workspace.current.buffer.lines[21] == "    let a = std::notes::noteToFrequency ("


async def test_the_completion_list_stands_under_the_word(source, size):
    async with playing(source, size=size) as screen:
        screen.app.workspace.edited = lambda: None  # no check, whose answer would come at any moment
        await go_to_line_end(screen, 12)
        await screen.type("\nconnection pipe.")
        await screen.until("pitch      input")
        await screen.press("down")
        screen.assert_snapshot("editor-completion")
        await screen.press("enter")
        assert screen.app.workspace.current.buffer.lines[12] == "    connection pipe.out"


async def test_enter_is_a_new_line_until_the_list_is_steered(source):
    async with playing(source) as screen:
        await screen.press("ctrl+end", *"Pi")
        await screen.until("Pipe  ")
        await screen.until(lambda: screen.app.patch_tab.editor.completer.shown)
        await screen.press("enter")
        assert screen.app.workspace.current.buffer.lines[-2:] == ["Pi", ""]


async def test_a_mistake_is_underlined_before_it_is_saved(source):
    async with playing(source) as screen:
        await go_to_line_end(screen, 20)
        await screen.press("left", *" * wrong ")
        await screen.until("Problems 1")
        assert screen.style_of("wrong ;").underline and not screen.style_of("0.25f").underline
        await screen.press(*["backspace"] * 9)
        await screen.until("No problems.")
        assert not screen.sent(Rebuild)


async def test_a_failed_build_shows_at_its_line_and_f8_goes_there(source, size):
    where = Location(str(source), 35, 20, 4, source.read_text().split("\n")[34])
    failed = BuildStatus(
        2, "failed", (Diagnostic("error", "[b]gain[/b] is \x1b[31mwrong", where, "mend it"),), BUILD
    )
    async with playing(source, size=size) as screen:
        await screen.deliver(failed)
        await screen.press("f3", "f8")
        screen.assert_snapshot("problems")
        assert screen.app.workspace.current.buffer.cursor == (34, 19)
        assert "[b]gain[/b]" in screen.text() and "\x1b" not in screen.text()


async def test_go_to_definition_opens_std_read_only_and_comes_back(source):
    async with playing(source) as screen:
        await go_to_line_end(screen, 5)
        await screen.press(*["left"] * 10, "f12")
        await screen.until("struct Message")
        await screen.press("x")
        assert "is read-only" in screen.text()
        await screen.press("shift+f12")
        assert screen.app.workspace.current.path == source


async def test_find_and_replace(source, size):
    async with playing(source, size=size) as screen:
        await screen.press("ctrl+f", *"phase", "enter", "tab", *"turns")
        screen.assert_snapshot("editor-find")
        buffer = screen.app.workspace.current.buffer
        await screen.press("enter")
        assert buffer.text.count("turns") == 1
        await screen.press("ctrl+a")
        assert "phase" not in buffer.text
        await screen.press("ctrl+z", "ctrl+z")
        assert buffer.text == source.read_text()


async def test_a_nudge_saves_and_asks_for_a_build(source):
    async with playing(source) as screen:
        await screen.press("ctrl+f", *"let gain", "escape", "alt+up", "alt+up", "ctrl+shift+down")
        assert "let gain = 0.17f;" in source.read_text()
        assert len(screen.sent(Rebuild)) == 3


async def test_selecting_cutting_and_pasting(source):
    async with playing(source) as screen:
        lines = screen.app.workspace.current.buffer.lines
        await screen.press(
            "down", "down", "ctrl+shift+right", "ctrl+x", "end", "ctrl+v", "ctrl+x", "up", "ctrl+v"
        )
        assert lines[1:4] == [" Organ [[ main ]]graph", "", "{"]
        screen.app.post_message(events.Paste("a\r\n  b\x1b"))
        await screen.settle()
        assert lines[2:4] == ["a", "  b\x1b"] and "\x1b" not in screen.text()


async def test_the_mouse_places_the_cursor_and_chooses_a_file(source):
    async with playing(source) as screen:
        await screen.pilot.click(offset=screen.place_of("midiIn"), times=2)
        buffer = screen.app.workspace.current.buffer
        assert buffer.between(*buffer.selection) == "midiIn"
        await screen.pilot.click(offset=screen.place_of("organ.cmajorpatch"))
        await screen.until('"CmajorVersion"')
