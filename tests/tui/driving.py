"""Drives the app with real key presses, and compares the screen with a stored snapshot.

`scripted()` runs it against a session whose every message the test supplies, so the screen is the same
on each run. `live()` runs it against a real, silent session. `UPDATE_SNAPSHOTS=1` rewrites snapshots.
"""

import asyncio
import os
import time
from contextlib import asynccontextmanager
from pathlib import Path

from textual import events
from textual.keys import _character_to_key, key_to_character

from cmaj.dsp.session import launch
from cmaj.dsp.session.messages import VERSION
from cmaj.dsp.session.protocol import AudioSettings, Ended, Stop, UpToDate, Welcome
from cmaj.tui.app import Instrument

SMALL, LARGE = (80, 24), (200, 60)
SIZES = [SMALL, LARGE]
SNAPSHOTS = Path(__file__).parent / "snapshots"


class Script:
    """Keeps what the screen sends, and says nothing unless the test does."""

    def __init__(self):
        self.sent = []

    def send(self, message):
        self.sent.append(message)

    async def messages(self):
        await asyncio.Event().wait()
        yield


class Driver:
    def __init__(self, app, pilot, connection):
        self.app, self.pilot, self.connection = app, pilot, connection

    async def settle(self):
        """Lets queued drawing and layout finish. Pilot's own pause also waits for an idle CPU."""
        for _ in range(3):
            await self.pilot.pause(0)

    async def press(self, *keys):
        """Keys by Textual's names, or as single characters."""
        for key in keys:
            name = _character_to_key(key) if len(key) == 1 else key
            self.app.post_message(events.Key(name, key if len(key) == 1 else key_to_character(key)))
        await self.settle()

    async def type(self, text):
        await self.press(*("enter" if character == "\n" else character for character in text))

    async def command(self, title):
        """Runs the palette's best match for `title`."""
        await self.press("ctrl+p", *title, "enter")

    async def deliver(self, *messages):
        for message in messages:
            self.app.session.deliver(message)
        await self.settle()

    def sent(self, kind):
        return [message for message in self.connection.sent if isinstance(message, kind)]

    def text(self):
        return "".join(strip.text.rstrip() + "\n" for strip in self.app.screen._compositor.render_strips())

    def style_of(self, text):
        """The style of the first character of `text`, where it first stands on the screen."""
        x, y = self.place_of(text)
        return self.app.screen.get_style_at(x, y)

    def place_of(self, text):
        return next((line.index(text), y) for y, line in enumerate(self.text().split("\n")) if text in line)

    async def until(self, condition, timeout=60):
        """Waits for a function to return true, or for a string to be on the screen."""
        deadline = time.monotonic() + timeout
        while not (condition in self.text() if isinstance(condition, str) else condition()):
            assert time.monotonic() < deadline, f"never saw {condition!r} in\n{self.text()}"
            await asyncio.sleep(0.02)
        await self.settle()

    def assert_snapshot(self, name):
        path = SNAPSHOTS / f"{name}-{self.app.size.width}x{self.app.size.height}.txt"
        if os.environ.get("UPDATE_SNAPSHOTS"):
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(self.text(), "utf-8")
        assert self.text() == path.read_text("utf-8")


@asynccontextmanager
async def driven(connection, size=SMALL):
    app = Instrument(connection)
    async with app.run_test(size=size) as pilot:
        try:
            yield Driver(app, pilot, connection)
        finally:
            for feature in app.all_features:
                feature.stop()


@asynccontextmanager
async def scripted(*states, size=SMALL):
    async with driven(Script(), size) as driver:
        await driver.deliver(Welcome(VERSION, "test", 1, 0), *states, UpToDate())
        yield driver


@asynccontextmanager
async def live(*paths, size=SMALL):
    name = launch.start(
        paths, AudioSettings(mode="none"), f"test-{os.urandom(4).hex()}", ends_with_clients=True
    )
    with launch.connect(name) as client:
        try:
            async with driven(client, size) as driver:
                driver.session_name = name
                yield driver
        finally:
            client.send(Stop())
            client.wait_for(Ended)
