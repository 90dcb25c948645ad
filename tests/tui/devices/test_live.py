"""The screen, a real session and a simulated device together."""

import asyncio
import time

from tests.gear import PocketSynth
from tests.jack import jack_server
from tests.lang.hemiola.plugins import EXAMPLES
from tests.tui.driving import live


async def test_keys_edit_the_device_while_it_floods_the_screen(monkeypatch):
    with jack_server(monkeypatch), PocketSynth() as synth:
        async with live(EXAMPLES / "pocket-synth.json") as screen:
            await screen.until("battery 75%")

            def flood():
                while synth.voice[0] != 3:
                    synth.send(*(bytes((0xB0, 74, value)) for value in range(100)))
                    time.sleep(0.01)

            # Only this thread sends from here on: the synth does not answer a write.
            flooding = asyncio.create_task(asyncio.to_thread(flood))
            try:
                await screen.until("CC 74 =")
                await screen.press("right", "right")
                await screen.until(flooding.done)
            finally:
                synth.voice = b"\3"
            await screen.until(lambda: "[Noise]" in screen.text() and "   99 " in screen.text())
