"""Devices as a session service: opens each when it is named or plugged in, and carries its messages."""

from __future__ import annotations

import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from msgspec.structs import replace

from ..failure import Failure
from ..filekinds import Kind
from ..midi import stored
from ..midi.handover import Handover
from ..midi.learn import Knob
from ..midi.mapping import MapService
from ..midi.ports import Listener, MidiStatus
from ..midi.protocol import Target
from ..midi.service import MidiService
from ..midi.wire import Direction, Timed
from ..session.service import Service
from . import protocol as p
from .settings import DeviceSettings, plugin_folder, settings_file
from .shelf import Shelf

if TYPE_CHECKING:
    from ..session.session import Session
    from .connection import Connection
    from .loading import PluginFile

R = TypeVar("R", bound=p.DeviceRequest)

# Faster than the eye needs, and no faster however many messages come.
_PUBLISH_INTERVAL = 0.03
# Known files are watched. New ones are looked for this often.
_FOLDER_INTERVAL = 2.0


class DeviceService(Service):
    opens = (Kind.PLUGIN,)

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._shelf = Shelf()
        self._files: dict[str, PluginFile] = {}
        self._settings: dict[str, DeviceSettings] = {}
        self._open: dict[str, Connection] = {}
        self._dismissed: set[str] = set()
        self._recalled: dict[str, dict[str, p.Value]] = {}  # until each device is open again
        self._published: dict[tuple[str, ...], p.DeviceState] = {}
        self._present = MidiStatus()
        self._wanted: frozenset[tuple[Direction, str]] = frozenset()
        self._patch: Path | None = None
        self._publish_due = self._folders_due = 0.0
        self._watch = session.watch([], self._rescan)

        self._on(p.EditDevice, self._edit)
        self._on(p.LoadDeviceValues, self._edit)
        self._on(p.RunDeviceAction, lambda device, m: device.run(m.action, m.label))
        self._on(p.ReadDevice, lambda device, _: device.read())
        self._on(p.ReleaseQueue, lambda device, m: device.release(m.send))
        self._on(p.SetSandbox, self._set_sandbox)
        self._on(p.ChooseDevicePort, self._choose_port)
        self._on(p.SaveDevicePreset, self._save_preset)
        self._on(p.LoadDevicePreset, self._load_preset)
        self._on(p.DeleteDevicePreset, self._delete_preset)
        self._on(p.CloseDevice, self._dismiss)

    def start(self) -> None:
        loop, ports = self.session.loop, self.session.service(MidiService).ports

        def changed(status: MidiStatus) -> None:
            loop.call_soon_threadsafe(self._ports_changed, status)

        ports.listen(
            Listener(lambda *port: port in self._wanted, Handover(self.session, self._received).put, changed)
        )
        self.session.service(MapService).device_knob = self._knob
        self._ports_changed(ports.status)

    def open(self, path: Path) -> None:
        self._shelf.named = [*(each for each in self._shelf.named if each != path), path]
        self._dismissed -= {slug for slug, file in self._files.items() if file.path == path}
        self._rescan()

    def remember(self) -> object:
        return self._recalled | {slug: device.preset() for slug, device in self._open.items()}

    def recall(self, remembered: Any) -> None:
        self._recalled = remembered
        self._match()

    def tick(self) -> None:
        now, patch = time.monotonic(), self.session.deck.path
        if now >= self._folders_due or patch != self._patch:
            self._folders_due, self._patch = now + _FOLDER_INTERVAL, patch
            beside = [] if patch is None else [patch if patch.is_dir() else patch.parent]
            self._shelf.folders = [*beside, plugin_folder()]
            self._rescan()
        for device in self._open.values():
            self._flush(device)
        if now >= self._publish_due:
            for device in self._open.values():
                if device.is_stale:
                    self._publish_due, device.is_stale = now + _PUBLISH_INTERVAL, False
                    self._publish(device.status(), device.values())

    # Which devices are open

    def _rescan(self) -> None:
        paths = self._shelf.paths
        self._files, errors = self._shelf.scan()
        if self._shelf.paths != paths:
            self._watch.update(self._shelf.paths)
        for error in errors:
            self.session.notify(
                "error", f"{error.location}: {error.message}" if error.location else error.message
            )
        self._match()

    def _ports_changed(self, status: MidiStatus) -> None:
        self._present = status
        self._match()

    def _match(self) -> None:
        for slug in self._open.keys() - self._files.keys():
            self._close(slug)
        for slug, file in self._files.items():
            assert file.plugin
            settings, is_named = self._settings_of(slug), file.path in self._shelf.named
            input_ = settings.port(file.plugin, "in", self._present.inputs)
            output = settings.port(file.plugin, "out", self._present.outputs)
            if not (input_ or output or is_named):
                self._dismissed.discard(slug)
            elif slug not in self._open and slug not in self._dismissed:
                from .connection import Connection

                self._open[slug] = Connection(file.plugin, settings, partial(self._changed, slug))
            if device := self._open.get(slug):
                if device.plugin is not file.plugin:
                    device.reload(file.plugin)
                if slug in self._recalled:
                    device.assume(self._recalled.pop(slug))
                device.plug(input_, output)
                self._publish(p.DevicePlugin(slug, str(file.path), file.text, file.problems, is_named))
        ends: list[tuple[Direction, str]] = [("in", device.input) for device in self._open.values()]
        wanted = frozenset(ends + [("out", device.output) for device in self._open.values()])
        if wanted != self._wanted:
            self._wanted = wanted
            self.session.service(MidiService).ports.refresh()

    def _dismiss(self, _: Connection, message: p.CloseDevice) -> None:
        for paths in (self._shelf.named, self.session.other_paths):
            paths[:] = [path for path in paths if path != self._files[message.slug].path]
        self._dismissed.add(message.slug)
        self._close(message.slug)
        self._rescan()

    def _close(self, slug: str) -> None:
        device = self._open.pop(slug)
        device.plug("", "")
        self._flush(device)
        for topic in [topic for topic, state in self._published.items() if state.slug == slug]:
            self.session.retract(self._published.pop(topic))
        self.session.publish(p.DeviceClosed(slug))

    def _publish(self, *states: p.DeviceState) -> None:
        for state in states:
            if self._published.get(state.topic()) != state:
                self._published[state.topic()] = state
                self.session.publish(state)

    # Traffic

    def _received(self, port: str, messages: list[Timed]) -> None:
        for device in self._open.values():
            if device.input == port:
                self._send(device, device.receive([message.data for message in messages]))
                self._flush(device)

    def _flush(self, device: Connection) -> None:
        self._send(device, device.due())
        for note in device.pad_changes():
            self.session.send_midi(note)
        while device.complaints:
            self.session.notify("warning", f"{device.plugin.name}: {device.complaints.pop(0)}")

    def _send(self, device: Connection, messages: list[bytes]) -> None:
        if messages:
            now = time.monotonic()
            self.session.service(MidiService).ports.send_all(device.output, [Timed(now, m) for m in messages])

    def _knob(self, target: Target) -> Knob | None:
        device = self._open.get(target.device)
        return device.knob(target.parameter) if device else None

    def _changed(self, slug: str, parameter: str) -> None:
        self.session.service(MapService).device_changed(Target(parameter, slug))

    # Requests

    def _on(self, kind: type[R], act: Callable[[Connection, R], None]) -> None:
        def handle(message: R, _: object) -> None:
            device = self._open.get(message.slug)
            if device is None:
                raise Failure(f"no device '{message.slug}' is open")
            device.is_stale = True
            act(device, message)
            self._flush(device)

        self.session.handle(kind, handle)

    def _edit(self, device: Connection, message: p.EditDevice | p.LoadDeviceValues) -> None:
        device.ticket = max(device.ticket, message.ticket)
        if isinstance(message, p.EditDevice):
            device.edit(message.parameter, message.value)
        else:
            device.load(message.values)

    def _set_sandbox(self, device: Connection, message: p.SetSandbox) -> None:
        if not message.on:
            device.release(send=False)
        self._remember(device, sandbox=message.on)

    def _choose_port(self, device: Connection, message: p.ChooseDevicePort) -> None:
        ports = {**device.settings.ports, message.direction: message.name}
        try:
            self._remember(device, ports={end: name for end, name in ports.items() if name is not None})
        finally:
            self._match()

    def _save_preset(self, device: Connection, message: p.SaveDevicePreset) -> None:
        self._remember(device, presets=self._saved_presets(device) | {message.name: device.preset()})

    def _load_preset(self, device: Connection, message: p.LoadDevicePreset) -> None:
        if message.name not in device.settings.presets:
            raise Failure(f"{device.plugin.name} has no preset '{message.name}'")
        device.load(device.settings.presets[message.name])

    def _delete_preset(self, device: Connection, message: p.DeleteDevicePreset) -> None:
        presets = self._saved_presets(device)
        self._remember(device, presets={name: each for name, each in presets.items() if name != message.name})

    def _saved_presets(self, device: Connection) -> dict[str, dict[str, p.Value]]:
        """From the file, since another session may have saved some."""
        return stored.load(settings_file(device.plugin.slug), DeviceSettings).presets

    def _settings_of(self, slug: str) -> DeviceSettings:
        if slug not in self._settings:
            try:
                self._settings[slug] = stored.load(settings_file(slug), DeviceSettings)
            except Failure as failure:
                # The file may have asked for the sandbox, so that is the safe thing to assume.
                self._settings[slug] = DeviceSettings(sandbox=True)
                self.session.notify("warning", failure.diagnostics[0].message)
        return self._settings[slug]

    def _remember(self, device: Connection, **changes: Any) -> None:
        slug = device.plugin.slug
        device.settings = self._settings[slug] = replace(device.settings, **changes)
        stored.save(settings_file(slug), replace(stored.load(settings_file(slug), DeviceSettings), **changes))
