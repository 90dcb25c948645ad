"""One device as the screen knows it: the session's latest word, with our own edits on top until they show."""

from __future__ import annotations

import time
from collections.abc import Callable, Mapping

from ...dsp.devices.protocol import DevicePlugin, DeviceStatus, DeviceValues, EditDevice, LoadDeviceValues
from ...dsp.midi.protocol import MidiMap
from ...dsp.session.messages import Message
from ...lang import jsontext
from ...lang.hemiola.decoding import Patch
from ...lang.hemiola.fields import Value
from ...lang.hemiola.reading import PluginError, read_plugin
from ...lang.hemiola.values import fitted, initial


class DeviceView:
    def __init__(self, file: DevicePlugin, send: Callable[[Message], None]) -> None:
        self.send = send
        self.slug = file.slug
        self.status = DeviceStatus(file.slug)
        self.map = MidiMap()
        self._known = DeviceValues(file.slug)
        self._unconfirmed: dict[str, tuple[int, Value]] = {}
        self.load(file)

    def load(self, file: DevicePlugin) -> None:
        reading = read_plugin(jsontext.parse(file.text, file.path))
        if reading.plugin is None:
            raise PluginError(reading.diagnostics)
        self.file, self.plugin, self.flaws = file, reading.plugin, reading.flaws
        self._defaults = {each.id: initial(each) for each in self.plugin.parameters}
        self._merge()

    def update(self, known: DeviceValues) -> None:
        self._known = known
        self._unconfirmed = {name: edit for name, edit in self._unconfirmed.items() if edit[0] > known.ticket}
        self._merge()

    @property
    def frames(self) -> Mapping[str, bytes]:
        return self._known.frames

    def patches(self, source: str | None) -> list[Patch]:
        return [Patch(*patch) for patch in self._known.patches.get(source or "", ())]

    def number(self, name: str) -> int:
        value = self.values[name]
        return value if isinstance(value, int) else 0

    def edit(self, name: str, value: Value) -> None:
        self.send(EditDevice(self.slug, name, value, self._anticipate({name: value})))

    def edit_together(self, values: Mapping[str, Value]) -> None:
        self.send(LoadDeviceValues(self.slug, dict(values), self._anticipate(values)))

    def _anticipate(self, values: Mapping[str, Value]) -> int:
        """A held key repeats faster than the session answers, and each step must start from the last."""
        # Clients share the session's machine, so its clock orders the tickets of them all.
        ticket = time.monotonic_ns()
        for name, value in values.items():
            if (parameter := self.plugin.parameter.get(name)) and parameter.is_text == isinstance(value, str):
                self._unconfirmed[name] = (ticket, fitted(parameter, value))
        self._merge()
        return ticket

    def _merge(self) -> None:
        unconfirmed = {name: value for name, (_, value) in self._unconfirmed.items()}
        self.values: dict[str, Value] = self._defaults | self._known.values | unconfirmed
