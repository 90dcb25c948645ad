"""A short conversation with a device, outside any session."""

from __future__ import annotations

import queue
import time
from collections.abc import Iterator
from contextlib import contextmanager

from ...lang.hemiola import Device, EncodeError
from ...lang.hemiola.device import Script
from ..failure import Failure
from ..midi.ports import Listener, Ports
from ..midi.system import VIRTUAL
from ..midi.wire import Timed
from .outbox import Outbox
from .settings import triggered

# A 6 KB dump takes two seconds down a MIDI cable.
_DUMP_SECONDS = 4.0
_PAUSE = 0.01


class Line:
    def __init__(self, device: Device, ports: Ports, input_: str, output: str) -> None:
        self._device, self._ports, self._output = device, ports, output
        self._inbox: queue.SimpleQueue[Timed] = queue.SimpleQueue()
        ports.listen(Listener(lambda *port: port in (("in", input_), ("out", output)), self._received))
        self._check()

    def read_banks(self) -> None:
        """Asks for the banks that have not come yet, and waits a while for them."""
        if not self._device.unread_banks():
            return
        try:
            self.send(self._device.request())
        except EncodeError as error:
            raise Failure(f"onConnect cannot be sent: {error}") from None
        deadline = time.monotonic() + _DUMP_SECONDS
        while self._device.unread_banks() and time.monotonic() < deadline:
            self._hear()

    def send(self, script: Script) -> None:
        outbox = Outbox()
        outbox.put(script)
        while outbox:
            for message in outbox.due(time.monotonic()):
                self._ports.send(self._output, message)
            if outbox:
                outbox.hear(self._hear())
        self._ports.settle()
        self._check()
        for wait in outbox.expired:
            raise Failure(f"CC {wait.cc} did not come within {wait.seconds:g} s, so the rest was not sent")

    def _check(self) -> None:
        status = self._ports.settle()
        if status.problem or self._output not in status.outputs:
            raise Failure(status.problem or f"{self._output} has been unplugged")

    def _received(self, _: str, messages: list[Timed]) -> None:
        for message in messages:
            self._inbox.put(message)

    def _hear(self) -> bytes:
        try:
            message = self._inbox.get(timeout=_PAUSE).data
        except queue.Empty:
            return b""
        self._device.receive(message)
        return message


@contextmanager
def connected(device: Device, wanted: str | None = None) -> Iterator[Line]:
    """On the ports whose names hold `wanted`, or else one of the plugin's triggers."""
    ports = Ports()
    ports.start()
    try:
        status = ports.settle()
        if not status.system:
            raise Failure(status.problem)
        inputs, outputs = (
            [name for name in names if name != VIRTUAL] for names in (status.inputs, status.outputs)
        )
        if wanted is None:
            input_, output = triggered(device.plugin, inputs), triggered(device.plugin, outputs)
        else:
            input_, output = (_holding(wanted, names) for names in (inputs, outputs))
        if not output:
            sought = ", ".join(f"'{text}'" for text in ([wanted] if wanted else device.plugin.triggers))
            raise Failure(
                f"no MIDI output has {sought} in its name; there are: {', '.join(outputs) or 'none'}"
            )
        yield Line(device, ports, input_, output)
    finally:
        ports.close()


def _holding(text: str, names: list[str]) -> str:
    return text if text in names else next((name for name in names if text.casefold() in name.casefold()), "")
