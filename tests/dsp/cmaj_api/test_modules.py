"""The modules that need no page, run in the workers' engine."""

import json
import random

import pytest

from cmaj.dsp.patch.endpoints import endpoint_details
from cmaj.dsp.patch.numerals import formatted
from cmaj.dsp.patch.parameters import parameters_of
from cmaj.dsp.worker.modules import Modules
from cmaj.dsp.worker.quickjs import Context
from cmaj.dsp.worker.resources import Resources
from cmaj.lang.cmajor.ir.types import FLOAT32, INT32
from tests.dsp.patch.described import description, endpoint


@pytest.fixture
def run(tmp_path):
    context = Context(Modules(Resources(tmp_path)), {})
    for name in ("cmaj-midi-helpers", "cmaj-event-listener-list", "parameter-range"):
        context.run(f"import('cmaj_api/{name}.js').then((module) => void Object.assign(globalThis, module))")
    return context.run


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("[isNoteOn(0x903c40), isNoteOn(0x903c00), isNoteOff(0x903c00), isNoteOff(0x8f3c40)]", [1, 0, 1, 1]),
        (
            "[0x903c40, 0xc00500, 0xd00500, 0xf20102, 0xf30100, 0xf80000].map(getMessageSize)",
            [3, 2, 2, 3, 2, 1],
        ),
        ("[getChannel1to16(0xef0140), getPitchWheelValue(0xef0140)]", [16, 8193]),
        ("[isAllNotesOff(0xb07b00), isAllSoundOff(0xb07b00), isControllerNumber(0x900700, 7)]", [1, 0, 0]),
        (
            "[getNoteNameWithOctaveNumber(61), getOctaveNumber(60, 4), getNoteNameWithFlats(61)]",
            ["C#3", 4, "Db"],
        ),
        ("[60, 61, 63, 64].map(isAccidental)", [0, 1, 1, 0]),
        ("[7, 39, 3].map(getControllerName)", ["Volume", "Volume (fine)", "3"]),
        ("[printHexMIDIData(0xc00500), getMIDIDescription(0xfa0000)]", ["c0 05", "Start"]),
    ],
)
def test_midi_helpers(run, code, expected):
    assert run(code) == expected


def test_listeners_may_come_and_go_during_a_dispatch(run):
    assert run("""
        const list = new EventListenerList(), heard = [];
        const leaving = (n) => { heard.push(`leaving ${n}`); list.removeEventListener("a", leaving); };
        list.addEventListener("a", leaving);
        list.addSingleUseListener("a", (n) => heard.push(`once ${n}`));
        list.addEventListener("a", (n) => heard.push(`always ${n}`));
        [1, 2].forEach((n) => list.dispatchEvent("a", n));
        [...heard, list.getNumListenersForType("a")]
    """) == ["leaving 1", "once 1", "always 1", "always 2", 1]


def test_controls_snap_place_and_print_values_as_the_host_does(run):
    chance = random.Random(1)
    choices = {
        "min": [-12, 0, 0.5, 20],
        "max": [1, 12, 100, 20000],
        "step": [0.1, 0.25, 1, 3],
        "mid": [0.7, 6, 1000],
        "init": [0.3, 5, 440],
        "text": ["A|B|C", "%d", "%+03d", "%2f", "%f dB"],
        "boolean": [True],
        "discrete": [True],
    }
    for _ in range(400):
        notes = {key: chance.choice(values) for key, values in choices.items() if chance.random() < 0.45}
        info = endpoint("p", chance.choice([FLOAT32, INT32]), name="P", **notes)
        [parameter] = parameters_of(description(info))
        position = chance.random()
        value = parameter.value_at(position)
        *numbers, text = run(f"""{{
            const range = new ParameterRange({json.dumps(endpoint_details(info))});
            [range.initial, range.options, range.valueAt({position}), range.position({value}),
             range.text({value})]
        }}""")
        assert numbers == pytest.approx(
            [parameter.default, parameter.options, value, parameter.position(value)]
        )
        if "text" in notes and parameter.snap(value) == value:
            assert text == parameter.format(value), notes


@pytest.mark.parametrize(("template", "value"), [("%0f", 2.5), ("%+d", -0.25)])
def test_controls_drop_decimals_and_sign_a_zero_as_the_host_does(run, template, value):
    info = {"endpointID": "p", "annotation": {"text": template}}
    assert run(f"new ParameterRange({json.dumps(info)}).text({value})") == formatted(template, value)
