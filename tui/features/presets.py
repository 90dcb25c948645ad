"""Named presets, number-key snapshots, the morph between them, and writing values into the source."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from ...dsp.failure import Failure
from ...dsp.patch.numerals import shortest
from ...dsp.patch.parameters import Parameter
from ...dsp.session.protocol import PatchStatus, SetParameters
from ...lang.cmajor.assist.inits import Edit, init_edits
from ..feature import Feature
from ..widgets.dialogs import Choice, Confirm, Picker, Prompt
from .preset_file import PresetFile, Values, read_presets, write_presets
from .transport import Transport

_LONGEST_MORPH_SECONDS = 3600


class Presets(Feature):
    SCOPES = ("presets", "parameters")

    def start(self) -> None:
        self._patch = PatchStatus()
        self.app.session.subscribe(PatchStatus, self._follow)

    def _follow(self, patch: PatchStatus) -> None:
        before, self._patch = self._patch, patch
        if patch.path != before.path:
            self._note(self._read())

    def _read(self) -> PresetFile:
        return read_presets(self._patch.path)

    @contextmanager
    def _editing(self) -> Iterator[PresetFile]:
        """Read afresh each time, since another terminal may have stored something."""
        presets = self._read()
        yield presets
        write_presets(self._patch.path, presets)
        self._note(presets)

    def _note(self, presets: PresetFile) -> None:
        parts = [f"snapshots {''.join(sorted(presets.snapshots))}"] if presets.snapshots else []
        parts += [f"morph {presets.morph_seconds:g} s"] if presets.morph_seconds else []
        self.app.patch_tab.parameters_frame.set_note(" · ".join(parts))

    def _values(self) -> Values:
        if not self._patch.parameters:
            raise Failure("The patch has no parameters.")
        return {each.id: self.app.patch_tab.parameters.value(each) for each in self._patch.parameters}

    def _morph_to(self, values: Values, name: str) -> None:
        seconds = self._read().morph_seconds
        known = {each.id: values[each.id] for each in self._patch.parameters if each.id in values}
        self.app.session.send(SetParameters(known, seconds))
        self.app.say(f"{name}, over {seconds:g} s." if seconds else f"{name}.")

    def _slot(self, key: str) -> str | None:
        keys = self.app.keymap.keys("parameters", "recall")
        return str(keys.index(key) + 1) if key in keys else None

    def action_recall(self) -> None:
        slot = self._slot(self.app.pressed_key) or "1"
        if (values := self._read().snapshots.get(slot)) is None:
            store = self.app.keymap.label("parameters", "store")
            self.app.say(
                f"Snapshot {slot} is empty. Press {store}, then {self.app.pressed_key}, to store it."
            )
        else:
            self._morph_to(values, f"Snapshot {slot}")

    def action_store(self) -> None:
        def store(key: str) -> None:
            if slot := self._slot(key):
                with self._editing() as presets:
                    presets.snapshots[slot] = self._values()
                self.app.say(f"Stored snapshot {slot}.")

        self.app.say("Store these values as which snapshot? Press its digit.")
        self.app.next_key = store

    def action_play(self) -> None:
        self.app.feature(Transport).action_play()

    def commands(self) -> list[Choice]:
        try:
            return [Choice(f"Preset: {each.label}", each.run) for each in self._choices()]
        except Failure:
            return []  # said when the presets are asked for; the palette must still open

    def _choices(self) -> list[Choice]:
        return [
            Choice(name, partial(self._morph_to, values, name))
            for name, values in self._read().presets.items()
        ]

    def action_presets(self) -> None:
        self.action_load()

    def action_load(self) -> None:
        self.app.show(
            Picker("Presets", [*self._choices(), Choice("Save these values as…", self.action_save)])
        )

    def action_save(self) -> None:
        def save(name: str) -> None:
            with self._editing() as presets:
                presets.presets[name] = self._values()
            self.app.say(f"Saved the preset {name}.")

        def accept(text: str) -> None:
            if not (name := text.strip()):
                raise ValueError("A preset needs a name.")
            if name in self._read().presets:
                self.app.show(Confirm("Save a preset", f"Replace the preset {name}?", partial(save, name)))
            else:
                save(name)

        self.app.show(Prompt("Save a preset", accept, hint="Its name."))

    def action_delete(self) -> None:
        def delete(name: str) -> None:
            with self._editing() as presets:
                presets.presets.pop(name, None)

        def ask(name: str) -> None:
            self.app.show(Confirm("Delete a preset", f"Delete the preset {name}?", partial(delete, name)))

        self.app.show(
            Picker("Delete a preset", [Choice(name, partial(ask, name)) for name in self._read().presets])
        )

    def action_morph_time(self) -> None:
        hint = f"Seconds to reach a snapshot or preset, from 0 to {_LONGEST_MORPH_SECONDS}."

        def accept(text: str) -> None:
            match = re.fullmatch(r"\s*(\d+\.?\d*|\.\d+)\s*s?\s*", text)
            if not match or float(match[1]) > _LONGEST_MORPH_SECONDS:
                raise ValueError(hint)
            with self._editing() as presets:
                presets.morph_seconds = float(match[1])

        self.app.show(Prompt("Morph time", accept, f"{self._read().morph_seconds:g}", hint))

    def action_reset_all(self) -> None:
        self._morph_to({each.id: each.default for each in self._patch.parameters}, "Defaults")

    def action_write_init(self) -> None:
        values, workspace = self._values(), self.app.workspace
        changed = [each for each in self._patch.parameters if values[each.id] != each.default]
        literals = {each.id: _literal(each, values[each.id]) for each in changed}
        if not literals:
            self.app.say("Every parameter is already at its init.")
            return
        for name in self._patch.sources:
            workspace.load(Path(name))
        revisions = [each.buffer.revision for each in workspace.documents]
        workspace.ask(
            "init", partial(self._write, revisions), init_edits, self._patch.nodes[0].processor, literals
        )

    def _write(self, revisions: list[int], result: tuple[list[Edit], list[str]]) -> None:
        workspace, (edits, left_out) = self.app.workspace, result
        if revisions != [each.buffer.revision for each in workspace.documents]:
            raise Failure("The text changed meanwhile, so nothing was written. Try again.")
        for name in {edit.file for edit in edits}:
            buffer = workspace.load(Path(name)).buffer
            with buffer.one_step():
                for edit in (edit for edit in edits if edit.file == name):
                    buffer.replace(buffer.place_of(edit.start), buffer.place_of(edit.end), edit.text)
        workspace.save()
        if left_out:
            self.app.say(
                f"Not written, as the patch's own files do not name them: {', '.join(left_out)}", "warning"
            )
        else:
            self.app.say(f"Wrote init for {len(edits)} of the parameters.")


def _literal(parameter: Parameter, value: float) -> str:
    if parameter.number_kind == "bool":
        return "true" if value else "false"
    if parameter.number_kind == "int":
        return str(int(value))
    return shortest(value)
