import os
import random
import signal

import pytest
from textual import events

from cmaj.dsp import folders
from cmaj.dsp.session import launch
from cmaj.dsp.session.protocol import BuildStatus, Welcome
from cmaj.tui.app import Instrument
from cmaj.tui.features.registry import SECTIONS
from tests.tui.driving import live
from tests.tui.scene import levels, playing, tone

# These would end the test, or hand its terminal to another program.
_LEAVING = {"ctrl+q", "ctrl+d", "ctrl+e"}
_LEAVING_COMMANDS = ("Quit", "Detach", "Open this file in")
# These lead out of the test's folder.
_FILE_DIALOGS = ("Open a file", "Loop a file", "Save a copy as")


@pytest.mark.parametrize("seed", range(int(os.environ.get("FUZZ_SEEDS", 2))))
async def test_no_run_of_keys_and_clicks_raises(source, seed, monkeypatch):
    monkeypatch.chdir(source.parent)
    chance = random.Random(seed)
    bound = {key for section in SECTIONS for action in section.actions for key in action.keys.split()}
    keys = [*sorted(bound - _LEAVING), *"ab1{}(). 音", *["enter", "escape", "down", "ctrl+g", "f2"] * 6]
    async with playing(source) as screen:
        app, show = screen.app, screen.app.show

        def show_without_exits(dialog):
            if dialog.title == "Commands":
                safe = [each for each in dialog._choices if not each.label.startswith(_LEAVING_COMMANDS)]
                dialog._choices, dialog._shown = safe, chance.sample(safe, len(safe))
            if dialog.title not in _FILE_DIALOGS:
                show(dialog)

        app.show = show_without_exits
        for _ in range(40):
            await screen.press(*chance.choices(keys, k=12))
            x, y = chance.randrange(80), chance.randrange(23)
            for kind in chance.choice([(events.MouseDown, events.MouseUp), (events.MouseScrollDown,)]):
                app.post_message(kind(None, x, y, 0, 0, 1, False, False, False))
            await screen.deliver(levels(scope=tone(chance.uniform(20, 9000), frames=512)))
        assert app.is_running and "cmaj" in screen.text()


async def test_a_fault_in_a_pane_is_reported_and_the_screen_goes_on(source, monkeypatch):
    async with playing(source) as screen:
        with monkeypatch.context() as patch:
            patch.setattr(Instrument, "is_headless", False)  # under test, faults are otherwise raised
            screen.app.guarded(lambda: 1 / 0)
        await screen.settle()
        assert "Internal error: ZeroDivisionError" in screen.text()
        assert "Traceback" in (folders.state() / "screen.log").read_text()


async def test_the_screen_carries_on_when_the_session_is_killed(source, monkeypatch):
    monkeypatch.setenv("CMAJ_MIDI", "none")
    async with live(source) as screen:
        await screen.until("L■")
        await screen.press("end", *" Unsaved")
        with launch.connect(screen.session_name) as client:
            os.kill(client.wait_for(Welcome).process_id, signal.SIGKILL)
        await screen.until("started again")
        await screen.until(lambda: screen.app.session.latest(BuildStatus()).playing)
        await screen.press("ctrl+s")
        assert "Unsaved" in source.read_text()
