import contextlib
import copy
import json
import random

import pytest

from cmaj.lang import jsontext
from cmaj.lang.hemiola import Device, EncodeError, PluginError, controls, parse_plugin
from cmaj.lang.hemiola.reading import MAX_CONTROLS, MAX_FINDINGS, read_plugin
from tests.lang.hemiola.plugins import EXAMPLES, REAL, document, made, real_path


def read(value):
    return read_plugin(jsontext.parse(json.dumps(value, indent=1), "p.json"))


def sending(**command):
    return document({"id": "a", "sendCommand": command})


COMMAND = "$.parameters[0].sendCommand"


@pytest.mark.parametrize("name", REAL)
def test_real_plugins_load(name):
    reading = read_plugin(jsontext.parse(real_path(name).read_text("utf-8")))
    assert reading.plugin
    assert bool(reading.diagnostics) == name.endswith("clariimini")


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.json")), ids=lambda path: path.stem)
def test_our_plugins_load_without_a_warning(path):
    assert read_plugin(jsontext.parse(path.read_text("utf-8"))).diagnostics == []


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ([], "$: expected an object, got a list"),
        ({"slug": "a"}, "$: 'name' is missing"),
        (
            document(slug="My Synth"),
            "$.slug: expected a string of small letters, digits, '_' and '-', got 'My Synth'",
        ),
        (document(triggers=[]), "$.triggers: expected a list that is not empty, got []"),
        (document(protocol={"type": "osc"}), "$.protocol.type: 'osc' is not one of cc, mixed, sysex"),
        (
            document({"id": "a", "cc": 128}),
            "$.parameters[0].cc: expected a whole number of at most 127, got 128",
        ),
        (document({"id": "a", "min": "0"}), "$.parameters[0].min: expected a whole number, got a string"),
        (document({"id": "a", "min": 5, "max": 1}), "$.parameters[0]: min (5) is above max (1)"),
        (document({"id": "a"}, {"id": "a"}), "$.parameters[1].id: entry 0 already has the id 'a'"),
        (
            document({"id": "a", "defualt": 1}),
            "$.parameters[0].defualt: the format has no key 'defualt' here (did you mean 'default'?)",
        ),
        (
            document({"id": "a", "sendValueMap": {"x": 1}}),
            "$.parameters[0].sendValueMap: the keys here must be",
        ),
        (sending(type="cv"), f"{COMMAND}.type: 'cv' is not one of cc, cc14, "),
        (sending(type="cc14", ccMsb=32), f"{COMMAND}.ccMsb: expected a whole number of at most 31"),
        (sending(type="sysex", bytes="F0 7G F7"), f"{COMMAND}.bytes: '7G' is not a hex byte"),
        (
            sending(type="sysex", bytes="F0 $V"),
            f"{COMMAND}.bytes: a SysEx frame must start with F0 and end in F7",
        ),
        (
            sending(type="sysex", bytes="F0 $CS F7"),
            f"{COMMAND}: the bytes hold $CS, but no checksum is named",
        ),
        (
            sending(type="multi_sysex", bytes="F0 $P10 F7"),
            f"{COMMAND}: the bytes hold $P10, but paramRefs has 0",
        ),
        (
            sending(type="sysex_map", options={"1": "F0 F7", "2": "F0", "3": "F0"}),
            f"{COMMAND}.options.2: byte 0 (F0)",
        ),
        (
            document(ui={"actions": [{"label": "A", "action": "cc"}]}),
            "$.ui.actions[0]: a 'cc' action needs 'cc'",
        ),
        (
            document(
                protocol={"onConnect": [{"type": "sysex_template", "template": "F0 {{a:ascii99999}} F7"}]}
            ),
            "$.protocol.onConnect[0].template: 100001 bytes is over the limit",
        ),
    ],
)
def test_an_error_gives_the_path_and_the_cause(value, message):
    reading = read(value)
    assert reading.plugin is None
    assert [(each.severity, each.message[: len(message)]) for each in reading.diagnostics] == [
        ("error", message)
    ]


def test_whole_numbers_may_be_written_with_a_point():
    text = (EXAMPLES / "pocket-synth.json").read_text("utf-8")
    with_points = json.dumps(json.loads(text, parse_int=float))
    assert parse_plugin(with_points).presets == parse_plugin(text).presets


def test_an_error_points_at_its_line():
    (problem,) = read(document({"id": "a", "channel": 16})).diagnostics
    assert problem.location.line_text.strip() == '"channel": 16'


def test_each_faulty_parameter_is_reported_up_to_a_limit():
    assert len(read(document({"id": 1}, {"id": "b"}, {"id": 3})).diagnostics) == 2
    assert len(read(document(*[{"id": 1}] * 5000)).diagnostics) == MAX_FINDINGS


def test_too_many_controls_are_refused():
    with pytest.raises(PluginError, match=f"over {MAX_CONTROLS} controls"):
        made({"id": "a"}, controls=[{"type": "knob", "param": "a"}] * (MAX_CONTROLS + 1))


@pytest.mark.parametrize(
    ("control", "cause"),
    [
        ({"type": "fader", "label": "A"}, ".type: 'fader' is not one of"),
        ({"type": "knob", "param": "a", "color": "red"}, ".color: expected a colour"),
        ({"type": "knob", "param": "b"}, ".param: there is no parameter 'b'"),
        ({"type": "text_input", "param": "a"}, ".param: a text_input cannot edit 'a'"),
        ({"type": "action", "label": "A"}, ": an action control needs 'action'"),
        (7, ": expected an object"),
    ],
)
def test_a_flawed_control_is_only_a_warning(control, cause):
    reading = read(document({"id": "a"}, controls=[control, {"type": "knob", "param": "a"}]))
    (problem,) = reading.diagnostics
    assert problem.severity == "warning"
    assert problem.message.startswith(f"$.ui.tabs[0].sections[0].controls[0]{cause}")
    assert len(list(reading.plugin.controls())) == 2


def test_names_that_lead_nowhere_and_ranges_that_do_not_fit_are_warnings():
    parameter = {"id": "a", "max": 200, "cc": 1, "source": "bank", "onSet": [{"param": "b"}]}
    reading = read(document(parameter, presets=[{"name": "P", "values": {"a": 999}}]))
    assert reading.plugin
    assert [each.message.split(": ")[0].rsplit(".", 1)[1] for each in reading.diagnostics] == [
        "source",
        "param",
        "sendCommand",
        "a",
    ]


def test_bad_json_is_a_plugin_error_with_a_place():
    with pytest.raises(PluginError, match=r"p\.json:1:10: error"):
        parse_plugin('{"slug": }', "p.json")


def places(value):
    for key in list(value) if isinstance(value, dict) else range(len(value)):
        yield value, key
        if isinstance(value[key], dict | list):
            yield from places(value[key])


def use_every_part(device):
    for _, control in device.plugin.controls():
        if parameter := device.plugin.parameter.get(control.param):
            controls.choices(control, parameter)
        if control.type == "action":
            with contextlib.suppress(EncodeError):
                device.run(control.as_action())
    for response in device.plugin.protocol.responses:
        device.receive(response.match.data + bytes(12) + b"\xf7")
    for parameter in device.plugin.parameters:
        with contextlib.suppress(EncodeError):
            device.set(parameter.id, "text" if parameter.is_text else parameter.max)
            device.write_all()


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.json")), ids=lambda path: path.stem)
def test_a_damaged_plugin_is_refused_or_works(path):
    original, chance, outcomes = json.loads(path.read_text("utf-8")), random.Random(7), set()
    junk = [
        None,
        True,
        -1,
        0,
        1,
        128,
        2**70,
        0.5,
        "",
        "F0",
        "$V",
        "` - at `$.x`",
        "name",
        [],
        [0],
        {},
        {"1": []},
    ]
    for _ in range(400):
        value = copy.deepcopy(original)
        for holder, key in chance.sample(list(places(value)), chance.randint(1, 2)):
            if isinstance(holder, dict) and chance.random() < 0.2:
                holder[str(chance.choice(junk))] = holder.pop(key, 0)
            else:
                holder[key] = chance.choice(junk)
        reading = read(value)
        outcomes.add(reading.plugin is None)
        assert reading.plugin or reading.diagnostics[0].severity == "error"
        if reading.plugin:
            use_every_part(Device(reading.plugin))
    assert outcomes == {True, False}
