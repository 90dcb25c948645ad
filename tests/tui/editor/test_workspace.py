import codecs
import json

import msgspec
import pytest

from cmaj.dsp import folders
from cmaj.dsp.sequencer.messages import ModuleContent, ModuleStatus
from cmaj.dsp.session.messages import VERSION
from cmaj.dsp.session.protocol import BuildStatus, PatchStatus, Rebuild, Shared, Stop, UpToDate, Welcome
from cmaj.lang.cmajor.check import library
from cmaj.tui.editor.document import Draft, digest
from tests.lang.rmt.pieces import document, note
from tests.tui.driving import scripted
from tests.tui.scene import BUILD, playing, states

REBUILT = BuildStatus(2, "done", (), BUILD)


def text_in(screen):
    return screen.app.workspace.current.buffer.text


async def test_the_source_comes_to_the_front_once_the_manifest_has_named_it(source):
    manifest = str(source.with_suffix(".cmajorpatch"))
    async with scripted(PatchStatus(manifest, files=(manifest,))) as screen:
        await screen.deliver(*states(source))
        assert text_in(screen) == source.read_text()


async def test_a_save_keeps_the_encoding_and_line_ends(source):
    original = "// Orgelstück\r\n" + source.read_text().replace("\n", "\r\n")
    source.write_bytes(codecs.BOM_UTF16_LE + original.encode("utf-16-le"))
    async with playing(source) as screen:
        await screen.press("é", "ctrl+s")
        assert source.read_bytes() == codecs.BOM_UTF16_LE + f"é{original}".encode("utf-16-le")
        assert screen.sent(Rebuild) and "●" not in screen.text().split("\n")[1]


async def test_saving_with_no_edits_builds_the_files_regardless(source):
    async with playing(source) as screen:
        await screen.press("x", "ctrl+s", "ctrl+s")
        assert [each.only_if_changed for each in screen.sent(Rebuild)] == [True, False]


async def test_a_file_that_cannot_be_saved_keeps_its_text_and_says_why(source):
    source.chmod(0o444)
    async with playing(source) as screen:
        await screen.press("x", "ctrl+s")
        assert text_in(screen).startswith("x") and screen.app.patch_tab.unsaved
        assert "cannot save" in screen.text() and not screen.sent(Rebuild)
        await screen.press("ctrl+q", "s")
        assert not screen.sent(Stop)


async def test_an_outside_change_is_taken_when_nothing_is_unsaved(source):
    async with playing(source) as screen:
        source.write_text("// theirs")
        await screen.deliver(REBUILT)
        assert text_in(screen) == "// theirs" and not screen.app.patch_tab.unsaved


async def test_neither_side_of_a_conflict_is_overwritten_unasked(source):
    async with playing(source) as screen:
        await screen.press("x")
        source.write_text("// theirs")
        await screen.press("ctrl+s", "enter")
        assert text_in(screen).startswith("x// A drone") and source.read_text() == "// theirs"
        await screen.press("ctrl+s", "t")
        assert text_in(screen) == "// theirs"
        await screen.press("ctrl+z", "ctrl+s")
        assert source.read_text().startswith("x// A drone")


async def test_unsaved_text_is_on_the_disk_soon_and_comes_back(source):
    async with playing(source) as screen:
        await screen.type("mine")
        await screen.until(lambda: any(b"mine" in f.read_bytes() for f in folders.state().glob("unsaved-*")))
    source.write_text("// theirs")
    async with playing(source) as screen:
        assert text_in(screen).startswith("mine// A drone") and "Recovered" in screen.text()
        await screen.press("ctrl+s", "o")
    assert source.read_text().startswith("mine")
    assert not list(folders.state().glob("unsaved-*"))


async def test_quitting_without_saving_leaves_nothing_to_recover(source):
    async with playing(source) as screen:
        await screen.press("x")
        await screen.until(lambda: screen.sent(Shared))
        await screen.press("ctrl+q", "q")
        assert screen.sent(Stop)
    async with playing(source) as screen:
        assert text_in(screen) == source.read_text()


async def test_detaching_leaves_the_text_and_the_cursor_in_the_session(source):
    async with playing(source) as screen:
        await screen.press("f6", "down", "x", "ctrl+d")
        left = screen.sent(Shared)
        assert not screen.sent(Stop)
    for copy in folders.state().glob("unsaved-*"):
        copy.unlink()
    async with playing(source, *left) as screen:
        assert text_in(screen).startswith("{\nx") and screen.app.workspace.current.buffer.cursor == (1, 1)


async def test_the_picker_opens_a_nearby_file_or_a_new_one(source, size, monkeypatch):
    monkeypatch.chdir(source.parent)
    (source.parent / "parts").mkdir()
    (source.parent / "parts" / "reed.cmajor").write_text("// a reed")
    async with playing(source, size=size) as screen:
        await screen.press("ctrl+o")
        screen.assert_snapshot("file-picker")
        await screen.type("reed\n")
        assert text_in(screen) == "// a reed"
        await screen.press("ctrl+o", *"parts/flue.cmajor", "enter", *"//", "ctrl+s")
        assert (source.parent / "parts" / "flue.cmajor").read_text() == "//"


async def test_a_problem_in_the_library_opens_the_librarys_file(source):
    async with playing(source) as screen:
        screen.app.workspace.reveal(library.declarations("levels")[0].header.span.locate())
        assert screen.app.workspace.current.is_read_only and "namespace" in text_in(screen)


def draft_of(source, text):
    """As another terminal would share it."""
    draft = Draft(str(source), text, digest(source.read_text()))
    return Shared(f"draft:{source}", msgspec.to_builtins(draft))


def deliver_together(screen, *messages):
    """With no turn of the event loop between them, and so no timer."""
    for message in messages:
        screen.app.session.deliver(message)


async def test_another_terminals_save_is_no_conflict_even_if_its_build_is_heard_of_first(source):
    async with playing(source) as screen:
        await screen.deliver(draft_of(source, "// one"))
        source.write_text("// one two")
        deliver_together(screen, REBUILT, Shared(f"draft:{source}"))
        assert text_in(screen) == "// one two" and not screen.app.patch_tab.unsaved
        source.write_text("// three")
        deliver_together(screen, BuildStatus(3, "done", (), BUILD), draft_of(source, "// three four"))
        assert text_in(screen) == "// three four" and not screen.app.workspace.current.has_conflict
    assert not [each for each in screen.sent(Shared) if each.key != "view"]


async def test_typing_that_is_not_yet_sent_wins_over_another_terminals(source):
    async with playing(source) as screen:
        screen.app.workspace.current.buffer.set_text("// mine")
        deliver_together(screen, draft_of(source, "// theirs"))
        await screen.until(lambda: screen.sent(Shared))
        assert text_in(screen) == screen.sent(Shared)[0].value["text"] == "// mine"


@pytest.mark.parametrize("was_saved", [False, True])
async def test_a_restarted_sessions_older_text_does_not_replace_the_screens(source, was_saved):
    async with playing(source) as screen:
        older = draft_of(source, "// old")
        screen.app.workspace.current.buffer.set_text("// new")
        await screen.until(lambda: screen.sent(Shared))
        await screen.press(*["ctrl+s"] * was_saved)
        screen.connection.sent.clear()
        await screen.deliver(Welcome(VERSION, "test", 2, 0), *states(source), older, UpToDate())
        assert text_in(screen) == "// new" and screen.app.patch_tab.unsaved != was_saved
        (correction,) = screen.sent(Shared)
        assert correction.value is None if was_saved else correction.value["text"] == "// new"


async def test_a_deleted_file_is_marked_and_a_save_puts_back_the_one_that_is_shown(source):
    text, manifest = source.read_text(), source.with_suffix(".cmajorpatch")
    async with playing(source) as screen:
        source.unlink()
        manifest.unlink()
        await screen.deliver(REBUILT)
        assert "organ.cmajor ≠" in screen.text() and "Gone from the disk" in screen.text()
        await screen.press("ctrl+s")
        assert source.read_text() == text and not manifest.exists()
        assert "organ.cmajor ≠" not in screen.text() and "Gone from the disk" not in screen.text()


async def test_a_restarted_session_leaves_the_same_file_in_front(source):
    manifest = str(source.with_suffix(".cmajorpatch"))
    async with playing(source) as screen:
        await screen.press("f6")
        starting = (Welcome(VERSION, "test", 2, 0), PatchStatus(manifest, files=(manifest,)), UpToDate())
        await screen.deliver(*starting, *states(source))
        assert str(screen.app.workspace.current.path) == manifest


@pytest.mark.parametrize(("keys", "label"), [(["f2"], "Organ"), ([], "piece.json")])
async def test_attaching_returns_to_the_tab_that_was_in_front(source, keys, label):
    module = ModuleStatus("/music/piece.json", True), ModuleContent(1, 1, json.dumps(document(note(1))), "")
    async with playing(source, *module) as screen:
        await screen.until("Tree by pitch")
        await screen.press(*keys, "ctrl+d")
        left = screen.sent(Shared)
    async with playing(source, *module, *left) as screen:
        await screen.until(lambda: screen.app.tabs[1].is_mounted)
        await screen.press("ctrl+d")
        assert screen.app.current_tab.label == label
