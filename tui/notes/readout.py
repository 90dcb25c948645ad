"""Values as a musician reads them: ratios, hertz, cents, note names and beats."""

from __future__ import annotations

import math
from fractions import Fraction

from ...dsp.sequencer.score import pitch_of
from ...lang.rmt import algebra, numbers, syntax
from ...lang.rmt.evaluation import Evaluation
from ...lang.rmt.expression import BASE, Property
from ...lang.rmt.numbers import NumberError, Surd, Value

_NAMES = ("C", "C♯", "D", "E♭", "E", "F", "F♯", "G", "A♭", "A", "B♭", "B")

# No column is wide enough for a longer number, and turning a huge one into digits is slow.
_LONGEST_SHOWN_BITS = 80


def exact(value: Value | None, width: int = 24) -> str:
    """As a fraction or a power if that fits, else as a decimal marked as near."""
    if value is None:
        return ""
    if not isinstance(value, float) and all(
        max(map(int.bit_length, factor.as_integer_ratio())) < _LONGEST_SHOWN_BITS
        for _, factor in numbers.terms(value)
    ):
        if isinstance(value, Surd):
            text = syntax.write(algebra.constant(value)).replace(" * ", "·")
        else:
            text = numbers.fraction_text(value)
        if len(text) <= width:
            return text
    return "≈" + decimal(float(value), min(width - 1, 8))


def decimal(number: float, width: int) -> str:
    """As many digits as fit."""
    texts = [f"{number:.{digits}g}".replace("e+", "e") for digits in range(max(1, width - 1), 0, -1)]
    whole = [f"{number:.0f}"] if abs(number) >= 100 else []
    plain = [text for text in texts if "e" not in text]
    return next((text for text in (*plain, *whole, *texts) if len(text) <= width), texts[-1])


def ratio(piece: Evaluation, id: int, against: int = BASE) -> Value | None:
    return _quotient(piece.values[id].frequency, piece.values[against].frequency)


def cents(interval: Value | None, digits: int = 1) -> str:
    if interval is None or float(interval) <= 0:
        return ""
    return f"{round(1200 * math.log2(float(interval)), digits) + 0:.{digits}f}"


def note_name(hertz: Value | None) -> str:
    """The nearest note of equal temperament, and the cents away from it."""
    if hertz is None or not 1 < float(hertz) < 1e5:
        return ""
    pitch = pitch_of(float(hertz))
    key = round(pitch)
    off = round(100 * (pitch - key))
    return f"{_NAMES[key % 12]}{key // 12 - 1}" + (f"{off:+}¢" if off else "")


def start_in_beats(piece: Evaluation, id: int) -> Value | None:
    start, base = piece.values[id].start, piece.values[BASE]
    return None if start is None else _quotient(numbers.subtract(start, base.start or Fraction(0)), base.beat)


def length_in_beats(piece: Evaluation, id: int) -> Value | None:
    values = piece.values[id]
    length = values.measure_length if piece.module.entries[id].kind == "bar" else values.duration
    return _quotient(length, piece.values[BASE].beat)


def beats(value: Value | None, width: int) -> str:
    """Quarters read best as decimals, which line up by size; triplets stay fractions."""
    if isinstance(value, Fraction) and value.denominator in (2, 4) and abs(value) < 10 ** (width - 3):
        return f"{float(value):.2f}".rstrip("0")
    return exact(value, width)


def described(piece: Evaluation, id: int, name: Property) -> str:
    """One property's value, in every unit that helps."""
    value = piece.values[id].of(name)
    if value is None:
        return ""
    number = decimal(float(value), 8)
    if name == "frequency":
        interval = ratio(piece, id) if id != BASE else None
        relation = [f"{exact(interval)} of base", f"{cents(interval, 2)}¢"] if cents(interval) else []
        return "  ".join(filter(None, [f"{number} Hz", *relation, note_name(value)]))
    if name == "startTime":
        return f"{number} s  beat {beats(start_in_beats(piece, id), 12)}"
    if name in ("duration", "measureLength"):
        count = beats(_quotient(value, piece.values[BASE].beat), 12)
        return f"{number} s  {count} beat{'' if count == '1' else 's'}"
    return f"{exact(value)} beats a {'minute' if name == 'tempo' else 'measure'}"


def _quotient(value: Value | None, unit: Value | None) -> Value | None:
    if value is None or unit is None:
        return None
    try:
        quotient = numbers.divide(value, unit)
        numbers.check_range(quotient)
    except NumberError:
        return None
    return quotient
