"""Keeps unsaved text safe and shared: in the session, for `attach` and other terminals, and on the disk."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

import msgspec

from ...dsp.session.protocol import Shared
from .document import Document, Draft
from .recovery import Recovery

if TYPE_CHECKING:
    from ..app import Instrument

_PREFIX = "draft:"
# The most typing that a dropped line or a crash can lose.
DELAY_SECONDS = 0.2


def path_in(shared: Shared) -> Path | None:
    return Path(shared.key.removeprefix(_PREFIX)) if shared.key.startswith(_PREFIX) else None


class Drafts:
    def __init__(self, app: Instrument) -> None:
        self._app = app
        self._recovery = Recovery(lambda text: app.call_later(app.say, text, "warning"))
        self._due: dict[Path, Document] = {}
        self._kept: dict[Path, Draft | None] = {}
        self._ours: set[Path] = set()  # where the latest change came from this terminal

    def restore(self, document: Document) -> None:
        """Gives a newly opened document the unsaved text that the session has, or that a crash left."""
        shared = self._in_session(document)
        if shared.value is not None and document.path not in self._kept:
            self.receive(document, shared)
        elif draft := self._recovery.find(document.path):
            document.adopt(draft)
            self._kept[document.path] = draft
            self.share(document)
            if document.is_modified:
                undo = self._app.keymap.label("editor", "undo")
                self._app.say(
                    f"Recovered unsaved text in {document.label}. {undo} returns to the saved file.",
                    "warning",
                )

    def receive(self, document: Document, shared: Shared) -> None:
        """Another terminal's edit. Typing here that is not yet sent wins, and is about to be."""
        if self._has_unsent_typing(document):
            return
        if shared.value is None:
            draft = None
            document.drop_edits()
        else:
            draft = msgspec.convert(shared.value, Draft)
            document.adopt(draft)
        self._kept[document.path] = draft
        self._ours.discard(document.path)
        self._due.pop(document.path, None)

    def reassert(self, documents: Iterable[Document]) -> None:
        """A restarted session has the text of a moment before it died, so what was sent last goes again."""
        for document in documents:
            held, kept = self._in_session(document).value, self._kept.get(document.path)
            if held != msgspec.to_builtins(kept) and (held is None or document.path in self._ours):
                self.share(document)

    def is_ours(self, path: Path) -> bool:
        return path in self._ours

    def changed(self, document: Document) -> None:
        if not self._due:
            self._app.set_timer(DELAY_SECONDS, lambda: self._app.guarded(self.flush))
        self._due[document.path] = document

    def flush(self) -> None:
        due, self._due = self._due, {}
        for document in due.values():
            if document.draft() != self._kept.get(document.path):
                self.share(document)

    def share(self, document: Document) -> None:
        self._keep(document.path, document.draft())

    def discard(self, document: Document) -> None:
        self._due.pop(document.path, None)
        if self._kept.get(document.path):
            self._keep(document.path, None)

    def finish(self) -> None:
        self.flush()
        self._recovery.finish()

    def _in_session(self, document: Document) -> Shared:
        return self._app.session.latest(Shared(f"{_PREFIX}{document.path}"))

    def _has_unsent_typing(self, document: Document) -> bool:
        """A document is also due when only its file has changed, as after a save in another terminal."""
        kept = self._kept.get(document.path)
        return document.path in self._due and (
            document.buffer.text != kept.text if kept else document.is_modified
        )

    def _keep(self, path: Path, draft: Draft | None) -> None:
        self._kept[path] = draft
        self._ours.add(path)
        self._recovery.keep(path, draft)
        self._app.session.send(Shared(f"{_PREFIX}{path}", msgspec.to_builtins(draft)))
