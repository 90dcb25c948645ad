"""MIDI learn: controllers that move parameters, without making them jump."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from .protocol import Learned, Target
from .wire import ALL_SOUND_OFF, CONTROL

# A controller this near to its parameter has reached it: two of its steps.
_NEAR = 2 / 127


@dataclass(frozen=True, slots=True)
class Knob:
    """A parameter as it is now, with its range laid out from 0 to 1."""

    position: float
    snap: Callable[[float], float]
    """Where the parameter would stand after a move to a position."""
    move: Callable[[float], None]


@dataclass(slots=True)
class _Takeover:
    last: float | None = None
    """Where the controller was."""
    left_at: float | None = None
    """Where it left the parameter. Once something else moves that, it has to be reached again."""

    def follow(self, position: float, current: float, knob: Knob) -> float | None:
        """Where the parameter goes from `current`, if the controller has hold of it."""
        last, self.last = self.last, position
        snapped = knob.snap(position)
        has_crossed = last is not None and min(last, position) <= current <= max(last, position)
        is_held = (
            current == self.left_at or has_crossed or snapped == current or abs(position - current) <= _NEAR
        )
        self.left_at = snapped if is_held else None
        return self.left_at


class Controllers:
    def __init__(self, knob_of: Callable[[Target], Knob | None]) -> None:
        self.learning: Target | None = None
        self.learned: tuple[Learned, ...] = ()
        self.waiting: dict[Target, int] = {}
        self._knob_of = knob_of
        self._by_message: dict[bytes, list[tuple[Target, _Takeover]]] = {}

    def replace(self, learned: tuple[Learned, ...]) -> None:
        before = {
            (start, target): state for start, found in self._by_message.items() for target, state in found
        }
        table: dict[bytes, list[tuple[Target, _Takeover]]] = {}
        for each in learned:
            start = bytes((CONTROL | each.channel, each.cc))
            table.setdefault(start, []).append((each.target, before.get((start, each.target)) or _Takeover()))
        self.learned, self._by_message, self.waiting = learned, table, {}

    def forget(self, target: Target) -> None:
        self.replace(tuple(each for each in self.learned if each.target != target))

    def wants(self, data: bytes) -> bool:
        """Whether this message is ours rather than the patch's. Any thread may ask."""
        return data[:2] in self._by_message or (self.learning is not None and _is_learnable(data))

    def take(self, messages: list[bytes]) -> None:
        """Each parameter moves once, to where the last of its messages leaves it."""
        knobs: dict[Target, Knob | None] = {}
        moves: dict[Target, tuple[float, float]] = {}
        for data in messages:
            if self.learning and _is_learnable(data):
                others = (each for each in self.learned if each.target != self.learning)
                self.replace((*others, Learned(self.learning, data[0] & 0x0F, data[1])))
                self.learning = None
            for target, takeover in self._by_message.get(data[:2], ()):
                if target not in knobs:
                    knobs[target] = self._knob_of(target)
                if (knob := knobs[target]) is None:
                    continue
                position, current = data[2] / 127, moves[target][1] if target in moves else knob.position
                if (snapped := takeover.follow(position, current, knob)) is None:
                    self.waiting[target] = 1 if position < current else -1
                else:
                    self.waiting.pop(target, None)
                    moves[target] = (position, snapped)
        for target, (position, _) in moves.items():
            if knob := knobs[target]:
                knob.move(position)


def _is_learnable(data: bytes) -> bool:
    """Controllers from 120 up are commands, such as All Notes Off."""
    return data[0] & 0xF0 == CONTROL and data[1] < ALL_SOUND_OFF
