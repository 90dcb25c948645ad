import time

import pytest

from cmaj.dsp.session import protocol
from cmaj.dsp.session.protocol import Build, BuildStatus, Carried, PlayNote, Printed, SendMidi, Times
from cmaj.lang.cmajor.description import NodeInfo
from cmaj.tui.panes.graph import graph_rows
from tests.tui.scene import BUILD, playing


@pytest.fixture
def utc():
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TZ", "UTC")
        time.tzset()
        yield
    time.tzset()


async def test_the_console_joins_partial_lines_and_lists_events(source, size):
    async with playing(source, size=size) as screen:
        await screen.deliver(Printed("one\ntw"), Printed("o\n[red]\x07", (("level", "0.5"),), dropped=3))
        await screen.press("ctrl+g", "o")
        screen.assert_snapshot("console")
        await screen.press("backspace")
        assert "Nothing yet" in screen.text()


async def test_builds_can_be_played_read_and_restored(source, size, utc):
    second = Build(2, "quick", 75, Times(total=44), Carried(("pipe.phase",), ("pipe.gain",), ("room.line",)))
    history = protocol.History((BUILD, second))
    async with playing(source, history, BuildStatus(2, "optimising", (), second), size=size) as screen:
        await screen.press("ctrl+g", "b")
        screen.assert_snapshot("builds")
        await screen.press("w")
        assert "Restarted" in screen.text()
        await screen.press("escape", "down", "enter", "s")
        assert screen.sent(protocol.GoBack) == [protocol.GoBack(1)]
        old = protocol.Sources(1, ((str(source), "// as it was"),))
        await screen.deliver(old)
        assert "#1 organ.cmajor" in screen.text() and not screen.app.patch_tab.unsaved
        await screen.press("ctrl+g", "b", "r")
        await screen.deliver(old)
        assert screen.app.workspace.find(source).buffer.text == "// as it was"


async def test_the_graph_is_in_signal_order_and_leads_to_the_source(source, size):
    async with playing(source, size=size) as screen:
        await screen.press("ctrl+g", "g", "down", "down", "down")
        screen.assert_snapshot("graph")
        await screen.press("enter")
        await screen.until(lambda: screen.app.workspace.current.buffer.cursor == (14, 10))


def test_a_feedback_loop_lists_every_node_once():
    wires = (("b.out", "a.in"), ("a.out", "b.in"), ("b.out", "out"), ("a.out", "a.in"))
    nodes = [NodeInfo((), "G", None, wires), NodeInfo(("a",), "A", None, ()), NodeInfo(("b",), "B", None, ())]
    assert [processor for processor, _ in graph_rows(nodes, set())] == ["G", "A", "B", "G"]


async def test_the_c_is_fetched_only_when_it_is_looked_at(source, size):
    async with playing(source, size=size) as screen:
        assert not screen.sent(protocol.GetGeneratedC)
        await screen.press("ctrl+g", "c")
        await screen.until(lambda: screen.sent(protocol.GetGeneratedC))
        await screen.deliver(protocol.GeneratedC(1, "quick", "/* Pipe */\nstatic float gain = 0.25f;"))
        screen.assert_snapshot("generated")


async def test_the_piano_plays_with_octave_and_velocity(source):
    async with playing(source) as screen:
        await screen.press("f4", "a", "x", "v", "w")
        assert [(note.note, note.velocity) for note in screen.sent(PlayNote)] == [(48, 96), (61, 112)]


async def test_latched_notes_hold_until_pressed_again_or_a_panic(source, size):
    async with playing(source, size=size) as screen:
        await screen.press("f4", "space", "a", "e", "g", "a")
        screen.assert_snapshot("piano")
        await screen.press("ctrl+k")
        sent = [tuple(message.data[:2]) for message in screen.sent(SendMidi)]
        assert sent == [(0x90, 48), (0x90, 51), (0x90, 55), (0x80, 48), (0x80, 51), (0x80, 55)]
