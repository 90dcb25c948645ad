"""The plan that the audio thread follows to carry state, and what came of it."""

from __future__ import annotations

from array import array
from dataclasses import dataclass

from ..build.library import Pointer, address_of
from ..engine import runtime
from ..engine.instance import Instance
from .matching import RING_WORD, SPAN_WORDS, VERDICT_WORD, Verdict, match
from .rings import find_rings

_ALL_MEMORY = (0, 2**62, 0)


@dataclass(frozen=True, slots=True)
class Reference:
    """A build's state with nothing played into it: after start-up, and after a few silent frames."""

    started: Pointer
    probed: Pointer


@dataclass(frozen=True, slots=True)
class Outcome:
    kept: tuple[str, ...] = ()
    recomputed: tuple[str, ...] = ()
    restarted: tuple[str, ...] = ()


class Plan:
    """Holds all the memory that its `cmaj_plan` points to."""

    def __init__(
        self, old: Instance, before: Reference, new: Instance, after: Reference, is_promotion: bool
    ) -> None:
        """In a promotion the two builds are of the same source, so every difference is the music's."""
        ffi, self._c = runtime.declarations(), runtime.library().functions
        self._matching = match(old.program.description.layout, new.program.description.layout)
        self._spans = array("q", self._matching.spans)
        self._references = before, after
        regions = self._regions(old, new, is_promotion) if self._matching.has_slices else []
        self._tables = (
            ffi.from_buffer(self._spans),
            ffi.new("cmaj_ring[]", self._rings(before)),
            ffi.new("cmaj_region[]", regions),
            ffi.new("int[]", self._matching.maps.tolist()),
        )
        spans, rings, native_regions, maps = self._tables
        tables = (
            ffi.cast("cmaj_span*", spans),
            len(self._matching.pieces),
            rings,
            native_regions,
            len(regions),
            maps,
        )
        self.c = ffi.new("cmaj_plan*", (*tables, before.started, before.probed, after.started, after.probed))
        self.has_edited_values = not is_promotion and self._c.cmaj_plan_judge(self.c) > 0

    def recompute(self, names: set[tuple[str, ...]]) -> None:
        """These variables, each a node's path of names and then its own, start again regardless."""
        for number, piece in enumerate(self._matching.pieces if names else ()):
            name = (*(step for step in piece.node if isinstance(step, str)), piece.field)
            if name in names and piece.column.old.length and not self._spans[number * SPAN_WORDS + RING_WORD]:
                self._spans[number * SPAN_WORDS + VERDICT_WORD] = Verdict.RECOMPUTED

    def rewind_new_nodes(self, new: Instance) -> None:
        self._c.cmaj_plan_rewind(self.c, new.state)

    def edited_values(self, new: Instance) -> int:
        """A hash of what the edit gave another start-up value, as it stands in `new`."""
        return int(self._c.cmaj_plan_digest(self.c, new.state))

    def would_lose_notes(self, with_notes: Instance) -> bool:
        """Whether a note-on, just sent to a started instance, wrote anything that is not carried.

        A node that is only added, or a further voice, is no reason to disturb the notes that sound.
        """
        pieces = self._matching.pieces
        carried = {piece.name for piece in pieces if piece.column.old.length}
        started, now = _view(self._references[1].started), _view(with_notes.state)
        return any(
            piece.new_bytes(started) != piece.new_bytes(now)
            for piece in pieces
            if piece.name and piece.name not in carried
            if self._matching.has_dropped_state or not piece.is_in_new_node
        )

    def outcome(self) -> Outcome:
        """Once it has been applied. A name counts as kept only if every instance of it was."""
        kept: dict[str, None] = {}
        recomputed: dict[str, None] = {}
        restarted: dict[str, None] = {}
        added: dict[str, None] = {}
        for piece, verdict in zip(self._matching.pieces, self._spans[VERDICT_WORD::SPAN_WORDS], strict=True):
            if not piece.name:
                continue
            if not piece.column.old.length:
                added[piece.name] = None
            elif verdict == Verdict.LOST:
                restarted[piece.name] = None
            elif verdict in (Verdict.EDITED, Verdict.RECOMPUTED):
                recomputed[piece.name] = None
            else:
                kept[piece.name] = None
        restarted |= {name: None for name in added if name not in kept and name not in recomputed}
        return Outcome(
            tuple(name for name in kept if name not in recomputed and name not in restarted),
            tuple(name for name in recomputed if name not in restarted),
            tuple(restarted),
        )

    def _rings(self, before: Reference) -> list[tuple[int, int, int, int, int]]:
        pieces = self._matching.pieces
        rings: list[tuple[int, int, int, int, int]] = []
        lengths_served: dict[int, tuple[int, int]] = {}
        for ring in find_rings(pieces, _view(before.started), _view(before.probed)):
            buffer, writer = pieces[ring.buffer].column, pieces[ring.writer]
            lengths = buffer.old.length, buffer.new.length
            if lengths_served.setdefault(ring.writer, lengths) != lengths:
                continue  # one cursor cannot be put right for two different lengths
            old_cursor, new_cursor = (
                writer.old_base + writer.column.old.offset,
                writer.new_base + writer.column.new.offset,
            )
            rings.append((old_cursor, lengths[0], new_cursor, lengths[1], ring.step))
            for number in (ring.buffer, ring.writer, *ring.readers):
                self._spans[number * SPAN_WORDS + RING_WORD] = len(rings)
        return rings

    def _regions(self, old: Instance, new: Instance, is_promotion: bool) -> list[tuple[int, int, int]]:
        ffi = runtime.declarations()
        old_state, new_state = address_of(ffi, old.state), address_of(ffi, new.state)
        if is_promotion:
            # The externals are shared, and the old code stays loaded for the tables inside it.
            new.program.keep(old.program)
            return [(old_state, len(old.state), new_state), _ALL_MEMORY]
        regions = [(old_state + was, size, new_state + now) for was, size, now in self._matching.arrays]
        before, after = (
            each.program.externals.regions if each.program.externals else [] for each in (old, new)
        )
        if [size for _, size in before] == [size for _, size in after]:
            return regions + [(was, size, now) for (was, size), (now, _) in zip(before, after, strict=True)]
        return regions + [(address, size, address) for address, size in set(before) & set(after)]


def _view(state: Pointer) -> memoryview:
    return memoryview(runtime.declarations().buffer(state))
