"""What the session and its clients say about the open module.

The session holds the module. Each client keeps a copy, to preview and undo edits without waiting,
and every change of content has a random `revision`, so that a copy that fell behind is noticed.
"""

from __future__ import annotations

from typing import Annotated

from msgspec import Meta, Struct

from ...lang.diagnostics import Diagnostic
from ..session.messages import Message, State
from ..session.protocol import Seconds


class ModuleStatus(State, frozen=True):
    path: str = ""
    has_content: bool = False  # not until the file has once been free of errors
    diagnostics: tuple[Diagnostic, ...] = ()  # of the file as it was last read
    unsaved: bool = False
    hazard: str = ""  # what a save would destroy, if anything


class ModuleContent(Message, frozen=True):
    """The whole module, sent when a client attaches, or when it changes other than by that client."""

    opening: int  # differs when it is another module
    revision: int
    text: str
    cause: str  # a label for undo


class EditModule(Message, frozen=True):
    """Refused, and answered with `ModuleContent`, unless `before` is the session's revision."""

    before: int
    after: int
    change: str  # from `changes.describe`


class ModuleSaved(Message, frozen=True):
    """The client has written the module to `path`, which is the open file from now on."""

    path: str


class RevertModule(Message, frozen=True):
    """Takes the file's content in place of the unsaved edits."""


class PlayModule(Message, frozen=True):
    """Starts the transport once the instruments are built: from `seconds`, or else where it paused."""

    seconds: Annotated[float, Meta(ge=0, le=1e9)] | None = None


class PauseModule(Message, frozen=True):
    rewind: bool = False


class SetModulePlayback(Message, frozen=True):
    looping: bool | None = None
    on_patch: bool | None = None  # every note plays the editor's patch
    port: str | None = None  # every note goes to this MIDI output instead; "" for none


class ModulePlayback(State, frozen=True):
    """At `time`, on the scale of `time.monotonic()`, the playhead is at `seconds` and moves at `speed`."""

    playing: bool = False
    waiting: bool = False  # for an instrument to be built
    seconds: float = 0
    time: float = 0
    speed: float = 0
    length: float = 0
    looping: bool = False
    on_patch: bool = False
    port: str = ""

    def position_at(self, time: float) -> float:
        seconds = self.seconds + max(0, time - self.time) * self.speed
        return seconds % self.length if self.looping and self.length else min(seconds, self.length)


class Sound(Struct, frozen=True):
    start: Seconds
    end: Seconds
    pitch: Annotated[float, Meta(ge=-1e5, le=1e5)]
    instrument: str


class Audition(Message, frozen=True):
    """Plays `sounds` now, beside whatever else plays, in place of the previous audition."""

    sounds: tuple[Sound, ...]
