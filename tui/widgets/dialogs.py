"""Questions put to the user. Show one with `instrument.show(...)`; it answers through a callback.

They are plain objects drawn by one standing overlay, so keys typed ahead are never lost to a widget
that is still being mounted.
"""

from __future__ import annotations

import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from .canvas import Row, fit_row, scrolled, spread
from .field import Field


class Dialog:
    SCOPES: tuple[str, ...] = ("dialog",)
    WIDTH = 64

    def __init__(self, title: str) -> None:
        self.title = title
        self.field: Field | None = None
        self.close: Callable[[], None] = lambda: None  # set by the overlay

    def draw(self, width: int, most_rows: int) -> list[Row]:
        raise NotImplementedError

    def after_key(self) -> None:
        """Called after every key that leaves the dialog open."""

    def click(self, y: int) -> None:
        """Row `y` of the drawing was clicked."""

    def move(self, rows: int) -> None:
        """Move the choice, or scroll."""

    def action_accept(self) -> None:
        self.close()

    def action_cancel(self) -> None:
        self.close()

    def action_up(self) -> None:
        self.move(-1)

    def action_down(self) -> None:
        self.move(1)

    def action_page_up(self) -> None:
        self.move(-10)

    def action_page_down(self) -> None:
        self.move(10)


def wrapped(text: str, width: int, roles: str = "") -> list[Row]:
    return [[(line, roles)] for part in text.splitlines() for line in textwrap.wrap(part, width) or [""]]


class Prompt(Dialog):
    """Asks for a line of text. `accept` and `preview` may raise ValueError to say what is wrong with it."""

    def __init__(
        self,
        title: str,
        accept: Callable[[str], object],
        text: str = "",
        hint: str = "",
        preview: Callable[[str], str] | None = None,
    ) -> None:
        super().__init__(title)
        self.field = self._field = Field(text, selected=True)
        self._accept, self._preview, self._hint = accept, preview, hint
        self._remark, self._remarked_on = (hint, "muted"), ""
        if text:
            self.after_key()

    def after_key(self) -> None:
        if self._field.text == self._remarked_on:
            return
        self._remarked_on = self._field.text
        try:
            self._remark = (
                (self._preview(self._field.text), "accent") if self._preview else (self._hint, "muted")
            )
        except ValueError as error:
            self._remark = (str(error), "error")

    def action_accept(self) -> None:
        try:
            self._accept(self._field.text)
        except ValueError as error:
            self._remark, self._remarked_on = (str(error), "error"), self._field.text
        else:
            self.close()

    def draw(self, width: int, most_rows: int) -> list[Row]:
        return [
            [("› ", "primary"), *self._field.draw(width - 2)],
            *wrapped(self._remark[0], width, self._remark[1]),
        ]


@dataclass(frozen=True, slots=True)
class Choice:
    label: str
    run: Callable[[], object]
    detail: str = ""
    preview: Callable[[], object] | None = None  # run when the choice is merely highlighted


class Picker(Dialog):
    """A list to choose from, narrowed by typing. `typed` offers more choices made from the typed text."""

    WIDTH = 72
    _MOST_CHOICES_SHOWN = 14

    def __init__(
        self,
        title: str,
        choices: Sequence[Choice],
        start: int = 0,
        cancel: Callable[[], object] | None = None,
        typed: Callable[[str], Sequence[Choice]] | None = None,
    ) -> None:
        super().__init__(title)
        self.field = Field()
        self._choices, self._shown = choices, list(choices)
        self._cursor, self._top, self._query = start, 0, ""
        self._cancel, self._typed = cancel, typed

    def after_key(self) -> None:
        if self.field is None or self.field.text == self._query:
            return
        self._query = self.field.text
        ranks = [(rank(self._query, choice.label), choice) for choice in self._choices]
        matches = [(place, choice) for place, choice in ranks if place is not None]
        self._shown = [choice for _, choice in sorted(matches, key=lambda match: match[0])]
        if self._typed and self._query:
            self._shown += self._typed(self._query)
        self._cursor = 0
        self.move(0)

    def move(self, rows: int) -> None:
        if self._shown:
            self._cursor = max(0, min(self._cursor + rows, len(self._shown) - 1))
            if preview := self._shown[self._cursor].preview:
                preview()

    def click(self, y: int) -> None:
        index = self._top + y - 1
        if y >= 1 and index < len(self._shown):
            self._cursor = index
            self.action_accept()

    def action_accept(self) -> None:
        if self._shown:
            self.close()
            self._shown[self._cursor].run()

    def action_cancel(self) -> None:
        self.close()
        if self._cancel:
            self._cancel()

    def draw(self, width: int, most_rows: int) -> list[Row]:
        assert self.field
        height = max(1, min(most_rows - 1, self._MOST_CHOICES_SHOWN))
        count: Row = [(f" {len(self._shown)}", "muted")]
        rows = [spread([("› ", "primary"), *self.field.draw(width - 8)], count, width)]
        return rows + (self._choice_rows(width, height) or [[("  Nothing matches.", "muted")]])

    def _choice_rows(self, width: int, height: int) -> list[Row]:
        self._top = scrolled(self._top, self._cursor, len(self._shown), height)
        rows = []
        for index, choice in enumerate(self._shown[self._top : self._top + height], self._top):
            is_current = index == self._cursor
            label: Row = [
                ("▸ " if is_current else "  ", "accent"),
                (choice.label, "bold" if is_current else ""),
            ]
            detail = fit_row([(choice.detail, "muted")], max(0, width - len(choice.label) - 5))[:1]
            rows.append(
                fit_row(spread(label, [*detail, (" ", "")], width), width, "selection" if is_current else "")
            )
        return rows


def rank(query: str, label: str) -> int | None:
    """How well `label` matches, lowest first; None when the query's letters are not all in it, in order."""
    query, label = query.casefold().strip(), label.casefold()
    if label == query:
        return 0
    if label.startswith(query):
        return 1
    if all(word in label for word in query.split()):
        return 2 if f" {query}" in label else 3
    letters = iter(label)
    return 4 if all(letter in letters for letter in query.replace(" ", "")) else None


class Menu(Picker):
    """A question with a few answers, each also taken by the key of its first letter."""

    WIDTH = 64

    def __init__(self, title: str, question: str, choices: Sequence[Choice]) -> None:
        super().__init__(title, choices)
        self.field = None
        self._question, self._question_rows = question, 0

    def type_text(self, text: str) -> None:
        for index, choice in enumerate(self._choices):
            if choice.label[:1].casefold() == text.casefold():
                self._cursor = index
                self.action_accept()
                return

    def click(self, y: int) -> None:
        super().click(y - self._question_rows + 1)

    def draw(self, width: int, most_rows: int) -> list[Row]:
        rows = [*wrapped(self._question, width)[: max(1, most_rows - len(self._choices) - 1)], []]
        self._question_rows = len(rows)
        return rows + self._choice_rows(width, len(self._choices))


class Confirm(Menu):
    def __init__(self, title: str, question: str, yes: Callable[[], object]) -> None:
        super().__init__(title, question, [Choice("Yes", yes), Choice("No", lambda: None)])


class Page(Dialog):
    """Text to read and scroll. `rows` lays it out for a width."""

    WIDTH = 84

    def __init__(self, title: str, rows: Callable[[int], list[Row]]) -> None:
        super().__init__(title)
        self._rows, self._top = rows, 0

    def move(self, rows: int) -> None:
        self._top += rows

    def draw(self, width: int, most_rows: int) -> list[Row]:
        rows = self._rows(width)
        if len(rows) <= most_rows:
            return rows
        height = most_rows - 1
        self._top = max(0, min(self._top, len(rows) - height))
        below = len(rows) - self._top - height
        return [
            *rows[self._top : self._top + height],
            spread([], [(f"↓ {below} more" if below else "end", "muted")], width),
        ]
