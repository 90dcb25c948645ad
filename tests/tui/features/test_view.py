"""From the instrument's key to a browser, and a control's way there and back."""

import asyncio
import re

import pytest

from cmaj.dsp.view.messages import ServeView, ViewAddress
from tests.dsp.view.serving import copy_panel
from tests.needs import need_reference
from tests.tui.driving import LARGE, live, scripted

ADDRESS = ViewAddress("http://127.0.0.1:40123/0123456789-abcdefghijk/", 40123)


async def test_the_key_shows_the_address_whole_and_over_ssh_the_tunnel(monkeypatch):
    monkeypatch.setenv("SSH_CONNECTION", "192.0.2.1 50000 192.0.2.7 2222")
    monkeypatch.setenv("LOGNAME", "player")
    async with scripted() as driver:
        await driver.press("alt+w")
        assert driver.sent(ServeView) == [ServeView()]
        await driver.deliver(ADDRESS)
        assert ADDRESS.url in driver.text() and driver.app.clipboard == ADDRESS.url
        assert "ssh -N -L 40123:127.0.0.1:40123 -p 2222 player@192.0.2.7" in driver.text()


async def there_and_back(browser, patch, parameter, control, drag, reading):
    """`reading` is JavaScript for whatever the control shows of its value."""
    async with live(patch, size=LARGE) as driver:
        pane = driver.app.patch_tab.parameters
        await driver.until(lambda: pane.current, timeout=120)
        await driver.press("alt+w")
        await driver.until("http://")
        url = re.search(r"http://[\w.:/-]+", driver.text())[0]
        await driver.press("escape", "f3")
        while pane.current.key != parameter:
            await driver.press("down")

        def slider():
            return re.search(rf"{re.escape(pane.current.label)} .*", driver.text())[0], pane.current.text()

        with browser.open(url, (1200, 700)) as page:
            await asyncio.to_thread(page.box, control)
            _, start = slider()
            await asyncio.to_thread(page.drag, control, **drag)
            await driver.until(lambda: slider()[1] != start and slider()[1] in slider()[0])
            # The answer to this follows all that the drag caused.
            await asyncio.to_thread(
                page.eval, "new Promise((done) => patchConnection.requestFullStoredState(done))"
            )
            page.eval(f"window.dragged = {reading}")
            await driver.press("backspace")
            await driver.until(lambda: slider()[1] == start)
            await asyncio.to_thread(page.until, f"{reading} != dragged")
            assert page.errors() == []


async def test_a_control_in_our_own_view_moves_the_slider_and_back(browser, tmp_path):
    knob = "[role=slider]"
    await there_and_back(
        browser, copy_panel(tmp_path), "level", knob, {"up": 60}, f"find('{knob}').ariaValueNow"
    )


@pytest.mark.parametrize(
    ("name", "parameter", "control", "drag", "reading"),
    [
        ("Pro54", "FilterCutoff", "#FilterCutoff", {"up": 40}, "innerHTML"),
        ("Tremolo", "rate", "#knob-rate", {"up": 40}, "outerHTML"),
        ("RingMod", "drive", "[role=slider]", {"up": 40}, "ariaValueNow"),
        ("CustomGUI", "wetLevel", "#wetLevel", {"right": 60}, "value"),
    ],
)
async def test_so_does_one_in_the_references_views(browser, name, parameter, control, drag, reading):
    patch = need_reference() / "examples/patches" / name
    await there_and_back(browser, patch, parameter, control, drag, f"find('{control}').{reading}")
