"""The line over a device's controls: whether an edit will reach it, and if not, why."""

from __future__ import annotations

from ...dsp.midi.protocol import MidiPorts
from ..widgets.canvas import Canvas, Row, spread
from .view import DeviceView

_LOW_BATTERY = 20


class Banner(Canvas):
    def __init__(self, view: DeviceView) -> None:
        super().__init__()
        self._view = view

    def draw(self, width: int, height: int) -> list[Row]:
        status, problems, right = self._view.status, self._view.file.problems, list[tuple[str, str]]()
        if any(problem.severity == "error" for problem in problems):
            right.append((f" file has errors ({self._key('problems')}) ", "error"))
        elif problems:
            right.append(
                (f" {len(problems)} warning{'s' * (len(problems) > 1)} ({self._key('problems')}) ", "muted")
            )
        if status.battery is not None:
            right.append(
                (f" battery {status.battery}% ", "warning" if status.battery < _LOW_BATTERY else "muted")
            )
        return [spread(self._state(), right, width)]

    def _state(self) -> Row:
        status, plugin = self._view.status, self._view.plugin
        if status.sandbox:
            send, discard, leave = map(self._key, ("send_queue", "discard_queue", "sandbox"))
            keys = f"{send} sends, {discard} discards, {leave} leaves"
            return [(f" ◆ Sandbox: {status.queued_count} queued", "warning bold"), (f"  {keys}", "muted")]
        if status.output:
            row: Row = [(" ● ", "good"), (status.output, "")]
            if status.waiting_for is not None:
                row.append((f"  waiting for CC {status.waiting_for}", "warning"))
            elif status.unread_banks:
                row.append((f"  not read yet, so edits are not written ({self._key('read')})", "warning"))
            return row
        if status.input:
            why = "it has no output port"
        elif not self.instrument.session.latest(MidiPorts()).system:
            why = "this machine has no MIDI"
        else:
            why = (
                f"waiting for a port named {plugin.triggers[0]}"
                if plugin.enabled
                else "the plugin is disabled"
            )
        keys = f"{self._key('ports')} ports, {self._key('sandbox')} sandbox"
        return [(" ○ Not connected: ", "warning"), (f"{why} ({keys})", "muted")]

    def _key(self, action: str) -> str:
        return self.instrument.keymap.label("device", action)
