import math
import struct

import pytest

from cmaj.dsp.patch import values, wire
from cmaj.dsp.patch.console import console_text
from cmaj.dsp.patch.console import tested_text as exact_text
from cmaj.dsp.patch.endpoints import Purpose, endpoint_details, purpose
from cmaj.lang.cmajor.ir import types as t
from tests.dsp.patch.described import MIDI, endpoint

MIXED = t.Struct("n::Mixed", (("on", t.BOOL), ("big", t.INT64), ("pair", t.Vector(t.COMPLEX32, 2))))


def test_values_are_laid_out_as_c_does():
    value = (True, -5, (1 + 2j, 3 + 4j))
    data = wire.encode(MIXED, value)
    assert data == struct.pack("?q4f", True, -5, 1, 3, 2, 4)
    assert wire.decode(MIXED, data, {}) == value


@pytest.mark.parametrize(
    ("type_", "json", "value"),
    [
        (t.INT32, -2.9, -2),
        (t.INT32, 1e30, 2**31 - 1),
        (t.INT64, math.nan, 0),
        (t.FLOAT32, "0.5", 0.5),
        (t.FLOAT32, 10**400, math.inf),
        (t.BOOL, "true", True),
        (t.Array(t.INT32, 3), [7], (7, 0, 0)),
        (t.Vector(t.INT32, 2), [1, 2, 3], (1, 2)),
        (t.Enumeration("E", ("a", "b")), 99, 1),
        (t.Bounded(4, wraps=True), -1, 3),
    ],
)
def test_json_is_coerced(type_, json, value):
    assert values.from_json(type_, json) == value


@pytest.mark.parametrize(("type_", "json"), [(t.STRING, "text"), (t.INT32, "x"), (MIDI, {"other": 1})])
def test_json_that_cannot_fit_is_refused(type_, json):
    with pytest.raises(values.Mismatch):
        values.from_json(type_, json)


def test_the_closest_of_several_types_is_chosen():
    on, off = (t.Struct(f"notes::{name}", (("pitch", t.FLOAT32),)) for name in ("On", "Off"))
    types = (t.VOID, t.INT32, t.FLOAT32, t.BOOL, on, off)
    sent = [None, 1, 1.5, True, {"pitch": 1}, {"_type": "Off", "pitch": 1}, "2"]
    assert [values.choose(types, value)[0] for value in sent] == [0, 1, 2, 3, 4, 5, 1]


def test_console_text_is_short_for_people_and_exact_for_tests():
    pair = t.Struct("n::S", (("i", t.INT32), ("f", t.FLOAT32)))
    value = values.from_json(pair, {"i": 1, "f": 0.1})
    assert console_text(pair, value) == '{"i":1,"f":0.1}'
    assert exact_text(pair, value) == '{"_objectName":"S","i":1,"f":0.10000000149011612}'


@pytest.mark.parametrize(
    ("info", "expected"),
    [
        (endpoint("console", t.STRING, is_input=False), Purpose.CONSOLE),
        (endpoint("m", MIDI), Purpose.MIDI_IN),
        (endpoint("m", MIDI, t.INT32), Purpose.NONE),
        (endpoint("p", t.BOOL, kind="value", name="P"), Purpose.PARAMETER),
        (endpoint("p", t.BOOL, kind="value"), Purpose.NONE),
        (endpoint("s", t.INT32, kind="stream", name="P"), Purpose.NONE),
        (endpoint("s", t.Vector(t.FLOAT64, 2), kind="stream", is_input=False), Purpose.AUDIO_OUT),
        (endpoint("t", t.Struct("my::OwnTempo", (("bpm", t.FLOAT32),))), Purpose.TEMPO),
        (endpoint("t", t.Struct("my::Speed", (("bpm", t.FLOAT32),))), Purpose.NONE),
    ],
)
def test_purposes(info, expected):
    assert purpose(info) is expected


def test_endpoint_details_keep_the_order_that_views_see():
    details = endpoint_details(endpoint("in", t.Vector(t.FLOAT32, 2), kind="stream", z=1, a="x"))
    assert list(details.items()) == [
        ("endpointID", "in"),
        ("endpointType", "stream"),
        ("dataType", {"type": "vector", "element": {"type": "float32"}, "size": 2}),
        ("annotation", {"z": 1, "a": "x"}),
        ("purpose", "audio in"),
        ("numAudioChannels", 2),
        ("source", "test.cmajor:1:1:"),
    ]
