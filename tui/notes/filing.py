"""The actions on the module's file."""

from __future__ import annotations

from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from ...dsp.failure import Failure
from ...dsp.files import read_text, save_bytes, save_text
from ...dsp.sequencer.export import export_midi
from ...dsp.sequencer.messages import ModuleSaved, ModuleStatus, RevertModule
from ...lang.rmt.format import module_text
from ..features.files import Files
from ..widgets.dialogs import Choice, Menu, Prompt
from . import shelf
from .workspace import Workspace

if TYPE_CHECKING:
    from ..app import Instrument


class Filing:
    SCOPES = ("module_file",)

    def __init__(self, app: Instrument, workspace: Workspace) -> None:
        self._app = app
        self._workspace = workspace

    @property
    def _status(self) -> ModuleStatus:
        return self._app.session.latest(ModuleStatus())

    def _write(self, path: Path) -> None:
        """In the encoding and line ends that the open file has."""
        module, form = self._workspace.piece.module, None
        with suppress(Failure):
            form = read_text(Path(self._status.path)).form
        save_text(path, module_text(module), form)
        self._workspace.last_saved = module
        self._app.session.send(ModuleSaved(str(path)))
        self._app.say(f"Saved {path.name}.")
        self._app.update_bars()

    def save(self) -> None:
        write = partial(self._write, Path(self._status.path))
        if not self._status.hazard:
            return write()
        choices = [
            Choice("Save under another name", self.action_save_as),
            Choice("Overwrite the file", write),
            Choice("Revert to the file", self.action_revert),
            Choice("Cancel", lambda: None),
        ]
        hazard = self._status.hazard
        self._app.show(Menu("Save the module", f"{hazard[0].upper()}{hazard[1:]}.", choices))

    def action_save_as(self) -> None:
        def accept(text: str) -> None:
            path = shelf.resolve(text, self._status.path, ".json")
            shelf.require_unused(path)
            self._write(path)

        self._app.show(Prompt("Save the module as", accept, Path(self._status.path).name))

    def action_revert(self) -> None:
        self._app.session.send(RevertModule())

    def action_text(self) -> None:
        self._app.feature(Files).edit(Path(self._status.path))
        if place := next((each.location for each in self._status.diagnostics if each.location), None):
            self._app.workspace.reveal(place)

    def action_export(self) -> None:
        piece = self._workspace.piece

        def accept(text: str) -> None:
            path = shelf.resolve(text, self._status.path, ".mid")
            shelf.require_unused(path)
            exported = export_midi(piece)
            save_bytes(path, exported.data)
            self._app.say(
                "; ".join([f"Wrote {path}", *exported.warnings]), "warning" if exported.warnings else "note"
            )

        self._app.show(Prompt("Export as MPE MIDI", accept, f"{Path(self._status.path).stem}.mid"))
