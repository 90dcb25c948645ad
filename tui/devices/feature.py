"""Opens a tab for each of the session's devices, and offers MIDI learn on every slider."""

from __future__ import annotations

from functools import partial
from importlib import resources
from pathlib import Path
from typing import TYPE_CHECKING, ClassVar

from ...dsp.devices.protocol import DeviceClosed, DevicePlugin
from ...dsp.midi.protocol import Learn, MidiMap, Target, Unlearn
from ...dsp.session.protocol import Open, Welcome
from ..feature import Feature
from ..widgets.canvas import Row
from ..widgets.dialogs import Choice, Picker
from .badges import patch_badges
from .ports import MidiTab

if TYPE_CHECKING:
    from ..app import Instrument
    from .tab import DeviceTab


class Devices(Feature):
    SCOPES: ClassVar[tuple[str, ...]] = ("midi", "learn", "device_learn")

    def __init__(self, app: Instrument) -> None:
        super().__init__(app)
        self.tabs: dict[str, DeviceTab] = {}
        self._map = MidiMap()

    def start(self) -> None:
        self.app.session.subscribe(DevicePlugin, self._opened)
        self.app.session.subscribe(DeviceClosed, lambda closed: self._close(closed.slug))
        self.app.session.subscribe(MidiMap, self._map_changed)
        self.app.session.subscribe(Welcome, self._welcomed)

    def status(self) -> Row:
        return [("MIDI learn", "warning bold")] if self._map.learning else []

    def _welcomed(self, _: Welcome) -> None:
        # A restarted session names its devices anew, and may no longer have them all.
        for slug in list(self.tabs):
            self._close(slug)
        self._map_changed(MidiMap())

    def _opened(self, file: DevicePlugin) -> None:
        from .tab import DeviceTab
        from .view import DeviceView

        if file.slug in self.tabs:
            return
        tab = self.tabs[file.slug] = DeviceTab(DeviceView(file, self.app.session.send))
        # A device that is merely plugged in must not take the keys from somebody who is typing.
        self.app.add_tab(tab, show=file.was_asked_for)
        if not file.was_asked_for:
            self.app.say(
                f"{tab.label} is connected ({self.app.keymap.label('go', 'next_tab')} goes to its tab)"
            )

    def _close(self, slug: str) -> None:
        if tab := self.tabs.pop(slug, None):
            self.app.remove_tab(tab)

    def action_ports(self) -> None:
        tab = next((tab for tab in self.app.tabs if isinstance(tab, MidiTab)), None)
        if tab:
            self.app.show_tab(tab)
        else:
            self.app.add_tab(MidiTab())

    def action_example(self) -> None:
        folder = Path(str(resources.files("cmaj.examples"))) / "devices"
        send = self.app.session.send
        choices = [
            Choice(path.stem, partial(send, Open(str(path)))) for path in sorted(folder.glob("*.json"))
        ]
        self.app.show(Picker("Example devices", choices))

    # MIDI learn

    def _target(self) -> Target | None:
        parameters = self.app.patch_tab.parameters
        if self.app.focused is parameters and parameters.current:
            return Target(parameters.current.key)
        return next((tab.target for tab in self.tabs.values() if self.app.focused is tab.panel), None)

    def action_learn(self) -> bool:
        if (target := self._target()) is None:
            return False
        self.app.session.send(Learn(None if target == self._map.learning else target))
        if target != self._map.learning:
            self.app.say(f"Move a controller ({self.app.keymap.label('learn', 'learn')} again gives up)")
        return True

    def action_unlearn(self) -> bool:
        if target := self._target():
            self.app.session.send(Unlearn(target))
        return target is not None

    def _map_changed(self, map_: MidiMap) -> None:
        before, self._map = self._map, map_
        for each in map_.controllers:
            if each.target == before.learning and not map_.learning and each not in before.controllers:
                self.app.say(f"Learned CC {each.cc}. It takes over once it reaches the present value.")
        self.app.patch_tab.parameters.set_badges(patch_badges(map_))
        if before.learning != map_.learning:
            self.app.update_bars()
