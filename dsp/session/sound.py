"""The service that chooses the audio device, and finds one again when it goes away."""

from __future__ import annotations

import asyncio
import time
from typing import TYPE_CHECKING

from ..engine import drivers
from ..failure import Failure
from .output import Opened
from .protocol import AudioDevice, AudioDevices, GetAudioDevices, Missing, SetAudio
from .server import Peer
from .service import Service

if TYPE_CHECKING:
    from .session import Session

_CHECK_SECONDS = 0.25
# Looking for devices takes a moment of processor time, so it is done less and less often.
_FIRST_SEARCH_SECONDS = 1.0
_LAST_SEARCH_SECONDS = 30.0


class Sound(Service):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.settings = session.opened.status.settings
        self._wants_input = False
        self._lock = asyncio.Lock()
        self._next_check = 0.0
        self._search_seconds = _FIRST_SEARCH_SECONDS
        self._next_search = time.monotonic() + _FIRST_SEARCH_SECONDS
        session.handle(SetAudio, self._set)
        session.handle(GetAudioDevices, self._list)
        self._announce(session.opened)

    async def want_input(self, wanted: bool) -> None:
        """An input is opened only when it is asked for, since some systems then ask the user."""
        if wanted and not self.session.output.is_on_card:
            raise Failure("there is no live input without an audio device")
        self._wants_input = wanted
        if wanted != self.session.output.has_input and (problem := (await self._reopen()).input_problem):
            self._wants_input = False
            raise Failure(problem)

    def tick(self) -> None:
        now, output = time.monotonic(), self.session.output
        if now < self._next_check or self._lock.locked():
            return
        self._next_check = now + _CHECK_SECONDS
        if output.has_failed():
            if self.settings.mode == "pipe":
                self.session.end("nothing reads its audio any more")
                return
            self.session.notify(
                "warning", f"the audio output {self.session.opened.status.output} has stopped"
            )
            self._search_seconds = _FIRST_SEARCH_SECONDS
            self._next_search = now + self._search_seconds
            self.session.spawn(self._reopen())
        elif self.settings.mode == "auto" and not output.is_on_card and now > self._next_search:
            self._search_seconds = min(1.5 * self._search_seconds, _LAST_SEARCH_SECONDS)
            self._next_search = now + self._search_seconds
            self.session.spawn(self._search())

    async def _set(self, message: SetAudio, _: Peer) -> None:
        if (message.settings.mode == "pipe") != (self.settings.mode == "pipe"):
            raise Failure("a pipe can be chosen only as a session starts, and then stays")
        self.settings = message.settings
        await self._reopen()

    async def _list(self, _: GetAudioDevices, peer: Peer) -> None:
        def find() -> list[drivers.DeviceInfo]:
            if not self.session.output.is_on_card:
                drivers.rescan()
            return drivers.devices()

        found = []
        try:
            async with self._lock:
                found = await asyncio.to_thread(find)
        finally:
            peer.send(
                AudioDevices(tuple(AudioDevice(d.name, d.inputs, d.outputs, d.default_rate) for d in found))
            )

    async def _search(self) -> None:
        async with self._lock:
            is_found = await asyncio.to_thread(self.session.output.find_device, self.settings)
        if is_found:
            await self._reopen()

    async def _reopen(self) -> Opened:
        async with self._lock:
            opened = await asyncio.to_thread(self.session.output.open, self.settings, self._wants_input)
        self.session.use_output(opened)
        self._announce(opened)
        return opened

    def _announce(self, opened: Opened) -> None:
        self.session.publish(opened.status)
        self.session.publish(Missing("audio", opened.problem))
