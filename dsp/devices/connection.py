"""One open device: its state, the ports that it is on, and what is on its way there."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager

from ...lang.hemiola import Device, EncodeError, Plugin, banks
from ...lang.hemiola.controls import edited_parameters
from ...lang.hemiola.device import Script
from ...lang.hemiola.fields import Value
from ...lang.hemiola.layout import Action
from ...lang.hemiola.model import Place
from ..failure import Failure
from ..midi.learn import Knob
from ..midi.wire import NOTE_OFF, NOTE_ON
from .outbox import Outbox
from .protocol import SHOWN_QUEUE, DeviceStatus, DeviceValues
from .settings import DeviceSettings

# A device's two ports need not appear together, and it may not listen in its first instant.
_SETTLING_SECONDS = 0.3


class Connection:
    """It touches no port itself: its owner brings it messages, and takes away those that are `due`."""

    def __init__(self, plugin: Plugin, settings: DeviceSettings, changed: Callable[[str], None]) -> None:
        self.device = Device(plugin)
        self.settings = settings
        self.input = self.output = ""
        self.ticket = 0
        self.is_stale = True
        """Whether clients have yet to hear of a change."""
        self.complaints: list[str] = []
        """For the user. The owner empties it."""
        self._changed = changed
        self._outbox, self._sandbox = Outbox(), Outbox()
        self._greet_at: float | None = None
        self._pads: dict[int, int] = {}
        self._remark = ""

    @property
    def plugin(self) -> Plugin:
        return self.device.plugin

    def reload(self, plugin: Plugin) -> None:
        earlier, self.device = self.device, Device(plugin)
        self.device.adopt(earlier)
        self.is_stale = True

    def assume(self, values: Mapping[str, Value]) -> None:
        """The device is known to hold these, so nothing is sent."""
        self.device.assume(values)
        self.is_stale = True

    def plug(self, input_: str, output: str) -> None:
        if (input_, output) != (self.input, self.output):
            if self._outbox:
                self.complaints.append("its port went before everything had been sent")
            self._outbox.clear()
            self.device.forget()
            self.input, self.output, self.is_stale = input_, output, True
            self._greet_at = time.monotonic() + _SETTLING_SECONDS if output else None

    # From the user

    def edit(self, name: str, value: Value) -> None:
        parameter = self.plugin.parameter.get(name)
        # Only the end of a sweep need be sent, unless each value on the way has effects of its own.
        is_plain = parameter is not None and not (parameter.on_set or parameter.on_set_by_value)
        with self._editing():
            self._send(list(self.device.set(name, value)), name if is_plain else "")

    def load(self, values: Mapping[str, Value]) -> None:
        with self._editing():
            self._send(list(self.device.load(values)))

    def read(self) -> None:
        self._require_way_out()
        with self._editing():
            self._send(self.device.request())

    def run(self, which: int | Place, label: str) -> None:
        action = self._action(which)
        if action is None or action.label != label:
            raise Failure(f"{self.plugin.name} no longer has the action '{label}' there")
        self._require_way_out()
        with self._editing():
            self._send(self.device.run(action))
        if action.action == "writeAll" and (unread := self.device.unread_banks()):
            self.complaints.append(f"it has not sent {', '.join(unread)} yet, so that was not written")

    def release(self, send: bool) -> None:
        if send and not self.output:
            raise Failure(f"{self.plugin.name} is not connected, so its queue is kept")
        if send:
            self._sandbox.move_to(self._outbox)
        self._sandbox.clear()

    def preset(self) -> dict[str, Value]:
        wanted = edited_parameters(self.plugin)
        return {name: value for name, value in self.device.values.items() if name in wanted}

    def knob(self, name: str) -> Knob | None:
        parameter, value = self.plugin.parameter.get(name), self.device.values.get(name)
        if parameter is None or not isinstance(value, int):
            return None
        span = max(1, parameter.max - parameter.min)

        def move(position: float) -> None:
            wanted = parameter.min + round(position * span)
            if wanted != value and not banks.why_unwritable(self.plugin, parameter):
                self.edit(name, wanted)

        return Knob((value - parameter.min) / span, lambda position: round(position * span) / span, move)

    # From and to the ports

    def receive(self, messages: list[bytes]) -> list[bytes]:
        """Returns what a waiting sequence may now send."""
        changed: dict[str, int] = {}
        released = []
        for message in messages:
            changed |= self.device.receive(message)
            self.is_stale |= len(message) > 3
            if self._outbox.hear(message):
                released += self.due()
        if self.device.remark != self._remark:
            self._remark = self.device.remark
            self.complaints += filter(None, [self._remark])
        for name in changed:
            self.is_stale = True
            self._changed(name)
        return released

    def due(self) -> list[bytes]:
        now = time.monotonic()
        if self._greet_at is not None and now >= self._greet_at:
            self._greet_at = None
            try:
                self.read()
            except Failure as failure:
                self.complaints.append(f"onConnect was not sent: {failure.diagnostics[0].message}")
        self.is_stale |= bool(self._outbox)
        messages = self._outbox.due(now)
        while self._outbox.expired:
            wait = self._outbox.expired.pop()
            self.complaints.append(
                f"CC {wait.cc} did not come within {wait.seconds:g} s, so the sequence was cut short"
            )
        return messages

    def pad_changes(self) -> list[bytes]:
        """The notes that keys in pad mode have begun and ended since the last call."""
        before, self._pads = self._pads, self.device.pad_notes()
        channel = self.plugin.channel()
        ended = [bytes((NOTE_OFF | channel, note, 0)) for note in before if note not in self._pads]
        return ended + [
            bytes((NOTE_ON | channel, *pad)) for pad in self._pads.items() if pad[0] not in before
        ]

    # For clients

    def status(self) -> DeviceStatus:
        queued, wait = self._sandbox.messages(), self._outbox.waiting
        return DeviceStatus(
            self.plugin.slug,
            self.input,
            self.output,
            self.settings.sandbox,
            tuple(queued[:SHOWN_QUEUE]),
            len(queued),
            wait.cc if wait else None,
            tuple(self.device.unread_banks()),
            self.device.battery,
            tuple(self.settings.presets),
        )

    def values(self) -> DeviceValues:
        patches = {
            source: tuple((patch.program, patch.name, patch.category) for patch in found.values())
            for source, found in self.device.patches.items()
        }
        return DeviceValues(
            self.plugin.slug, dict(self.device.values), dict(self.device.frames), patches, self.ticket
        )

    def _action(self, which: int | Place) -> Action | None:
        if isinstance(which, int):
            return dict(enumerate(self.plugin.ui.actions)).get(which)
        control = dict(self.plugin.controls()).get(which)
        return control.as_action() if control and control.type == "action" else None

    def _require_way_out(self) -> None:
        if not (self.output or self.settings.sandbox):
            raise Failure(f"{self.plugin.name} is not connected, so nothing was sent")

    def _send(self, script: Script, subject: str = "") -> None:
        if self.settings.sandbox:
            self._sandbox.put(script)
        elif self.output:
            self._outbox.put(script, subject)

    @contextmanager
    def _editing(self) -> Iterator[None]:
        self.is_stale, before = True, dict(self.device.values)
        if self._sandbox.is_full or self._outbox.is_full:
            raise Failure(f"{self.plugin.name} has too many messages waiting: send or discard them first")
        try:
            yield
        except EncodeError as error:
            raise Failure(f"{self.plugin.name}: {error}") from None
        for name in [name for name, value in self.device.values.items() if value != before[name]]:
            self._changed(name)
