"""Opening and closing: the file picker, the examples and the user's own editor."""

from __future__ import annotations

import os
import shlex
import signal
import subprocess
from functools import partial
from pathlib import Path

from textual.app import SuspendNotSupported

from ...dsp import filekinds
from ...dsp.failure import Failure
from ...dsp.files import cause
from ...dsp.session.protocol import Open, PatchStatus
from .. import examples
from ..editor.workspace import TEXT_SUFFIXES
from ..feature import Feature
from ..widgets.dialogs import Choice, Confirm, Menu, Picker, Prompt
from ..widgets.paths import path_picker

# Editors known to take the line to start at as `+N`.
_TAKE_A_LINE = ("vi", "vim", "nvim", "nano", "emacs", "emacsclient", "micro", "kak", "joe")


class Files(Feature):
    SCOPES = ("files",)

    def start(self) -> None:
        self.app.session.subscribe(PatchStatus, self._name_the_tab)

    def _name_the_tab(self, patch: PatchStatus) -> None:
        self.app.patch_tab.label = patch.name or Path(patch.path).stem or "Patch"
        self.app.update_bars()

    def edit(self, path: Path) -> None:
        """Opens a file in the editor, without playing it."""
        self.app.workspace.show(self.app.workspace.load(path))
        self.app.go_to(self.app.patch_tab.editor)

    def open(self, path: Path) -> bool:
        """Takes the playing patch's own files, and any text that is nothing to play."""
        patch = self.app.workspace.patch
        is_beside = patch.path.endswith(".cmajorpatch") and path.absolute().is_relative_to(
            Path(patch.path).parent
        )
        if not (
            str(path.absolute()) in patch.files
            or (is_beside and path.suffix == ".cmajor")
            or not _is_playable(path)
        ):
            return False
        self.edit(path)
        return True

    def folder(self) -> Path:
        patch = Path(self.app.workspace.patch.path).absolute()
        return patch if patch.is_dir() else patch.parent

    def action_open(self) -> None:
        folders = dict.fromkeys([self.folder(), Path.cwd()])
        self.app.show(
            path_picker("Open a file", list(folders), TEXT_SUFFIXES, self.app.open_path, self.app.show)
        )

    def action_next(self) -> None:
        self._turn(1)

    def action_previous(self) -> None:
        self._turn(-1)

    def _turn(self, step: int) -> None:
        workspace = self.app.workspace
        if workspace.current in workspace.documents:
            place = workspace.documents.index(workspace.current) + step
            workspace.show(workspace.documents[place % len(workspace.documents)])
        self.app.go_to(self.app.patch_tab.editor)

    def action_next_problem(self) -> None:
        self.app.patch_tab.problems.go_to_next()

    def action_close(self) -> None:
        document = self.app.workspace.current
        close = partial(self.app.workspace.close, document)
        if document.is_modified:
            self.app.show(Confirm("Close", f"Throw away the unsaved edits in {document.label}?", close))
        else:
            close()

    def action_revert(self) -> None:
        self.app.patch_tab.editor.editable()
        self.app.workspace.current.revert()
        self.app.workspace.retitle()

    def action_save_as(self) -> None:
        document = self.app.workspace.current

        def save(text: str) -> None:
            path = self.folder() / os.path.expanduser(text)
            if os.path.lexists(path):
                raise ValueError(f"{path} is already there.")
            document.save_copy(path)
            self.app.say(f"Saved a copy as {path}")

        name = f"{document.path.stem}-copy{document.path.suffix}"
        self.app.show(
            Prompt("Save a copy as", save, name, f"In {self.folder()}, unless you type a whole path.")
        )

    def action_external(self) -> None:
        workspace, buffer = self.app.workspace, self.app.patch_tab.editor.editable()
        if workspace.current.is_modified:
            workspace.save()
            if workspace.current.is_modified:
                return
        setting = os.environ.get("VISUAL") or os.environ.get("EDITOR") or "vi"
        fault = ""
        on_interrupt = signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl+C is for the editor alone
        try:
            with self.app.suspend():
                # Textual gives the terminal back only if nothing is raised in here.
                try:
                    command = shlex.split(setting)
                    line = [f"+{buffer.cursor[0] + 1}"] if Path(command[0]).name in _TAKE_A_LINE else []
                    subprocess.run([*command, *line, str(workspace.current.path)], check=False)
                except (OSError, ValueError, IndexError) as error:
                    fault = cause(error)
        except SuspendNotSupported:
            fault = "this terminal cannot be handed over"
        finally:
            signal.signal(signal.SIGINT, on_interrupt)
        workspace.notice_outside_changes()
        if fault:
            raise Failure(f"cannot run the editor '{setting}': {fault}")

    def action_example(self) -> None:
        choices = [
            Choice(name, partial(self._open_example, each)) for name, each in examples.shipped().items()
        ]
        self.app.show(Picker("Examples", choices))

    def commands(self) -> list[Choice]:
        shipped = examples.shipped().items()
        return [Choice(f"Example: {name}", partial(self._open_example, each)) for name, each in shipped]

    def _open_example(self, example: Path) -> None:
        def play(fresh: bool = False) -> None:
            copy = examples.editable_copy(example, fresh=fresh)
            self.app.session.send(Open(str(copy)))
            self.app.go_to(self.app.patch_tab.editor)
            self.app.say(f"Your copy is in {copy}")

        if examples.is_edited(example):
            choices = [Choice("My copy", play), Choice("Fresh copy, beside it", partial(play, True))]
            self.app.show(
                Menu(example.name, "You have edited your copy of this example. Which one?", choices)
            )
        else:
            play()


def _is_playable(path: Path) -> bool:
    if path.is_dir():
        return True
    try:
        filekinds.identify(path)
    except Failure:
        return False
    return True
