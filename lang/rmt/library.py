"""Small modules to drop on a note. Each is built from a row of ratios, over whatever it lands on."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache

from .expression import BASE, Property
from .module import Entry, Module
from .syntax import parse, write


@dataclass(frozen=True, slots=True)
class Item:
    category: str
    name: str
    summary: str
    module: Module


_INTERVALS = {
    "syntonic comma": "81/80",
    "diatonic semitone": "16/15",
    "minor whole tone": "10/9",
    "major whole tone": "9/8",
    "septimal whole tone": "8/7",
    "septimal minor third": "7/6",
    "minor third": "6/5",
    "neutral third": "11/9",
    "major third": "5/4",
    "Pythagorean major third": "81/64",
    "septimal major third": "9/7",
    "perfect fourth": "4/3",
    "eleventh harmonic": "11/8",
    "septimal tritone": "7/5",
    "augmented fourth": "45/32",
    "perfect fifth": "3/2",
    "minor sixth": "8/5",
    "thirteenth harmonic": "13/8",
    "major sixth": "5/3",
    "harmonic seventh": "7/4",
    "minor seventh": "9/5",
    "major seventh": "15/8",
    "octave": "2",
}

# As harmonics, lowest first.
_CHORDS = {
    "major": (4, 5, 6),
    "minor": (10, 12, 15),
    "septimal minor": (6, 7, 9),
    "diminished": (5, 6, 7),
    "augmented": (16, 20, 25),
    "suspended second": (8, 9, 12),
    "suspended fourth": (6, 8, 9),
    "major sixth": (12, 15, 18, 20),
    "major seventh": (8, 10, 12, 15),
    "minor seventh": (10, 12, 15, 18),
    "harmonic seventh": (4, 5, 6, 7),
    "harmonic ninth": (4, 5, 6, 7, 9),
}

# Each root is a step from the one before, so a progression can drift as singers would.
_PROGRESSIONS = {
    "I IV V I": (("1", "major"), ("4/3", "major"), ("9/8", "major"), ("2/3", "major")),
    "ii V I": (("9/8", "minor seventh"), ("2/3", "harmonic seventh"), ("4/3", "major seventh")),
    "I V vi IV": (("1", "major"), ("3/4", "major"), ("10/9", "minor"), ("4/5", "major")),
    "Andalusian cadence": (("1", "minor"), ("9/10", "major"), ("8/9", "major"), ("15/16", "major")),
    "plagal cadence": (("4/3", "major"), ("3/4", "major")),
    "comma pump": (("1", "major"), ("5/6", "minor"), ("4/3", "minor"), ("2/3", "major"), ("4/3", "major")),
}

_SCALES = {
    "just major": "1 9/8 5/4 4/3 3/2 5/3 15/8 2",
    "just minor": "1 9/8 6/5 4/3 3/2 8/5 9/5 2",
    "just pentatonic": "1 9/8 5/4 3/2 5/3 2",
    "Pythagorean": "1 9/8 81/64 4/3 3/2 27/16 243/128 2",
    "harmonics 8 to 16": "1 9/8 5/4 11/8 3/2 13/8 7/4 15/8 2",
}

# The interval that is divided, and into how many steps.
_EQUAL_TUNINGS = {
    "12-tone equal": (2, 12),
    "19-tone equal": (2, 19),
    "22-tone equal": (2, 22),
    "31-tone equal": (2, 31),
    "Bohlen-Pierce": (3, 13),
}

_COLORS = ("#e8a33d", "#4fb6a5", "#7f9cf5", "#e0719a", "#9ac44f")


@cache
def items() -> tuple[Item, ...]:
    return (*_intervals(), *_chords(), *_progressions(), *_tunings())


def blank() -> Module:
    """A module with nothing but a base: middle C in just intonation under A = 440."""
    base: dict[Property, str] = {"frequency": "264", "startTime": "0", "tempo": "100", "beatsPerMeasure": "4"}
    return Module({BASE: Entry(BASE, {name: parse(text) for name, text in base.items()})})


def _intervals() -> Iterator[Item]:
    for name, ratio in _INTERVALS.items():
        note = _note(1, "base.t", "beat(base)", _above("base", Fraction(ratio)), 0)
        yield Item("interval", name, ratio, blank().changed([note]))


def _chords() -> Iterator[Item]:
    for name, harmonics in _CHORDS.items():
        notes = _chord(1, "base.t", "base.f", harmonics, 1)
        yield Item("chord", name, ":".join(map(str, harmonics)), blank().changed(notes))


def _progressions() -> Iterator[Item]:
    for name, steps in _PROGRESSIONS.items():
        notes: list[Entry] = []
        start, previous = "base.t", "base"
        for number, (step, chord) in enumerate(steps):
            root = len(notes) + 1
            notes += _chord(root, start, _above(previous, Fraction(step)), _CHORDS[chord], number)
            start, previous = f"[{root}].t + [{root}].d", f"[{root}]"
        summary = "roots by " + " ".join(step for step, _ in steps)
        yield Item("progression", name, summary, blank().changed(notes))


def _tunings() -> Iterator[Item]:
    for name, ratios in _SCALES.items():
        yield Item("tuning", name, ratios, _run([_above("base", Fraction(each)) for each in ratios.split()]))
    for name, (interval, count) in _EQUAL_TUNINGS.items():
        step = f"{interval}^(1/{count})"
        pitches = ["base.f", *(f"[{id}].f * {step}" for id in range(1, count + 1))]
        yield Item("tuning", name, f"steps of {step}", _run(pitches))


def _run(pitches: Sequence[str]) -> Module:
    starts = ["base.t", *(f"[{id}].t + [{id}].d" for id in range(1, len(pitches)))]
    return blank().changed(
        _note(index + 1, starts[index], "beat(base) * (1/2)", pitch, 2) for index, pitch in enumerate(pitches)
    )


def _chord(root: int, start: str, pitch: str, harmonics: Sequence[int], color: int) -> list[Entry]:
    notes = [_note(root, start, "beat(base) * 2", pitch, color)]
    for id, harmonic in enumerate(harmonics[1:], root + 1):
        above = _above(f"[{root}]", Fraction(harmonic, harmonics[0]))
        notes.append(_note(id, f"[{root}].t", f"[{root}].d", above, color))
    return notes


def _above(target: str, ratio: Fraction) -> str:
    return f"{target}.f" if ratio == 1 else f"{write((ratio,))} * {target}.f"


def _note(id: int, start: str, duration: str, frequency: str, color: int) -> Entry:
    return Entry(
        id,
        {"startTime": parse(start), "duration": parse(duration), "frequency": parse(frequency)},
        _COLORS[color % len(_COLORS)],
    )
