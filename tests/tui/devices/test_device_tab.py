"""The tab, with real key presses, against a real `Connection` in its sandbox instead of a session."""

import json
from contextlib import asynccontextmanager

import pytest
from msgspec.structs import replace

from cmaj.dsp.devices import protocol as p
from cmaj.dsp.devices.connection import Connection
from cmaj.dsp.devices.loading import read_plugin_file
from cmaj.dsp.devices.settings import DeviceSettings
from cmaj.tui.devices.controls import Button, PresetPicker, TextEntry
from cmaj.tui.devices.keys import Fingerings, PressedKeys
from cmaj.tui.widgets.dialogs import Menu
from tests.lang.hemiola.plugins import EXAMPLES, REAL, document, frame, hexes, real_path
from tests.tui.driving import SIZES, SMALL, scripted

POCKET, GENERAL = EXAMPLES / "pocket-synth.json", EXAMPLES / "general-midi.json"


class Desk:
    def __init__(self, driver, connection):
        self.driver, self.connection = driver, connection
        self.tab = driver.app.current_tab

    async def press(self, *keys):
        """Returns what the keys queued for the device."""
        await self.driver.press(*keys)
        return await self.answer()

    async def answer(self):
        device, requests = self.connection, self.driver.sent(p.DeviceRequest)
        self.driver.connection.sent.clear()
        for request in requests:
            device.ticket = getattr(request, "ticket", device.ticket)
            if isinstance(request, p.EditDevice):
                device.edit(request.parameter, request.value)
            elif isinstance(request, p.LoadDeviceValues):
                device.load(request.values)
            elif isinstance(request, p.RunDeviceAction):
                device.run(request.action, request.label)
        queued = hexes(device.status().queued)
        device.release(send=False)
        await self.driver.deliver(device.status(), device.values())
        return queued

    async def receive(self, *messages):
        self.connection.receive(list(messages))
        await self.answer()

    async def find(self, label):
        await self.driver.press("/", *label, "enter")


@asynccontextmanager
async def desk(path, size=SMALL):
    file = read_plugin_file(path)
    connection = Connection(file.plugin, DeviceSettings(sandbox=True), lambda name: None)
    opened = p.DevicePlugin(file.plugin.slug, path.name, file.text, file.problems, was_asked_for=True)
    async with scripted(opened, connection.status(), connection.values(), size=size) as driver:
        await driver.until("Sandbox")
        yield Desk(driver, connection)


def written(tmp_path, *parameters, **fields):
    (tmp_path / "test.json").write_text(json.dumps(document(*parameters, **fields)))
    return tmp_path / "test.json"


async def operate(at, cell):
    control, before = cell.control, dict(at.connection.device.values)
    if cell.why_inert:
        assert "Read-only" in at.driver.text()
        assert await at.press("right", "left", "enter", "escape") == []
        assert at.connection.device.values == before
        assert isinstance(control, Fingerings) or cell.binding.why_read_only
        return
    if isinstance(control, Button):
        queued = await at.press("enter")
        if isinstance(at.driver.app.overlay.dialog, Menu):
            assert queued == []
            queued = await at.press("down", "enter")
        assert queued
        return
    if isinstance(control, TextEntry):
        queued = await at.press("enter", "a", "enter")
    elif isinstance(control, PressedKeys):
        queued = await at.press("right", "enter", "c", "1", "enter")
    else:
        queued = await at.press("right")
        if at.connection.device.values == before:
            queued = await at.press("left")
    assert at.connection.device.values != before, control.label
    if isinstance(control, PresetPicker) or (cell.binding and cell.binding.parameter.command):
        assert queued, control.label


@pytest.mark.parametrize("name", [*REAL, POCKET, GENERAL], ids=lambda name: str(name).rsplit("/", 1)[1])
async def test_every_control_shows_and_works_at_80x24(name):
    async with desk(real_path(name) if isinstance(name, str) else name) as at:
        plugin, operated = at.connection.plugin, 0
        for bank in at.connection.device.unread_banks():
            await at.receive(frame(plugin.response[bank].match.data.hex(), 50))
        for tab in [tab for tab in plugin.ui.tabs if tab.enabled]:
            assert tab.label in at.driver.text()
            for cell in at.tab.panel.cells:
                assert at.tab.panel.cell is cell
                face = (
                    f"[ {cell.control.label} ]"
                    if isinstance(cell.control, Button)
                    else f"▸{cell.control.label}"
                )
                assert face in at.driver.text()
                await operate(at, cell)
                operated += cell.section is not None
                await at.driver.press("down")
            await at.driver.press("t")
        assert operated == len(list(plugin.controls()))


@pytest.mark.parametrize("size", SIZES)
async def test_the_tab_looks_as_it_did(size):
    async with desk(GENERAL, size) as at:
        await at.driver.press("right", "down", "down", "]")
        at.connection.edit("program", 4)
        at.connection.edit("brightness", 12)
        await at.driver.deliver(at.connection.status())
        at.driver.assert_snapshot("device")


async def test_a_held_key_steps_on_before_the_session_answers():
    async with desk(GENERAL) as at:
        await at.find("Reverb")
        await at.driver.press("right", "right")
        await at.driver.deliver(at.connection.values())
        assert await at.press("right") == ["B0 5B 29", "B0 5B 2A", "B0 5B 2B"]


async def test_a_typed_value_is_as_displayed_and_a_bad_one_is_refused():
    async with desk(GENERAL) as at:
        await at.find("Program")
        assert await at.press("enter", *"129", "enter") == []
        assert "from 1 to 128" in at.driver.text()
        assert await at.press("ctrl+u", *"128", "enter") == ["C0 7F"]
        assert await at.press("backspace") == ["C0 00"]


async def test_an_action_shows_on_its_own_tabs_and_asks_first():
    async with desk(GENERAL) as at:
        assert "[ Reset ]" not in at.driver.text()
        await at.press("2")
        assert "[ Notes off ]" not in at.driver.text()
        assert await at.press("end", "enter", "enter") == []
        assert await at.press("a", *"Reset", "enter", "r") == ["F0 7E 7F 09 01 F7"]


async def test_help_opens_at_the_sections_anchor():
    async with desk(real_path("theremini")) as at:
        await at.find("Cutoff")
        await at.press("i")
        assert "BASIC - Filter" in at.driver.text()
        assert "Overview" not in at.driver.text()


async def test_a_built_in_preset_is_sent():
    async with desk(GENERAL) as at:
        assert (await at.press("p", *"slow", "enter"))[:2] == ["C0 30", "B0 5B 60"]
        assert "[Strings]" in at.driver.text()


async def test_patches_battery_and_keys_show_as_they_arrive():
    start = "F0 00 21 59 00 01 00 02 02"
    async with desk(real_path("clariimini")) as at:
        await at.receive(frame(f"{start} 01", 24, {10: 3, 11: 7, 20: 16}), frame(f"{start} 11 37", 13))
        assert "Oboe (Builtin)" in at.driver.text()
        assert "battery 55%" in at.driver.text()
        assert await at.press("right") == ["C0 03"]
        await at.press("2", "end", "up", "up", "up")
        await at.receive(bytes.fromhex(f"{start} 02 41 10 2A F7"))
        assert "● L Index" in at.driver.text()
        assert "○ L Middle" in at.driver.text()


async def test_the_mouse_picks_a_tile_drags_a_slider_and_presses_a_button():
    async with desk(GENERAL) as at:
        for text, shift, expected in (
            ("Organ", 0, "C0 10"),
            ("Volume", 11, "B0 07 00"),
            ("Notes off", 0, "B0 7B 00"),
        ):
            x, y = at.driver.place_of(text)
            await at.driver.pilot.click(offset=(x + shift, y))
            assert await at.answer() == [expected]


async def test_a_plugins_text_stays_text(tmp_path):
    trap = "[red]x\x1b]0;t\x07"
    control = {"type": "tile_picker", "param": "a", "label": trap, "options": [0], "optionLabels": [trap]}
    ui = {"tabs": [{"label": trap, "sections": [{"title": trap, "controls": [control]}]}]}
    help_ = [{"title": trap, "entries": [{"type": "note", "text": trap}]}]
    async with desk(written(tmp_path, {"id": "a"}, name=trap, ui=ui, help=help_)) as at:
        assert at.driver.text().count("[red]x") == 5
        await at.press("i")
        assert "\x1b" not in at.driver.text()


async def test_a_flawed_control_says_why_and_its_neighbour_works(tmp_path):
    controls = [{"type": "fader", "label": "Odd"}, {"type": "slider", "param": "a", "label": "Good"}]
    async with desk(written(tmp_path, {"id": "a", "cc": 1}, controls=controls)) as at:
        assert "'fader' is not one of" in at.driver.text()
        assert await at.press("right", "down", "right") == ["B0 01 01"]
        await at.press("w")
        assert "controls[0].type" in at.driver.text()


async def test_a_plugin_with_no_controls_takes_every_key(tmp_path):
    async with desk(written(tmp_path, ui={"tabs": []})) as at:
        assert await at.press("t", "T", "1", "down", "right", "enter", "c", "n", "a", "i", "escape") == []
        assert "no controls" in at.driver.text()


async def test_a_reloaded_plugin_keeps_the_cursor_and_a_closed_one_loses_its_tab():
    async with desk(GENERAL) as at:
        await at.find("Pan")
        file = at.tab.view.file
        await at.driver.deliver(replace(file, text=file.text.replace('"Pan"', '"Balance"')))
        assert "▸Balance" in at.driver.text()
        await at.driver.deliver(p.DeviceClosed(file.slug))
        assert "General MIDI" not in at.driver.text()
