import math

import pytest

from cmaj.dsp.patch.numerals import like_javascript
from cmaj.dsp.patch.parameters import parameters_of
from cmaj.lang.cmajor.ir.types import FLOAT32, INT32
from tests.dsp.patch.described import description, endpoint


def parameter(type_=FLOAT32, **annotation):
    return parameters_of(description(endpoint("p", type_, name="P", **annotation)))[0]


@pytest.mark.parametrize(
    ("annotation", "given", "snapped"),
    [
        ({}, 7, 1),
        ({"min": 1, "max": 10, "step": 2}, 4.9, 4),
        ({"min": 1, "max": 10, "step": 2}, 5, 6),
        ({"min": -9, "max": 9, "step": 2}, -5, -6),
        ({"min": 0, "max": 100, "text": "a|b|c|d|e"}, 80, 100),
        ({"min": 0, "max": 100, "text": "a|b|c|d|e"}, 79, 75),
        ({"max": 100, "text": "a|b|c"}, 50, 2),
        ({"boolean": True}, 0.5, 1),
        ({"min": 1, "max": 7, "step": 2, "discrete": True}, 2.6, 3),
        ({"min": 5, "max": 5}, 1, 5),
        ({"min": 1, "max": -1}, -3, -1),
        ({"init": 0.25}, math.nan, 0.25),
        ({"step": 1e-44}, 0.5, 0.5),
        ({}, 10**400, 1),
    ],
)
def test_snapping(annotation, given, snapped):
    assert parameter(**annotation).snap(given) == snapped


def test_options_of_an_int_are_whole():
    assert [parameter(INT32, min=0, max=5, text="a|b|c").option_value(i) for i in range(3)] == [0, 3, 5]


def test_the_default_is_init_snapped_or_else_the_minimum():
    assert parameter(min=2, max=8, step=2, init=5.2).default == 6
    assert parameter(min=2, max=8).default == 2


@pytest.mark.parametrize(
    ("template", "value", "text"),
    [
        ("", 2, "2.0"),
        ("", 0.1, "0.1"),
        ("%d%", 2.5, "3%"),
        ("%03d", -7, "-007"),
        ("%d", -0.2, "0"),
        ("%f Hz", 440, "440 Hz"),
        ("%2f", 1.239, "1.23"),
        ("%3f", 2, "2.0"),
        ("%+1f dB", 0, "+0.0 dB"),
        ("low | high", 900, "high"),
    ],
)
def test_display_text(template, value, text):
    assert parameter(min=-1000, max=1000, text=template).format(value) == text


def test_text_is_read_as_a_label_or_a_number():
    wave = parameter(text="Sine|Saw|Square", init=1)
    assert [wave.parse(text) for text in (" sQuare ", "0 units", "noise")] == [2, 0, None]
    assert [wave.interpret(junk) for junk in ("noise", None, [2])] == [1, 1, 1]


def test_mid_stands_half_way_along_the_slider():
    cutoff = parameter(min=20, max=20000, mid=1000)
    assert cutoff.value_at(0.5) == pytest.approx(1000)
    assert cutoff.position(cutoff.value_at(0.2)) == pytest.approx(0.2)
    assert (cutoff.value_at(-1), cutoff.value_at(2)) == (20, 20000)


def test_numbers_print_as_javascript_prints_them():
    numbers = [2.0, -0.0, 2.5, 1e20, 1e21, 1e-6, 1e-7, -math.inf, math.nan]
    texts = ["2", "0", "2.5", "100000000000000000000", "1e+21", "0.000001", "1e-7", "-Infinity", "NaN"]
    assert list(map(like_javascript, numbers)) == texts
