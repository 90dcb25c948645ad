"""Pages to read: a plugin's help, and its problems."""

from __future__ import annotations

from collections.abc import Sequence

from ...lang.diagnostics import Diagnostic
from ...lang.hemiola import Plugin
from ...lang.hemiola.layout import HelpEntry, HelpSection
from ..widgets.canvas import Row
from ..widgets.dialogs import Page, wrapped

# What starts an entry's first line, what starts its others, and its roles.
_ENTRY_STYLES = {
    "para": ("", "", ""),
    "subtitle": ("", "", "bold"),
    "item": ("• ", "  ", ""),
    "note": ("▎ ", "▎ ", "accent"),
}


class HelpPage(Page):
    """All of the help, opened at one section."""

    def __init__(self, plugin: Plugin, start: int) -> None:
        super().__init__(f"{plugin.name} {plugin.version}", self._text)
        self._plugin = plugin
        self._start: int | None = start

    def _text(self, width: int) -> list[Row]:
        sections = [_section(section, width) for section in self._plugin.help]
        author = f" The plugin is by {self._plugin.author}." if self._plugin.author else ""
        credit = wrapped(f"The device is by {self._plugin.manufacturer.rstrip('.')}.{author}", width, "muted")
        if self._start is not None:
            self._top, self._start = sum(map(len, sections[: self._start])), None
        return [*(row for section in sections for row in section), *credit]


def _section(section: HelpSection, width: int) -> list[Row]:
    rows = wrapped(section.title, width, "primary bold")
    for before, entry in zip((None, *section.entries), section.entries, strict=False):
        if before and before.type != "subtitle" and entry.type != "item":
            rows.append([])
        rows += _entry(entry, width)
    return [*rows, []]


def _entry(entry: HelpEntry, width: int) -> list[Row]:
    first, other, roles = _ENTRY_STYLES[entry.type]
    lines = wrapped(entry.text, width - len(first), roles)
    return [[(other if index else first, "muted"), *line] for index, line in enumerate(lines)]


def problems_page(path: str, problems: Sequence[Diagnostic]) -> Page:
    def rows(width: int) -> list[Row]:
        found = wrapped(path, width, "muted")
        for problem in problems:
            where = f"line {problem.location.line}: " if problem.location else ""
            found += [[], *wrapped(where + problem.message, width, problem.severity)]
        return found if problems else [*found, [], [("No problems.", "good")]]

    return Page("Problems in the plugin", rows)
