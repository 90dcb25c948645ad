"""The builds that have played, each with its source and with what its swap kept."""

from __future__ import annotations

import time
from collections.abc import Callable
from pathlib import Path

from ...dsp.session.protocol import Build, BuildStatus, GetSources, GoBack, History, Sources
from ..editor.document import Document
from ..widgets.canvas import Row
from ..widgets.dialogs import Page, wrapped
from ..widgets.listing import Listing
from .status import duration


class BuildsPane(Listing):
    SCOPES = ("builds", "list")
    LABEL = "Builds"
    JUMP = "b"
    EMPTY = "Nothing has played yet."

    def __init__(self) -> None:
        super().__init__()
        self._builds: list[Build] = []
        self._use_sources: Callable[[Sources], None] | None = None

    def on_mount(self) -> None:
        session = self.instrument.session
        session.subscribe(History, self._receive, self)
        session.subscribe(BuildStatus, lambda _: self.redraw(), self)
        session.subscribe(Sources, self._receive_sources, self)

    def _receive(self, history: History) -> None:
        self._builds = list(reversed(history.builds))
        self.redraw()

    def count(self) -> int:
        return len(self._builds)

    def row(self, index: int, width: int) -> Row:
        build, playing = self._builds[index], self.instrument.session.latest(BuildStatus()).playing
        is_playing = playing is not None and playing.number == build.number
        return [
            (" ● " if is_playing else "   ", "good"),
            (f"#{build.number:<3}", "bold" if is_playing else ""),
            (time.strftime(" %H:%M:%S ", time.localtime(build.time)), "muted"),
            (f"{duration(build.times.total):>7}  ", "number"),
            (build.carried.summary(), ""),
        ]

    def action_choose(self) -> None:
        if self._builds:
            self.instrument.session.send(GoBack(self._builds[self.cursor].number))

    def action_kept(self) -> None:
        if self._builds:
            # Only the playing build comes with the names of all that was kept.
            build, playing = self._builds[self.cursor], self.instrument.session.latest(BuildStatus()).playing
            build = playing if playing and playing.number == build.number else build
            self.instrument.show(Page(f"Build #{build.number}", lambda width: _details(build, width)))

    def action_source(self) -> None:
        self._fetch(self._show)

    def action_restore(self) -> None:
        self._fetch(self._restore)

    def _fetch(self, use: Callable[[Sources], None]) -> None:
        if self._builds:
            self._use_sources = use
            self.instrument.session.send(GetSources(self._builds[self.cursor].number))

    def _receive_sources(self, sources: Sources) -> None:
        use, self._use_sources = self._use_sources, None
        if use and sources.files:
            use(sources)

    def _show(self, sources: Sources) -> None:
        """Opens the file that differs from the editor's, at the first line that does."""
        workspace, found = self.instrument.workspace, []
        for name, text in sources.files:
            now = workspace.find(Path(name))
            pairs = zip(text.split("\n"), now.buffer.lines if now else [], strict=False)
            found.append(
                (next((row for row, (old, new) in enumerate(pairs) if old != new), None), Path(name), text)
            )
        row, path, text = next((each for each in found if each[0] is not None), found[0])
        label = f"#{sources.number} {path.name}"
        workspace.jump(Document(path.with_name(label), text, label=label), (row or 0, 0))

    def _restore(self, sources: Sources) -> None:
        for name, text in sources.files:
            self.instrument.workspace.load(Path(name)).buffer.set_text(text)
        self.instrument.go_to(self.instrument.patch_tab.editor)
        self.instrument.say(
            f"The editor has the source of build #{sources.number}. Save to keep it, or undo."
        )


def _details(build: Build, width: int) -> list[Row]:
    times, carried = build.times, build.carried
    rows = wrapped(
        f"Heard after {times.total:.0f} ms: {times.check:.0f} to check, {times.generate:.0f} to write the C, "
        f"{times.compile:.0f} to compile it and {times.prepare:.0f} to prepare the swap.\n"
        f"The swap {carried.summary()}.",
        width,
    )
    for title, names, role in (
        ("Restarted", carried.restarted, "warning"),
        ("Recomputed", carried.recomputed, "accent"),
        ("Kept", carried.kept, "good"),
    ):
        if names:
            rows += [[], [(title, f"{role} bold")], *wrapped(", ".join(names), width, "muted")]
    return rows
