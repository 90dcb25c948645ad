"""Lowers each function once, and remembers the result for as long as the function exists."""

from __future__ import annotations

from typing import NamedTuple
from weakref import WeakKeyDictionary

from ..ir.code import Block, Function
from .effects import Effects, find_effects
from .sequence import sequence


class Lowered(NamedTuple):
    body: Block
    effects: Effects


class Functions:
    def __init__(self) -> None:
        self._lowered: WeakKeyDictionary[Function, Lowered] = WeakKeyDictionary()

    def effects(self, function: Function) -> Effects:
        return self.lower(function).effects

    def adopt(self, function: Function, original: Function) -> None:
        """Takes a function made from the lowered body of `original` as lowered, to save a walk."""
        self._lowered[function] = Lowered(function.body, self.effects(original))

    def lower(self, function: Function) -> Lowered:
        lowered = self._lowered.get(function)
        if lowered is None:
            body, effects = function.body, find_effects(function, function.body, self.effects)
            if body in effects.tangled:
                body = sequence(
                    body, function.span, effects, self.lower, lambda each: self.effects(each).advances
                )
                # Temporaries and expanded calls bring variables of their own.
                effects = find_effects(function, body, self.effects)
            lowered = self._lowered[function] = Lowered(body, effects)
        return lowered
