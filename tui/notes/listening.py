"""The actions that make or route sound."""

from __future__ import annotations

from collections.abc import Collection
from functools import partial
from typing import TYPE_CHECKING

from ...dsp.failure import Failure
from ...dsp.midi.protocol import MidiPorts
from ...dsp.sequencer import instruments as patches
from ...dsp.sequencer.messages import (
    Audition,
    ModulePlayback,
    PauseModule,
    PlayModule,
    SetModulePlayback,
    Sound,
)
from ...dsp.sequencer.metre import Metre
from ...dsp.sequencer.score import LATEST_SECONDS, Note, pitch_of
from ...dsp.session.protocol import Open
from ...lang.rmt import instruments
from ...lang.rmt.expression import BASE
from ..features.files import Files
from ..widgets.dialogs import Choice, Picker
from .workspace import Workspace

if TYPE_CHECKING:
    from ..app import Instrument

# An audition is a glance. Longer notes are cut short, and later ones left out.
_AUDITION_SECONDS = 8.0
_MOST_SOUNDS = 512


class Listening:
    SCOPES = ("listening",)

    def __init__(self, app: Instrument, workspace: Workspace) -> None:
        self._app = app
        self._workspace = workspace

    @property
    def _playback(self) -> ModulePlayback:
        return self._app.session.latest(ModulePlayback())

    def action_play(self) -> None:
        is_going = self._playback.playing or self._playback.waiting
        self._app.session.send(PauseModule() if is_going else PlayModule())

    def action_play_from_cursor(self) -> None:
        start = float(self._workspace.piece.values[self._workspace.cursor].start or 0)
        self._app.session.send(PlayModule(min(max(start, 0), LATEST_SECONDS)))

    def action_stop(self) -> None:
        self._app.session.send(PauseModule(rewind=True))

    def action_loop(self) -> None:
        self._app.session.send(SetModulePlayback(looping=not self._playback.looping))

    def action_on_patch(self) -> None:
        self._app.session.send(SetModulePlayback(on_patch=not self._playback.on_patch))

    def action_audition(self) -> None:
        if not self.audition(self._workspace.chosen):
            raise Failure("There is nothing to hear in that.")

    def echo(self, ids: Collection[int]) -> None:
        """Lets an edit be heard, unless the module is playing anyway."""
        if not self._playback.playing:
            self.audition(ids)

    def audition(self, ids: Collection[int]) -> bool:
        wanted = set(ids)
        notes = [note for note in self._workspace.score.notes if note.id in wanted]
        base = self._workspace.shown.values[BASE]
        if wanted == {BASE} and base.frequency and float(base.frequency) > 0:
            instrument = instruments.playing_as(base.instrument or "")
            notes = [Note(0, Metre.of(base).beat_seconds, pitch_of(float(base.frequency)), instrument)]
        sounds = [
            Sound(note.start - first.start, min(note.end - first.start, _AUDITION_SECONDS), *note[2:4])
            for first in notes[:1]
            for note in notes[:_MOST_SOUNDS]
            if note.start - first.start < _AUDITION_SECONDS
        ]
        self._app.session.send(Audition(tuple(sounds)))
        return bool(sounds)

    def action_midi_out(self) -> None:
        def choose(port: str) -> None:
            self._app.session.send(SetModulePlayback(port=port))

        ports = self._app.session.latest(MidiPorts()).names("out")
        if not ports and not self._playback.port:
            raise Failure("There is no MIDI output. `cmaj-tui doctor` says why.")
        choices = [Choice(port, partial(choose, port), "MPE") for port in ports]
        self._app.show(
            Picker("Send the notes to", [Choice("The instruments", partial(choose, "")), *choices])
        )

    def action_live_code(self) -> None:
        name = self._workspace.piece.values[self._workspace.cursor].instrument
        if name is None:
            raise Failure("Only a note has an instrument.")
        if (name := instruments.playing_as(name)) != instruments.PATCH:
            manifest = patches.editable_patch_of(name)
            self._app.session.send(Open(str(manifest)))
            self._app.feature(Files).edit(manifest.with_suffix(".cmajor"))
            self._app.say(f"This is your own copy of {name}. Save, and the notes play it.")
        self._app.show_tab(self._app.patch_tab)
