"""The open documents: which follow the patch, which is shown, and how they are saved."""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

import msgspec

from ...dsp.failure import Failure
from ...dsp.session.protocol import BuildStatus, PatchStatus, Rebuild, Shared, Welcome
from ...lang.cmajor.source import Source
from ...lang.diagnostics import Location
from ..feature import Feature
from ..widgets.dialogs import Choice, Menu
from . import analysis, drafts
from .analyst import Analyst
from .buffer import Place
from .document import Document
from .pane import NO_FILE

if TYPE_CHECKING:
    from ..app import Instrument

T = TypeVar("T")

TEXT_SUFFIXES = (".cmajor", ".cmajorpatch", ".js", ".json")
# For files outside the patch, which no build reports on.
_POLL_SECONDS = 1.0
_MOST_JUMPS = 100


class _View(msgspec.Struct, frozen=True):
    """What `attach` returns to."""

    patch: str
    current: str
    cursors: dict[str, Place]
    tab: str = ""  # the label of the one in front


class Workspace(Feature):
    def __init__(self, app: Instrument) -> None:
        super().__init__(app)
        self.documents: list[Document] = []
        self.patch = PatchStatus()
        self.analyst = Analyst(app.guarded)
        self.edited = app.patch_tab.problems.text_changed
        self._editor = app.patch_tab.editor
        self._drafts = drafts.Drafts(app)
        self._jumps: list[tuple[Document, Place]] = []
        self._tabs: object = None
        self._is_connected = False  # not while a session is still telling all that it holds
        self._has_begun = False

    @property
    def current(self) -> Document:
        return self._editor.document

    @property
    def unsaved(self) -> list[Document]:
        return [document for document in self.documents if document.is_modified]

    def start(self) -> None:
        self.app.session.subscribe(Welcome, self._welcomed)
        self.app.session.subscribe(PatchStatus, self._follow_patch)
        self.app.session.subscribe(Shared, self._shared)
        self.app.session.subscribe(BuildStatus, lambda _: self.notice_outside_changes())
        self.app.set_interval(_POLL_SECONDS, self.notice_outside_changes)

    def _welcomed(self, _: Welcome) -> None:
        self._is_connected = False

    def connected(self) -> None:
        self._is_connected = True
        self._drafts.reassert(self.documents)
        for shared in self.app.session.all(Shared):
            if (path := drafts.path_in(shared)) and not self._drafts.is_ours(path):
                self.app.guarded(partial(self._shared, shared))
        self._follow_patch(self.app.session.latest(PatchStatus()))
        if not self._has_begun:
            self._has_begun = True
            self._restore_view()

    def _restore_view(self) -> None:
        with contextlib.suppress(msgspec.ValidationError, Failure):
            view = msgspec.convert(self.app.session.latest(Shared("view")).value, _View)
            if tab := next((each for each in self.app.tabs if each.label == view.tab), None):
                self.app.call_next(self.app.show_tab, tab)  # after each new tab has shown itself
            for path, cursor in view.cursors.items() if view.patch == self.patch.path else ():
                self.load(Path(path)).buffer.move(cursor)
                if path == view.current:
                    self.show(self.load(Path(path)))

    def stop(self) -> None:
        self._drafts.finish()
        cursors = {str(each.path): each.buffer.cursor for each in self.documents if not each.is_read_only}
        view = _View(self.patch.path, str(self.current.path), cursors, self.app.current_tab.label)
        self.app.session.send(Shared("view", msgspec.to_builtins(view)))
        self.analyst.close()

    def _follow_patch(self, patch: PatchStatus) -> None:
        if not self._is_connected:
            return  # the drafts have not all come
        before, self.patch = self.patch, patch
        if (patch.path, patch.files, patch.sources) == (before.path, before.files, before.sources):
            return
        known = before.files if patch.path == before.path else ()
        if patch.path != before.path:
            self.documents = self.unsaved
        opened, were_open = [], list(self.documents)
        for path in sorted((Path(name) for name in patch.files if name not in known), key=self._interest):
            if path.suffix.lower() in TEXT_SUFFIXES and path.is_file():
                with contextlib.suppress(Failure):  # the build says why it cannot be read
                    opened.append(self.load(path))
        # Until the first build has read the manifest, that is the only file known.
        has_grown = len(known) == 1 and any(each not in were_open for each in opened)
        if self.current is NO_FILE or not known or (has_grown and not self.unsaved):
            self.documents = opened + [each for each in self.documents if each not in opened]
            self.show(next(iter(self.documents), NO_FILE))
        self.retitle()

    def _interest(self, path: Path) -> tuple[bool, bool]:
        """Sources come first, and first among them the one named like the patch."""
        return (path.suffix.lower() != ".cmajor", path.stem.lower() != Path(self.patch.path).stem.lower())

    def _shared(self, shared: Shared) -> None:
        path = drafts.path_in(shared)
        if self._is_connected and path and (shared.value is not None or self.find(path)):
            self._drafts.receive(self.load(path), shared)
            self.retitle()

    def find(self, path: Path) -> Document | None:
        real = path.resolve()
        return next(
            (each for each in self.documents if each.path == path or each.path.resolve() == real), None
        )

    def load(self, path: Path) -> Document:
        """The document for `path`, opened if need be. Raises `Failure`."""
        if document := self.find(path):
            return document
        if path.is_relative_to(analysis.library_folder()):
            document = Document(path, path.read_text("utf-8"), label=f"std: {path.name}")
        else:
            document = Document(path.absolute())
            self._drafts.restore(document)
            document.buffer.changed = partial(self._changed, document)
            self.edited()
        self.documents.append(document)
        return document

    def show(self, document: Document) -> None:
        if document not in self.documents and document is not NO_FILE:
            self.documents = [each for each in self.documents if each.label != document.label] + [document]
        self._editor.show_document(document)
        self.retitle()
        self.app.patch_tab.problems.mark_editor()

    def close(self, document: Document) -> None:
        if document in self.documents:
            self._drafts.discard(document)
            place = self.documents.index(document)
            self.documents.remove(document)
            self.show(self.documents[max(0, place - 1)] if self.documents else NO_FILE)
            self.edited()

    def discard_drafts(self) -> None:
        for document in self.documents:
            self._drafts.discard(document)

    def jump(self, document: Document, place: Place) -> None:
        self._jumps = [*self._jumps[-_MOST_JUMPS:], (self.current, self.current.buffer.cursor)]
        self._land(document, place)

    def reveal(self, location: Location) -> None:
        path = Path(location.file)
        if path.is_relative_to("std"):  # how the compiler names the library's files
            path = analysis.library_folder().parent / path
        self.jump(self.load(path), (location.line - 1, location.column - 1))

    def go_back(self) -> None:
        self._jumps = [(document, place) for document, place in self._jumps if document in self.documents]
        if self._jumps:
            self._land(*self._jumps.pop())

    def _land(self, document: Document, place: Place) -> None:
        buffer, height = document.buffer, self._editor.size.height
        buffer.move(place)
        if not buffer.top <= place[0] < buffer.top + height - 1:
            buffer.top = max(0, buffer.cursor[0] - height // 3)
        self.show(document)
        self.app.go_to(self._editor)

    def _changed(self, document: Document) -> None:
        self._drafts.changed(document)
        self.edited()
        self.retitle()
        if document is self.current:
            self._editor.redraw()

    def retitle(self) -> None:
        documents = self.documents
        labels = [each.label + _mark_of(each) for each in documents]
        if self._tabs != (tabs := (labels, self.current)):
            self._tabs = tabs
            active = documents.index(self.current) if self.current in documents else 0
            self.app.patch_tab.editor_frame.set_tabs(labels or [NO_FILE.label], active, self._choose_tab)
            self._editor.redraw()  # its last row explains the mark
            self.app.update_bars()

    def _choose_tab(self, index: int) -> None:
        if self.documents:
            self.show(self.documents[index])

    def notice_outside_changes(self) -> None:
        for document in self.documents:
            if document.notice_outside_change():
                self._changed(document)
                if document.has_conflict:
                    # If another terminal has saved these very edits, word of that is on its way.
                    self.app.set_timer(drafts.DELAY_SECONDS, partial(self._warn_of_conflict, document))
        self.retitle()

    def _warn_of_conflict(self, document: Document) -> None:
        if document.has_conflict:
            self.app.say(f"{document.label} changed on disk. Your unsaved edits are kept.", "warning")

    def save(self) -> None:
        """Saves every changed file, since a swap is all or nothing, and asks for the build.

        A file that has gone is put back only if it is the one shown: it may have been renamed on purpose.
        """
        self.notice_outside_changes()
        if conflict := next((each for each in self.unsaved if each.has_conflict), None):
            self._ask_about(conflict)
            return
        try:
            unsaved = [
                each for each in self.documents if each.is_modified or (each.is_gone and each is self.current)
            ]
            for document in unsaved:
                document.save()
                self._drafts.discard(document)
            self.app.session.send(Rebuild(only_if_changed=bool(unsaved)))
        finally:
            self.retitle()
            self.edited()

    def _ask_about(self, document: Document) -> None:
        def overwrite() -> None:
            document.has_conflict = False
            self.save()

        choices = [
            Choice("Cancel", lambda: None),
            Choice("Overwrite it with my edits", overwrite),
            Choice("Take the file's text (undo brings mine back)", document.revert),
        ]
        self.app.show(Menu("Changed on disk", f"{document.label} was changed by something else.", choices))

    def source_of(self, document: Document) -> Source:
        return Source(str(document.path), document.buffer.text, is_library=document.is_read_only)

    def ask(
        self, topic: str, answer: Callable[[T], object], query: Callable[..., T], *arguments: object
    ) -> None:
        """Runs one of `assist`'s queries on the open sources, as they stand in the editor."""
        documents = [
            each for each in self.documents if each.path.suffix == ".cmajor" and not each.is_read_only
        ]
        sources = [self.source_of(each) for each in documents]
        self.analyst.ask(topic, answer, analysis.with_library, query, sources, *arguments)


def _mark_of(document: Document) -> str:
    if document.has_conflict or document.is_gone:
        return " ≠"
    return " ●" if document.is_modified else ""
