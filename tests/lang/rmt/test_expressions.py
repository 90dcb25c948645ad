import math
import random
from fractions import Fraction

import pytest

from cmaj.lang.rmt import ModuleError, Surd, limits, numbers, syntax
from cmaj.lang.rmt.expression import ExpressionError
from tests.lang.rmt.pieces import note, piece


def value(text):
    return piece(note(1, "base.f * 2", "3", "(1/4)"), note(2, text)).values[2].frequency


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("0.1 + 0.2", "3/10"),
        ("1 - 2 - 3", "-4"),
        ("12 / 3 / 2", "2"),
        ("-3^2", "-9"),
        ("2^2^3", "256"),
        ("4^-1 * 3", "3/4"),
        ("2^-1^2", "1/2"),
        ("3^1/6", "1/2"),
        ("(5/-4)", "-5/4"),
        ("(-1/4)^2", "1/16"),
        ("(2.5/2)", "5/4"),
        ("--2", "2"),
        ("(27/125)^(2/3)", "9/25"),
        ("(-32)^(1/5)", "-2"),
        ("0^0", "1"),
        ("1^(10^9)", "1"),
        ("(1000003^2)^(1/2)", "1000003"),
        ("((1000003 * 1000033)^3)^(1/3)", "1000036000099"),
        (" [ 1 ] . freq  # an octave, not [9].f\n / 2", "440"),
        ("[0].frequency + [1].s + [1].start + [1].startTime + [1].dur + [1].duration", "899/2"),
        ("base.bpm * beat([1]) + measure(base) + [1].ml + tempo( base )", "126"),
    ],
)
def test_the_short_syntax_is_exact(text, expected):
    assert value(text) == Fraction(expected)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("new Fraction(-3, 4)", "-3/4"),
        ("new Fraction(1).add(2).mul(0.5)", "3/2"),
        ("new Fraction(2).mul(3).pow(2)", "36"),
        ("(new Fraction(5).sub(new Fraction(1).div(2))).neg()", "-9/2"),
        (
            "module.getNoteById( 1 ).getVariable('frequency').div(module.baseNote.getVariable('frequency'))",
            "2",
        ),
        ("new Fraction(60).div(module.findTempo(module.getNoteById(1)))", "1/2"),
        ("module.findMeasureLength(module.baseNote).mul(beatsPerMeasure)", "8"),
        ("tempo", "120"),
    ],
)
def test_legacy_calls_apply_from_left_to_right(text, expected):
    assert value(text) == Fraction(expected)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (" * ".join(["2^(1/12)"] * 12), 2),
        ("2^(1/12) * 2^(11/12)", 2),
        ("(2^(1/12))^12", 2),
        ("6^(1/2) / 2^(1/2) / 3^(1/2)", 1),
        ("8^(1/2) - 2 * 2^(1/2) + 1", 1),
        ("(1 + 2^(1/2))^2 - 2 * 2^(1/2)", 3),
        ("new Fraction(3).pow(new Fraction(1, 13)).pow(13)", 3),
    ],
)
def test_powers_stay_symbolic_until_they_cancel(text, expected):
    assert type(value(text)) is Fraction
    assert value(text) == expected


def test_an_irrational_power_is_held_exactly():
    assert isinstance(value("440 * 2^(7/12)"), Surd)
    assert float(value("440 * 2^(7/12)")) == pytest.approx(440 * 2 ** (7 / 12), rel=1e-15)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2^(2^(1/2))", 2 ** math.sqrt(2)),
        ("1 / (1 + 5^(1/2))", 1 / (1 + math.sqrt(5))),
        ("(1 + 1/10^6)^(10^6)", math.exp(1e6 * math.log1p(1e-6))),
    ],
)
def test_what_cannot_be_exact_is_approximated(text, expected):
    assert isinstance(value(text), float)
    assert value(text) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(
    ("text", "column", "words"),
    [
        ("", 1, "empty"),
        (".5", 1, "starts with a digit"),
        ("5.", 2, "expected an operator"),
        ("1e3", 2, "expected an operator"),
        ("+1", 1, "expected a value"),
        ("2(3)", 2, "expected an operator"),
        ("base.F", 6, "not a property"),
        ("2 * (3 + 1", 5, "never closed"),
        ("2)", 2, "closes nothing"),
        ("2 * ", 4, "missing"),
        ("beat(1)", 1, "beat(base)"),
        ("[70000].f", 1, "65535"),
        ("٣", 1, "expected a value"),
        ("1 + [9].f", 5, "no note 9"),
        ("3 / (1 - 1)", 3, "division by zero"),
        ("0^-1", 2, "division by zero"),
        ("(-4)^(1/2)", 5, "not a real number"),
        ("2^(10^9)", 2, "too large"),
        ("(1/2)^(10^9)", 6, "too small"),
        ("9^9^9^9", 4, "too large"),
        ("2^(1/12 + 10^9)", 2, "too large"),
        ("10^400", 3, "too large"),
        ("1" * 9000, 1, "too large"),
        ("1+" * 5000 + "1", 1, "longer than"),
        ("new Fraction(1, 0)", 17, "division by zero"),
        ("new Fraction(1).mod(2)", 16, "expected .add()"),
        ("module.baseNote.getVariable('pitch')", 30, "not a property"),
        ("new Fraction(1); process.exit()", 16, "expected .add()"),
        ("__import__('os')", 1, "unknown name"),
    ],
    ids=lambda each: str(each)[:24],
)
def test_an_error_names_the_note_the_property_and_the_column(text, column, words):
    with pytest.raises(ModuleError) as caught:
        value(text)
    assert str(caught.value).startswith(f"note 2, frequency, column {column}: ")
    assert words in str(caught.value)


def test_a_fraction_of_any_length_can_be_written_and_read():
    for number in (Fraction(-(81**9000), 80**9001), Fraction(2**4096), Fraction(1 - 2**1025, 7)):
        numerator, _, denominator = numbers.fraction_text(number).partition("/")
        assert numbers.read_decimal(numerator) / numbers.read_decimal(denominator or "1") == number


def test_the_deepest_brackets_that_fit_do_not_overflow_the_stack():
    depth = limits.MAX_EXPRESSION_LENGTH // 2 - 1
    assert value("(" * depth + "7" + ")" * depth) == 7
    assert value("-" * (2 * depth) + "7") == 7
    assert value("(" * 4000 + "new Fraction(7)" + ")" * 4000) == 7


WORDS = ["base.f", "[1].d", "beat([1])", "(3/2)", "2", "0", "0.5", "(-1/3)", "99", *"+-*/^()()"]
LEGACY_WORDS = ["new Fraction(2, 3)", "-2", ".mul(", ".pow(", ".add(", ".neg()", "(", ")", ")", "tempo"]
NOISE = ["#", ".", "[", "]", "'", "module.", "\0", "é", "\n", "base"]


@pytest.mark.parametrize("words", [WORDS, LEGACY_WORDS], ids=["short", "legacy"])
def test_any_text_gives_an_error_or_a_value_that_survives_being_written_out(words):
    choose, sound = random.Random(1), 0
    for _ in range(12_000):
        text = " ".join(choose.choices(words * 5 + NOISE, k=choose.randint(1, 7)))
        try:
            code = syntax.parse(text).code
            expected = value(text)
        except (ExpressionError, ModuleError):
            continue
        sound += 1
        written = value(syntax.write(code))
        assert written == (pytest.approx(expected) if isinstance(expected, float) else expected), text
    assert sound > 500
