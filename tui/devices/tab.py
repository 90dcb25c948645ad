"""One device's tab."""

from __future__ import annotations

from functools import partial
from typing import ClassVar

from textual import events
from textual.app import ComposeResult

from ...dsp.devices import protocol as p
from ...dsp.failure import Failure
from ...dsp.midi.protocol import Flow, MidiMap, MidiPorts, SetLink, Target
from ...dsp.midi.wire import Direction
from ...dsp.session.protocol import PatchStatus
from ...lang.hemiola import Device, layout
from ...lang.hemiola.controls import help_for
from ..widgets.dialogs import Choice, Confirm, Menu, Picker, Prompt
from ..widgets.frame import Frame
from ..widgets.tab import Stack, Tab
from .banner import Banner
from .controls import Button
from .monitor import Monitor, SandboxQueue
from .panel import DevicePanel
from .ports import WIDE
from .reading import HelpPage, problems_page
from .view import DeviceView


class DeviceTab(Tab):
    SCOPES: ClassVar[tuple[str, ...]] = ("device",)

    def __init__(self, view: DeviceView) -> None:
        super().__init__(view.plugin.name)
        self.view = view
        self.panel = DevicePanel(view, self._show_help)
        self._banner, self._queue = Banner(view), SandboxQueue(view)
        self._ports: set[tuple[Direction, str]] = set()  # kept after an unplug, so that the last words show
        self._monitor = Monitor(lambda *port: port in self._ports)
        self._frame, self._side = Frame(self.panel), Frame(self._monitor, self._queue)
        self._side.add_class("traffic")
        self._pages: list[int] = []
        self._page = 0

    def compose(self) -> ComposeResult:
        yield self._banner
        yield Stack(self._frame, self._side, classes="with-traffic")

    def on_mount(self) -> None:
        self._lay_out()
        session = self.instrument.session
        session.subscribe(p.DevicePlugin, self._plugin_changed, self)
        session.subscribe(p.DeviceStatus, self._status_changed, self)
        session.subscribe(p.DeviceValues, self._values_changed, self)
        session.subscribe(MidiMap, self._map_changed, self)
        session.subscribe(MidiPorts, lambda _: self._banner.redraw(), self)

    def on_resize(self, event: events.Resize) -> None:
        self.set_class(event.size.width >= WIDE, "wide")

    @property
    def target(self) -> Target | None:
        """The number parameter under the cursor."""
        binding = self.panel.cell.binding if self.panel.cell else None
        return binding.target if binding and not binding.parameter.is_text else None

    # From the session

    def _plugin_changed(self, file: p.DevicePlugin) -> None:
        if file.slug != self.view.slug:
            return
        if file.text != self.view.file.text:
            self.view.load(file)
            self.label = self.view.plugin.name
            self._lay_out()
            self.instrument.update_bars()
        self.view.file = file
        self._banner.redraw()

    def _status_changed(self, status: p.DeviceStatus) -> None:
        if status.slug != self.view.slug:
            return
        before, self.view.status = self.view.status, status
        self._ports |= {("in", status.input), ("out", status.output)}
        if bool(status.queued) != bool(before.queued) and not self._side.has_focus_within:
            self._side.show(self._queue if status.queued else self._monitor)
        self._banner.redraw()
        self._queue.redraw()

    def _values_changed(self, values: p.DeviceValues) -> None:
        if values.slug == self.view.slug:
            self.view.update(values)
            self.panel.redraw()

    def _map_changed(self, map_: MidiMap) -> None:
        self.view.map = map_
        self.panel.redraw()

    # Pages

    def _lay_out(self) -> None:
        self._pages = [index for index, tab in enumerate(self.view.plugin.ui.tabs) if tab.enabled]
        self._turn_to(min(self._page, max(0, len(self._pages) - 1)))

    def _turn_to(self, page: int) -> None:
        is_new, self._page = page != self._page, page
        self.panel.show_page(self._pages[page] if self._pages else None)
        if is_new:
            self.panel.move_to(0)
        labels = [self.view.plugin.ui.tabs[index].label for index in self._pages]
        self._frame.set_tabs(labels or [self.view.plugin.name], page, self._turn_to)

    def action_next_page(self) -> None:
        self._turn_to((self._page + 1) % max(1, len(self._pages)))

    def action_previous_page(self) -> None:
        self._turn_to((self._page - 1) % max(1, len(self._pages)))

    def action_page(self) -> None:
        page = self.instrument.keymap.keys("device", "page").index(self.instrument.pressed_key)
        if page < len(self._pages):
            self._turn_to(page)

    # Reading

    def action_help(self) -> None:
        self._show_help(self.panel.cell.section if self.panel.cell else None)

    def _show_help(self, section: layout.Section | None) -> None:
        plugin = self.view.plugin
        start = help_for(plugin, plugin.ui.tabs[self._pages[self._page]], section) if self._pages else None
        self.instrument.show(HelpPage(plugin, start or 0))

    def action_problems(self) -> None:
        self.instrument.show(problems_page(self.view.file.path, self.view.file.problems))

    # Actions and presets

    def action_actions(self) -> None:
        buttons = [control for control in self.panel.controls if isinstance(control, Button)]
        if not buttons:
            raise Failure("this page has no actions")
        self.instrument.show(Picker("Actions", [Choice(b.label, partial(self._press, b)) for b in buttons]))

    def _press(self, button: Button) -> None:
        if question := button.activate():
            self.instrument.show(question)

    def action_presets(self) -> None:
        view = self.view
        choices = [Choice(p.name, partial(view.edit_together, p.values)) for p in Device(view.plugin).presets]
        choices += [
            Choice(name, partial(view.send, p.LoadDevicePreset(view.slug, name)), "yours")
            for name in view.status.own_presets
        ]
        self.instrument.show(Picker(f"Presets of {view.plugin.name}", choices))

    def action_save_preset(self) -> None:
        self.instrument.show(Prompt("Save a preset", self._save_preset, hint="A name for these values"))

    def _save_preset(self, name: str) -> None:
        name = name.strip()
        if not 0 < len(name) <= p.MAX_PRESET_NAME:
            raise ValueError(f"A name has 1 to {p.MAX_PRESET_NAME} characters")
        save = partial(self.view.send, p.SaveDevicePreset(self.view.slug, name))
        if name in self.view.status.own_presets:
            self.instrument.show(Confirm("Replace the preset?", f"You already have one named {name}.", save))
        else:
            save()

    def action_delete_preset(self) -> None:
        view = self.view
        if not view.status.own_presets:
            raise Failure(f"you have saved no preset of {view.plugin.name}")
        deletions = [(name, p.DeleteDevicePreset(view.slug, name)) for name in view.status.own_presets]
        self.instrument.show(
            Picker("Delete a preset", [Choice(n, partial(view.send, m)) for n, m in deletions])
        )

    # The connection

    def action_read(self) -> None:
        self.view.send(p.ReadDevice(self.view.slug))

    def action_close(self) -> None:
        self.view.send(p.CloseDevice(self.view.slug))

    def action_sandbox(self) -> None:
        status = self.view.status
        switch = partial(self.view.send, p.SetSandbox(self.view.slug, not status.sandbox))
        if status.queued:
            question = f"The {status.queued_count} queued messages will be discarded."
            self.instrument.show(Confirm("Leave the sandbox?", question, switch))
        else:
            switch()

    def action_send_queue(self) -> None:
        self.view.send(p.ReleaseQueue(self.view.slug))

    def action_discard_queue(self) -> None:
        self.view.send(p.ReleaseQueue(self.view.slug, send=False))

    def action_ports(self) -> None:
        ports = self.instrument.session.latest(MidiPorts())
        if not ports.system:
            raise Failure(ports.problem or "MIDI has not started yet")
        self._ask_port("out")

    def _ask_port(self, direction: Direction) -> None:
        def choose(name: str | None) -> None:
            self.view.send(p.ChooseDevicePort(self.view.slug, direction, name))
            if direction == "out":
                self._ask_port("in")

        now = self.view.status.input if direction == "in" else self.view.status.output
        names = self.instrument.session.latest(MidiPorts()).names(direction)
        choices = [Choice("Automatic", partial(choose, None), "by the plugin's triggers")]
        choices += [Choice(name, partial(choose, name), "in use" if name == now else "") for name in names]
        title = f"{'Listen to' if direction == 'in' else 'Send to'} {self.view.plugin.name} on"
        self.instrument.show(Picker(title, [*choices, Choice("None", partial(choose, ""))]))

    def action_link(self) -> None:
        target, parameters = self.target, self.instrument.session.latest(PatchStatus()).parameters
        if target is None or not parameters:
            raise Failure(
                "the patch has no parameters" if target else "only a control of a number can be linked"
            )
        choices = [
            Choice(each.name, partial(self._ask_flow, target, each.id), each.group) for each in parameters
        ]
        if any(link.target == target for link in self.view.map.links):
            choices.insert(0, Choice("Unlink", partial(self.view.send, SetLink(target))))
        self.instrument.show(Picker("Link to a parameter of the patch", choices))

    def _ask_flow(self, target: Target, endpoint: str) -> None:
        flows: dict[str, Flow] = {
            "Both ways": "both",
            "Device moves the patch": "to_patch",
            "Patch moves the device": "to_device",
        }
        choices = [
            Choice(text, partial(self.view.send, SetLink(target, endpoint, f))) for text, f in flows.items()
        ]
        self.instrument.show(Menu("Link", f"Between {target.parameter} and the patch's {endpoint}.", choices))
