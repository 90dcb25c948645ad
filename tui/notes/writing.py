"""The actions that change a note's own properties."""

from __future__ import annotations

from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING

from ...dsp.failure import Failure
from ...lang.rmt import algebra, instruments, syntax
from ...lang.rmt.edits import shaping
from ...lang.rmt.expression import BASE, ExpressionError, Property
from ..widgets.dialogs import Choice, Picker, Prompt
from . import colours, readout
from .details import TITLES, expression_text
from .listening import Listening
from .prompt import ExpressionPrompt
from .tree import leading_property
from .workspace import Workspace

if TYPE_CHECKING:
    from ..app import Instrument


class Writing:
    SCOPES = ("writing",)

    def __init__(self, app: Instrument, workspace: Workspace, listening: Listening) -> None:
        self._app = app
        self._workspace = workspace
        self._listening = listening

    def edit(self, name: Property) -> None:
        id = self._workspace.cursor
        if id == BASE and name == "duration":
            raise Failure("The base note has no duration.")
        self._app.show(
            ExpressionPrompt(
                self._workspace, name, lambda: self._listening.echo([id] * (name == "frequency"))
            )
        )

    def action_edit(self) -> None:
        workspace = self._workspace
        self.edit(leading_property(workspace.piece.module.entries[workspace.cursor], workspace.by_time))

    def action_frequency(self) -> None:
        self.edit("frequency")

    def action_start(self) -> None:
        self.edit("startTime")

    def action_duration(self) -> None:
        self.edit("duration")

    def action_property(self) -> None:
        entry = self._workspace.piece.module.entries[self._workspace.cursor]
        names: list[Property] = ["tempo", "beatsPerMeasure", "measureLength", "startTime", "frequency"]
        names += ["duration"] if entry.id != BASE else []
        choices = [
            Choice(TITLES[name], partial(self.edit, name), expression_text(entry, name)) for name in names
        ]
        self._app.show(Picker("Edit which property?", choices, start=int(entry.kind == "bar")))

    def _transpose(self, ratio: Fraction) -> None:
        chosen = self._workspace.chosen
        self._workspace.edit("transpose", partial(shaping.transpose, ids=chosen, ratio=ratio))
        self._listening.echo(chosen)

    def action_octave_up(self) -> None:
        self._transpose(Fraction(2))

    def action_octave_down(self) -> None:
        self._transpose(Fraction(1, 2))

    def action_transpose(self) -> None:
        def preview(text: str) -> str:
            return f"{readout.exact(_ratio(text))} is {readout.cents(_ratio(text), 2)} cents"

        hint = "A ratio from 1/16 to 16, such as 3/2 or 80/81."
        self._app.show(Prompt("Transpose by", lambda text: self._transpose(_ratio(text)), "", hint, preview))

    def action_earlier(self) -> None:
        self._workspace.edit("move", partial(shaping.move, ids=self._workspace.chosen, steps=-1))

    def action_later(self) -> None:
        self._workspace.edit("move", partial(shaping.move, ids=self._workspace.chosen, steps=1))

    def action_shorter(self) -> None:
        self._workspace.edit("resize", partial(shaping.resize, ids=self._workspace.chosen, steps=-1))

    def action_longer(self) -> None:
        self._workspace.edit("resize", partial(shaping.resize, ids=self._workspace.chosen, steps=1))

    def action_length(self) -> None:
        place = self._app.keymap.keys("writing", "length").index(self._app.pressed_key)
        beats = shaping.LENGTHS[min(place, len(shaping.LENGTHS) - 1)]
        self._workspace.edit("resize", partial(shaping.set_length, ids=self._workspace.chosen, beats=beats))

    def action_dot(self) -> None:
        self._workspace.edit("dot", partial(shaping.cycle_dots, ids=self._workspace.chosen))

    def action_instrument(self) -> None:
        chosen = self._workspace.chosen

        def choose(name: str | None) -> None:
            self._workspace.edit("set the instrument", partial(shaping.set_instrument, ids=chosen, name=name))
            self._listening.echo(chosen)

        remarks = {
            instruments.PATCH: "the one in the editor",
            "piano": "synthesised",
            "violin": "synthesised",
        }
        choices = [Choice(name, partial(choose, name), remarks.get(name, "")) for name in instruments.NAMES]
        choices.append(Choice("inherit", partial(choose, None), "from the note that its pitch comes from"))
        own = self._workspace.piece.module.entries[self._workspace.cursor].instrument
        start = instruments.NAMES.index(instruments.playing_as(own)) if own else 0
        self._app.show(Picker("Instrument", choices, start))

    def action_color(self) -> None:
        chosen = self._workspace.chosen

        def accept(text: str) -> None:
            if text.strip() and colours.parse(text) is None:
                raise ValueError("That is not a CSS colour.")
            color = text.strip() or None
            self._workspace.edit("set the colour", partial(shaping.set_color, ids=chosen, color=color))

        own = self._workspace.piece.module.entries[self._workspace.cursor].color
        self._app.show(
            Prompt("Colour", accept, own or "", "Such as teal, #ff8800 or rgba(255, 100, 0, 0.7).")
        )


def _ratio(text: str) -> Fraction:
    """Raises ValueError, as a prompt expects."""
    try:
        form = algebra.linear(syntax.parse(text.replace(":", "/")).code) or {}
    except ExpressionError as error:
        raise ValueError(error.message) from None
    ratio = form.get(None)
    widest = shaping.WIDEST_TRANSPOSITION
    if len(form) != 1 or not isinstance(ratio, Fraction) or not Fraction(1, widest) <= ratio <= widest:
        raise ValueError(f"Give a ratio of whole numbers, from 1/{widest} to {widest}.")
    return ratio
