import pytest

from cmaj.lang.hemiola import EncodeError
from cmaj.lang.hemiola.device import Wait
from tests.lang.hemiola.plugins import hexes, made


def cc(name, number, **fields):
    return {"id": name, "sendCommand": {"type": "cc", "cc": number}, **fields}


def line(*numbers):
    return dict(zip(("inputMin", "inputMax", "outputMin", "outputMax"), numbers, strict=True))


def run(steps, *parameters, **values):
    device = made(*parameters, ui={"actions": [{"label": "Go", "action": "sequence", "steps": steps}]})
    for name, value in values.items():
        device.set(name, value)
    return device.run(device.plugin.ui.actions[0])


CC14 = {"type": "cc14", "ccMsb": 9, "exactPairs": {"12": {"msb": 12, "lsb": 102}}}
PAIR14 = {
    "type": "cc_pair_14bit",
    "cc1": 20,
    "cc1ValueLsb": 1,
    "cc1ValueMsb": 2,
    "cc2": 21,
    "min": 0,
    "max": 9000,
}
SEQUENCE = {"type": "cc_sequence", "messages": [{"cc": 102, "value": 30}, {"cc": 102, "useParam": True}]}
MAP = {"type": "sysex_map", "options": {"0": "F0 7D 10 00 F7", "1": "f0 0x7d 10 1 F7"}}


@pytest.mark.parametrize(
    ("command", "value", "expected"),
    [
        ({"type": "cc", "cc": 7, "channel": 9}, 100, "B9 07 64"),
        ({"type": "cc", "cc": 7, "transform": line(0, 4, 10, 0)}, 1, "B0 07 08"),
        ({"type": "program_change"}, 5, "C0 05"),
        ({"type": "nrpn", "nrpnMsb": 1, "nrpnLsb": 8}, 3, "B0 63 01, B0 62 08, B0 06 03"),
        ({"type": "cc_pair", "cc1": 104, "cc1Value": 61, "cc2": 105}, 9, "B0 68 3D, B0 69 09"),
        (SEQUENCE, 4, "B0 66 1E, B0 66 04"),
        (CC14, 12, "B0 09 0C, B0 29 66"),
        (CC14 | {"ccLsb": 50}, 127, "B0 09 7F, B0 32 7F"),
        (PAIR14, 300, "B0 14 01, B0 15 2C, B0 14 02, B0 15 02"),
        (PAIR14, 16000, "B0 14 01, B0 15 28, B0 14 02, B0 15 46"),
        (
            {"type": "cc_index_toggle", "cc": 0, "baseIndexOn": 16, "baseIndexOff": 32, "bitCount": 3},
            0b101,
            "B0 10 00, B0 21 00, B0 12 00",
        ),
        (MAP, 1, "F0 7D 10 01 F7"),
        (MAP, 2, ""),
        ({"type": "sysex", "bytes": "F0 7D $N0 $N1 $N2 $N3 F7"}, 0x1A2B, "F0 7D 01 0A 02 0B F7"),
        ({"type": "sysex", "bytes": "F0 7D $V F7", "checksum": "ae01"}, 1, "F0 7D 01 12 F7"),
        ({"type": "multi_sysex", "bytes": "F0 7D $V $P0 F7", "paramRefs": ["other"]}, 1, "F0 7D 01 2A F7"),
    ],
)
def test_each_command_gives_its_messages(command, value, expected):
    device = made({"id": "p", "max": 16383, "sendCommand": command}, {"id": "other", "default": 42})
    assert ", ".join(hexes(device.set("p", value))) == expected


def test_the_channel_is_the_commands_then_the_parameters_then_the_protocols():
    own = {"id": "a", "channel": 2, "sendCommand": {"type": "cc", "cc": 1, "channel": 0}}
    device = made(own, cc("b", 1, channel=2), {"id": "c", "cc": 1}, protocol={"channel": 5})
    assert [message[0] for message in device.write_all()] == [0xB0, 0xB2, 0xB5]


def test_a_value_is_clamped_then_mapped_or_else_inverted_and_offset():
    device = made(cc("p", 1, min=-2, max=8, valueInvert=True, valueOffset=-10, sendValueMap={"8": 99}))
    assert [device.set("p", value)[0][2] for value in (-50, 1, 50)] == [18, 15, 99]


def test_an_edit_that_cannot_be_sent_changes_nothing():
    device = made(cc("a", 1, onSet=[{"param": "b", "value": 200}]), cc("b", 2, max=300))
    with pytest.raises(EncodeError, match="'b' = 200 cannot be sent"):
        device.set("a", 5)
    assert device.values == {"a": 0, "b": 0}


def test_rules_follow_the_command_in_order_and_may_pulse_a_target():
    rules = [{"param": "b", "value": 1}, {"param": "c"}, {"param": "b", "value": 0}]
    first = cc("a", 1, onSetByValue={"7": [{"param": "c", "value": 9}]}, onSet=rules)
    device = made(first, cc("b", 2), cc("c", 3))
    assert hexes(device.set("a", 7)) == ["B0 01 07", "B0 02 01", "B0 03 07", "B0 02 00", "B0 03 09"]
    assert len(device.set("a", 6)) == 4


def test_a_loop_of_rules_ends_and_keeps_the_users_value():
    device = made(cc("a", 1, onSet=[{"param": "b"}]), cc("b", 2, onSet=[{"param": "a", "value": 0}]))
    assert hexes(device.set("a", 7)) == ["B0 01 07", "B0 02 07"]
    assert device.values["a"] == 7


def test_parameters_that_all_set_each_other_do_not_explode():
    names = [f"p{index}" for index in range(30)]
    device = made(*(cc(name, 1, onSet=[{"param": other} for other in names]) for name in names))
    assert len(device.set("p0", 3)) < 30 * 30
    assert set(device.values.values()) == {3}


def test_an_endless_chain_of_rules_is_refused():
    device = made(*({"id": f"p{index}", "onSet": [{"param": f"p{index + 1}"}]} for index in range(2000)))
    with pytest.raises(EncodeError, match="too many"):
        device.set("p0", 1)
    assert device.values["p0"] == 0


def test_rules_that_multiply_a_long_frame_are_refused():
    long = {"id": "b", "sendCommand": {"type": "sysex", "bytes": f"F0 {'00 ' * 20_000}F7"}}
    with pytest.raises(EncodeError, match="over the limit"):
        made({"id": "a", "onSet": [{"param": "b"}] * 5000}, long).set("a", 1)


def test_write_all_under_the_cc_protocol_sends_only_controllers():
    program = {"id": "program", "sendCommand": {"type": "program_change"}}
    assert hexes(made({"id": "a", "cc": 7}, program, protocol={"type": "cc"}).write_all()) == ["B0 07 00"]


def test_a_preset_may_be_partial_and_fires_no_rule():
    device = made(cc("a", 1, onSet=[{"param": "b"}]), cc("b", 2, default=4))
    assert hexes(device.load({"a": 9, "gone": 1})) == ["B0 01 09"]
    assert [(preset.name, preset.values) for preset in device.presets] == [("Default", {"a": 0, "b": 4})]


def test_text_obeys_its_rules_and_is_padded_into_a_frame():
    name = {"id": "name", "valueType": "string", "stringRules": {"maxLength": 4, "uppercase": True}}
    step = {"type": "sysex_template", "template": "F0 04 26 {{name:ascii13}} 00 {{absent:ascii1}} F7"}
    assert run([step], name, name="cöoo\tler") == [b"\xf0\x04\x26COOL" + b" " * 9 + b"\x00 \xf7"]


def test_every_kind_of_step_is_rendered_in_order():
    steps = [
        {"bytes": "F0 7D F7 B0 01 02"},
        {"type": "send_param", "param": "a"},
        {"type": "send_param", "param": "local"},
        {"type": "expect_cc", "cc": 9, "channel": 3},
        {"type": "writeAll"},
        {"type": "program_change", "param": "local"},
        {"type": "program_change", "value": 2, "channel": 1},
        {"type": "cc", "cc": 119, "value": 127},
    ]
    script = run(steps, cc("a", 7), {"id": "local"}, a=5, local=6)
    assert script.pop(3) == Wait(3, 9, 1.0)
    assert hexes(script) == ["F0 7D F7", "B0 01 02", "B0 07 05", "B0 07 05", "C0 06", "C1 02", "B0 77 7F"]


@pytest.mark.parametrize(
    "step",
    [
        {"type": "send_param", "param": "absent"},
        {"type": "program_change", "param": "big"},
        {"type": "program_change", "param": "name"},
        {"type": "sysex_template", "template": "F0 {{name:ascii4}} F7"},
    ],
)
def test_one_bad_step_stops_the_whole_sequence(step):
    name = {"id": "name", "valueType": "string", "stringRules": {"ascii": False}, "initialString": "é"}
    with pytest.raises(EncodeError, match="step 2"):
        run([{"type": "cc", "cc": 1, "value": 1}, step], name, {"id": "big", "max": 999, "default": 128})
