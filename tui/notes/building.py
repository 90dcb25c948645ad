"""The actions that add, remove and rewire notes, and undo."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from ...dsp.failure import Failure
from ...dsp.sequencer.messages import ModuleStatus
from ...dsp.sequencer.source import read_piece
from ...lang.rmt import library
from ...lang.rmt.edits import adding, transfer, untying
from ...lang.rmt.history import History
from ...lang.rmt.module import Module, name_of
from ...lang.rmt.problems import ModuleError
from ..widgets.dialogs import Choice, Picker, Prompt
from . import shelf
from .listening import Listening
from .workspace import Operation, Workspace

if TYPE_CHECKING:
    from ..app import Instrument


class Building:
    SCOPES = ("building",)

    def __init__(self, app: Instrument, workspace: Workspace, listening: Listening) -> None:
        self._app = app
        self._workspace = workspace
        self._listening = listening
        self._clipboard: Module | None = None

    def _add(self, label: str, operation: Operation) -> None:
        added = self._workspace.edit(label, operation)
        self._workspace.select(frozenset())
        self._workspace.go_to(added[0])
        self._listening.echo(added)

    def action_note(self) -> None:
        self._add("add a note", partial(adding.add_note, beside=self._workspace.cursor))

    def action_chord_note(self) -> None:
        self._add("add a note", partial(adding.add_note, beside=self._workspace.cursor, together=True))

    def action_silence(self) -> None:
        self._add("add a silence", partial(adding.add_note, beside=self._workspace.cursor, silent=True))

    def action_measure(self) -> None:
        self._add("add a bar", partial(adding.add_measure, beside=self._workspace.cursor))

    # Modules within modules

    def _importing(self, guest: Module, at_end: bool) -> Operation:
        return partial(transfer.import_module, guest=guest, target=self._workspace.cursor, at_end=at_end)

    def _browse(self, at_end: bool) -> None:
        workspace = self._workspace

        def drop(read: Callable[[], Module]) -> None:
            workspace.preview(None)
            self._add("drop a module", self._importing(read(), at_end))

        def glance(read: Callable[[], Module]) -> None:
            try:
                workspace.preview(self._importing(read(), at_end))
            except (ModuleError, Failure):
                return  # choosing it will say why
            self._listening.echo(workspace.shown.values.keys() - workspace.piece.values.keys())

        def choice(label: str, detail: str, read: Callable[[], Module]) -> Choice:
            return Choice(label, partial(drop, read), detail, partial(glance, read))

        def from_file(label: str, path: Path) -> Choice:
            return choice(label, "", lambda: read_piece(path)[0].module)

        def typed(text: str) -> list[Choice]:
            path = shelf.resolve(text, self._app.session.latest(ModuleStatus()).path)
            return [from_file(f"file: {text}", path)] if text.lower().endswith(".json") else []

        choices = [from_file(f"yours: {path.stem}", path) for path in shelf.kept()]
        choices += [
            choice(f"{item.category}: {item.name}", item.summary, partial(getattr, item, "module"))
            for item in library.items()
        ]
        title = f"Drop {'at the end of' if at_end else 'on'} {name_of(workspace.cursor)}"
        self._app.show(Picker(title, choices, cancel=partial(workspace.preview, None), typed=typed))

    def action_library(self) -> None:
        self._browse(at_end=False)

    def action_library_at_end(self) -> None:
        self._browse(at_end=True)

    def _copied(self) -> Module:
        try:
            return transfer.copy_as_module(self._workspace.piece, self._workspace.chosen)
        except ModuleError as error:
            raise Failure(f"Cannot copy: {error.problems[0]}") from None

    def action_copy(self) -> None:
        self._clipboard = self._copied()
        self._workspace.select(frozenset())
        self._app.say(f"Copied {_count(len(self._clipboard.entries) - 1)}.")

    def _paste(self, at_end: bool) -> None:
        if not self._clipboard:
            raise Failure("No notes have been copied.")
        self._add("paste", self._importing(self._clipboard, at_end))

    def action_paste(self) -> None:
        self._paste(at_end=False)

    def action_paste_at_end(self) -> None:
        self._paste(at_end=True)

    def action_keep(self) -> None:
        module = self._copied()

        def accept(name: str) -> None:
            self._app.say(f"Saved as {shelf.keep(name, module)}")

        self._app.show(Prompt("Name it, for your library", accept))

    # Untying

    def _remove(self, operation: Operation) -> None:
        before = len(self._workspace.piece.values)
        self._workspace.edit("delete", operation)
        undo = self._app.keymap.label("building", "undo")
        self._app.say(f"Deleted {_count(before - len(self._workspace.piece.values))}; {undo} undoes it.")

    def action_delete(self) -> None:
        self._remove(partial(untying.delete_keeping_dependants, ids=self._workspace.chosen))

    def action_delete_dependants(self) -> None:
        self._remove(partial(untying.delete_with_dependants, ids=self._workspace.chosen))

    def action_clean_slate(self) -> None:
        self._remove(untying.clean_slate)

    def _rewrite(self, label: str, operation: Operation) -> None:
        """These change no value, so only a count shows that they did anything."""
        before = self._workspace.piece.module.entries
        self._workspace.edit(label, operation)
        count = sum(before.get(id) != entry for id, entry in self._workspace.piece.module.entries.items())
        self._app.say(
            f"Rewrote {_count(count)}; the sound is the same." if count else "Nothing had to change."
        )

    def action_liberate(self) -> None:
        self._rewrite("liberate", partial(untying.liberate, ids=self._workspace.chosen))

    def action_to_base(self) -> None:
        self._rewrite("evaluate to base", partial(untying.evaluate_to_base, ids=self._workspace.chosen))

    def action_all_to_base(self) -> None:
        self._rewrite("evaluate to base", lambda piece: untying.evaluate_to_base(piece, piece.values.keys()))

    def action_reorder(self) -> None:
        workspace = self._workspace
        new_ids, cursor, selection = (
            transfer.reordered_ids(workspace.piece),
            workspace.cursor,
            workspace.selection,
        )
        self._rewrite("reorder", transfer.reorder)
        workspace.go_to(new_ids[cursor])
        workspace.select(frozenset(new_ids[id] for id in selection))

    def action_undo(self) -> None:
        label = self._workspace.travel(History.undo)
        self._app.say(f"Undone: {label}." if label else "There is nothing to undo.")

    def action_redo(self) -> None:
        label = self._workspace.travel(History.redo)
        self._app.say(f"Redone: {label}." if label else "There is nothing to redo.")


def _count(notes: int) -> str:
    return f"{notes} note{'' if notes == 1 else 's'}"
