"""Renders a module as fast as it will go, with one renderer for each instrument that it uses."""

from __future__ import annotations

from functools import partial

from ...lang.rmt import instruments as names
from ...lang.rmt.evaluation import Evaluation
from ..failure import Failure
from ..offline import Renderer
from ..patch.building import BuiltPatch, build_patch
from ..patch.inputs import pack_midi
from ..patch.manifest import read_manifest
from . import instruments
from .destination import Destination
from .player import Cut, Player
from .playhead import Playhead
from .score import Score
from .voicing import Event, voicing_for

# The built-in instruments release within each note. Another patch gets this long to ring out.
PATCH_TAIL_SECONDS = 2.0


class ModuleRenderer:
    """`patch` plays the notes whose instrument is "patch", or every note if there are none such.

    Raises `Failure`.
    """

    def __init__(
        self,
        piece: Evaluation,
        rate: int,
        channels: int = 2,
        block_size: int = 512,
        patch: Renderer | None = None,
    ) -> None:
        score = Score.of(piece)
        if names.PATCH in score.instruments and not patch:
            raise Failure(f'some notes have the instrument "{names.PATCH}": name one with --patch')
        self.frame = 0
        self._channels = channels
        self._renderers = {names.PATCH: patch} if patch else {}
        if not patch or names.PATCH in score.instruments:
            for name in sorted(score.instruments - {names.PATCH}):
                self._renderers[name] = Renderer(_build(name, rate), 0, channels, block_size)
        self._destinations = {name: _destination(each) for name, each in self._renderers.items()}
        playhead = Playhead(0, 0.0, rate)
        self.length = playhead.frame_of(score.length + (PATCH_TAIL_SECONDS if patch else 0))
        self._player = Player(self, 0)
        self._player.follow(score, playhead, 0)

    @property
    def engine_seconds(self) -> float:
        return sum(renderer.engine_seconds for renderer in self._renderers.values())

    def render(self, frames: int) -> bytes:
        """The next `frames`, as interleaved float32."""
        import numpy

        self._player.queue(self.frame, self.frame + frames)
        mix = numpy.zeros(frames * self._channels, numpy.float32)
        for renderer in self._renderers.values():
            mix += numpy.frombuffer(renderer.render(frames), numpy.float32)
        self.frame += frames
        return mix.tobytes()

    def warnings(self) -> list[str]:
        """About the notes so far that could not be played as written."""
        return [f"{name}: {text}" for name, each in self._destinations.items() for text in each.shortfalls()]

    def close(self) -> None:
        for renderer in self._renderers.values():
            renderer.close()

    # What a player needs of its stage

    def destination(self, instrument: str) -> Destination:
        return self._destinations.get(instrument) or self._destinations[names.PATCH]

    def cancel(self, group: int, since: int) -> Cut:
        return Cut(since, since)


def _build(instrument: str, rate: int) -> BuiltPatch:
    return build_patch(read_manifest(instruments.patch_of(instrument)), rate)


def _destination(renderer: Renderer) -> Destination:
    voicing = voicing_for(renderer.patch.description)
    if not voicing:
        raise Failure(f"{renderer.patch.manifest.name} takes neither MIDI nor std::notes events")

    def send(event: Event, frame: int, group: int) -> bool:
        if isinstance(event, bytes):
            renderer.midi_at(frame, pack_midi(event))
        else:
            renderer.at(frame, partial(renderer.send, event))
        return True

    return Destination(voicing, send, renderer.patch.rate)
