"""The editor: shows one document, and takes the keys and the mouse for it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TypeVar

from textual import events
from textual.timer import Timer

from ...dsp.failure import Failure
from ...lang.cmajor.assist import queries
from ...lang.diagnostics import Diagnostic
from ..widgets.canvas import Canvas, Row, spread, width_of
from ..widgets.listing import WHEEL_ROWS
from . import edits, view
from .buffer import Buffer, Place
from .commands import Commands
from .completion import Completer
from .document import Document
from .find import FindBar
from .highlight import cell_of, column_at
from .motions import Motions, place_left, place_right

T = TypeVar("T")

# The signature is looked up once the cursor has rested this long.
_REST_SECONDS = 0.12
NO_FILE = Document(Path(), "", label="Editor")


class EditorPane(Canvas, can_focus=True):
    LABEL = "Editor"
    JUMP = "e"

    def __init__(self) -> None:
        super().__init__()
        self.document = NO_FILE
        self.problems: Sequence[Diagnostic] = ()  # of this document
        self.find_bar: FindBar | None = None
        self.completer = Completer(self)
        self._parts = [Commands(self), Motions(self), self]
        self._signature: queries.Signature | None = None
        self._rest: Timer | None = None
        self._follows_cursor = True  # until the wheel scrolls away from it
        self._is_dragging = False

    @property
    def buffer(self) -> Buffer:
        return self.document.buffer

    def editable(self) -> Buffer:
        if self.document.is_read_only:
            raise Failure(
                "No file is open." if self.document is NO_FILE else f"{self.document.label} is read-only."
            )
        return self.buffer

    def show_document(self, document: Document) -> None:
        self.document, self._signature = document, None
        self.completer.action_close()

    def key_targets(self) -> list[object]:
        if self.find_bar:
            return [self.find_bar, self.find_bar.field]
        return [self.completer, *self._parts] if self.completer.shown else list(self._parts)

    def type_text(self, text: str) -> None:
        if len(text) == 1:
            edits.type_character(self.editable(), text)
            self.completer.offer()
        else:
            self.editable().insert(text)

    def after_key(self) -> None:
        if self.find_bar:
            self.find_bar.follow_typing()
        self.touched()

    def touched(self) -> None:
        """The text, the cursor or the list of completions has changed."""
        self._follows_cursor = True
        self.completer.follow_cursor()
        self.redraw()
        if self._rest:
            self._rest.stop()
        if self.is_mounted and self.buffer.cursor != (0, 0):
            self._rest = self.set_timer(_REST_SECONDS, self._look_up_signature)

    def ask(self, topic: str, answer: Callable[[T], object], query: Callable[..., T], place: Place) -> None:
        """Puts one of `assist`'s questions about a place in this document."""
        if self.document.path.suffix == ".cmajor":
            source = self.instrument.workspace.source_of(self.document)
            self.instrument.workspace.ask(topic, answer, query, source, self.buffer.offset_of(place))

    def _look_up_signature(self) -> None:
        self.ask(
            "signature", partial(self._show_signature, self.document), queries.signature, self.buffer.cursor
        )

    def _show_signature(self, document: Document, signature: queries.Signature | None) -> None:
        if document is self.document:
            self._signature = signature
            self.redraw()

    def draw(self, width: int, height: int) -> list[Row]:
        if self.document is NO_FILE:
            keymap = self.instrument.keymap
            picker, palette = keymap.label("files", "open"), keymap.label("go", "palette")
            return [[], [(f"  {picker} opens a file, and {palette} lists the examples.", "muted")]]
        buffer, bar, height = self.buffer, self.find_bar, max(1, height - 1)
        if self._follows_cursor:
            view.scroll_to_cursor(buffer, width, height)
        problems = view.problems_by_row(buffer, self.problems)
        suffix, has_cursor = self.document.path.suffix.lower(), self.has_focus and not bar
        rows = view.draw_text(
            buffer, suffix, (width, height), problems, bar.marks if bar else None, has_cursor
        )
        if self.completer.shown and has_cursor and self._follows_cursor:
            self._draw_completions(rows, width)
        foot = bar.draw(width) if bar else self._foot(problems.get(buffer.cursor[0], []), width)
        return [*rows, foot]

    def _draw_completions(self, rows: list[Row], width: int) -> None:
        buffer = self.buffer
        row, column = self.completer.word_start()
        y = row - buffer.top
        below = len(rows) - y - 1
        goes_below = below >= y or below >= len(self.completer.shown) or below > 6
        box = self.completer.draw(below if goes_below else y)
        x = view.gutter_width(buffer) + cell_of(buffer.lines[row], column) - buffer.left - 1
        for at, line in enumerate(box, y + 1 if goes_below else y - len(box)):
            rows[at] = view.overlaid(rows[at], max(0, min(x, width - width_of(line))), line)

    def _foot(self, problems: list[Diagnostic], width: int) -> Row:
        """The most useful thing to say about where the cursor is."""
        remark: Row = []
        if (completion := self.completer.current) and completion.signature:
            remark = [(completion.signature, "muted")]
        elif problems and not (self._signature and self._signature.argument != (0, 0)):
            remark = [(problems[0].message, view.problem_role(problems[:1]))]
        elif self.document.has_conflict:
            remark = [("Changed on disk too. Saving will ask which to keep.", "warning")]
        elif self.document.is_gone:
            remark = [("Gone from the disk. Saving puts it back.", "warning")]
        elif signature := self._signature:
            text, (start, end) = signature.text, signature.argument
            remark = [(text[:start], "muted"), (text[start:end], "accent bold"), (text[end:], "muted")]
            remark.append((f"  {signature.documentation}", "comment"))
        row, column = self.buffer.cursor
        place = f" {'read-only  ' if self.document.is_read_only else ''}{row + 1}:{column + 1} "
        return spread([(" ", ""), *remark], [(place, "muted")], width)

    def _place_under(self, event: events.MouseEvent) -> Place:
        buffer = self.buffer
        row = buffer.clamped((buffer.top + event.y, 0))[0]
        return (row, column_at(buffer.lines[row], event.x - view.gutter_width(buffer) + buffer.left))

    def on_mouse_down(self, event: events.MouseDown) -> None:
        if event.y < self.size.height - 1:
            self.buffer.move(self._place_under(event), select=event.shift)
            self._is_dragging = True
            self.capture_mouse()
            self.touched()
            self._follows_cursor = False  # text that scrolled under the pointer would become selected

    def on_mouse_move(self, event: events.MouseMove) -> None:
        if self._is_dragging:
            self.buffer.move(self._place_under(event), select=True)
            self.touched()
            self._follows_cursor = not 0 <= event.y < self.size.height - 1

    def on_mouse_up(self) -> None:
        self._is_dragging = False
        self.release_mouse()

    def on_click(self, event: events.Click) -> None:
        if event.chain == 2:
            self.buffer.move(place_right(self.buffer, word=True))
            self.buffer.select(place_left(self.buffer, word=True), self.buffer.cursor)
            self.redraw()

    def on_mouse_scroll_down(self) -> None:
        self._wheel(WHEEL_ROWS)

    def on_mouse_scroll_up(self) -> None:
        self._wheel(-WHEEL_ROWS)

    def _wheel(self, rows: int) -> None:
        last = len(self.buffer.lines) - self.size.height + 1
        self.buffer.top, self._follows_cursor = max(0, min(self.buffer.top + rows, last)), False
        self.redraw()
