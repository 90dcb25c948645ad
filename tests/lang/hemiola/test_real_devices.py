"""The published devices, against byte sequences worked out from their files and their makers' protocols."""

import pytest

from cmaj.lang.hemiola import EncodeError, controls, keys
from cmaj.lang.hemiola.decoding import Patch
from cmaj.lang.hemiola.templates import checksum, for_port
from tests.lang.hemiola.plugins import REAL, frame, hexes, real

ROLAND, ROBKOO, GS = "F0 41 10 00 00 00 5A", "F0 00 21 59 00 01 00 02", "F0 41 00 42 12 40"


def control_of(device, kind):
    return next(control for _, control in device.plugin.controls() if control.type == kind)


def keys_down(device):
    keyboard = keys.keyboard_of(device.plugin, control_of(device, "pressed_keys"))
    return [keys.labels_of(keyboard)[key] for key in sorted(keys.keys_down(keyboard, device.frames))]


def shown(device, name):
    control = next(control for _, control in device.plugin.controls() if control.param == name)
    return controls.shown(control, device.plugin.parameter[name], device.values[name])


@pytest.mark.parametrize(("name", "kind", "count"), [("ae01", "ae01", 27), ("clariimini", "robkoo_xor", 4)])
def test_checksums_match_every_literal_request(name, kind, count):
    requests = real(name).request()
    assert [checksum(kind, each[:-2]) for each in requests] == [each[-2] for each in requests]
    assert len(requests) == count


@pytest.mark.parametrize(
    ("name", "parameter", "value", "expected"),
    [
        ("ae01", "breathCurve", 2, [f"{ROLAND} 12 00 27 34 13 03 62 F7"]),
        ("ae01", "breathCC1", 96, [f"{ROLAND} 12 00 27 33 0F 61 09 F7"]),
        ("ae01", "padMode", 1, [f"{ROLAND} 12 00 27 32 13 01 66 F7", f"{ROLAND} 12 00 27 33 23 01 55 F7"]),
        ("clariimini", "liveKeysStream", 1, [f"{ROBKOO} 01 02 01 79 90 F7"]),
        ("clariimini", "padMute", 1, [f"{ROBKOO} 02 13 01 6B F7"]),
        ("windkey", "volume", 3, ["B0 07 26"]),
        ("windkey", "masterTranspose", -12, [f"{GS} 00 05 34 00 F7"]),
        ("windkey", "vibratoRate", 80, ["B0 63 01", "B0 62 08", "B0 06 50"]),
        ("windkey", "masterTuning", 200, [f"{GS} 00 00 00 07 0E 08 00 F7"]),
        ("windkey", "masterTuning", 100, [f"{GS} 00 00 00 03 0F 04 00 F7"]),
        ("windkey", "pbRange", 2, [f"{GS} 2{part:X} 10 42 00 F7" for part in range(16)]),
        ("theremini", "masterVolume", 79, ["B0 07 64", "B0 27 64"]),
        # Its own command is a program change, and a parameter's own command precedes its rules.
        ("theremini", "presetSlot", 5, ["C0 05", f"F0 04 0B 06 01 05 {'00 ' * 9}7A F7"]),
        ("example_cc_controller", "transpose", -12, ["B0 14 34"]),
    ],
)
def test_an_edit_gives_these_bytes(name, parameter, value, expected):
    assert hexes(real(name).set(parameter, value)) == expected


def test_a_delay_type_sends_its_frame_and_then_what_its_rules_set():
    first, *rest = real("theremini").set("delayType", 1)
    assert b"SHORT DELAY" in first
    assert hexes(rest) == ["B0 0C 03", "B0 2C 03", "B0 0E 03", "B0 2E 03"]


def test_a_port_gets_no_byte_over_7f_inside_a_frame():
    assert hexes(map(for_port, real("clariimini").set("liveKeysStream", 1))) == [f"{ROBKOO} 01 02 01 79 F7"]


def test_a_temperament_is_sent_once_to_each_part():
    device = real("windkey")
    values = controls.preset_values(control_of(device, "preset_picker"), 1)
    tuning = "40 44 43 43 42 42 42 41 41 40 40 40 3F 00 F7"
    assert hexes(device.load(values)) == [f"{GS} 1{part:X} {tuning}" for part in range(16)]


def test_the_aerophone_reports_its_battery_settings_and_keys():
    device = real("ae01")
    for reply in ("32 0F 50 1B", "34 22 07 4F", "34 2F 00 01 60 68", "33 0F 61 09"):
        device.receive(bytes.fromhex(f"{ROLAND} 12 00 27 {reply} F7"))
    assert device.battery == 80
    assert (device.values["transpose"], shown(device, "transpose")) == (7, "+2")
    assert device.values["breathCC1"] == 96
    assert keys_down(device) == ["L Index", "L Middle", "L Ring"]


def test_keys_play_their_notes_only_in_pad_mode():
    device = real("ae01")
    device.receive(bytes.fromhex(f"{ROLAND} 12 00 27 34 2F 00 01 60 68 F7"))
    assert device.pad_notes() == {}
    device.set("padMode", 1)
    device.set("padNoteLRing", 40)
    assert device.pad_notes() == {71: 90, 69: 90, 40: 90}


def test_stored_fingerings_are_read_by_address():
    device = real("ae01")
    slot = dict(zip(range(12 + 9, 12 + 17), [1, 0, 0, 2, 0, 1, 0x60, 62], strict=True))
    device.receive(frame(f"{ROLAND} 12 00 35 00 00 01", 12 + 128 + 2, slot))
    device.receive(bytes.fromhex(f"{ROLAND} 12 00 27 34 08 00 00 01 00 00 04 00 F7"))
    found = keys.fingerings(device.plugin, control_of(device, "custom_fingering_manager"), device.frames)
    assert found[1] == keys.Fingering("Slot 2", True, 62, bytes([0, 0, 2, 0, 1, 0x60]))
    assert found[0].enabled is False
    assert found[-1] == keys.Fingering("Disabled keys", masks=bytes([0, 0, 1, 0, 0, 4]))


def test_the_clarii_reports_its_bank_patches_and_keys():
    device = real("clariimini")
    device.receive(frame(f"{ROBKOO} 02 03", 16, {10: 7, 14: 2}))
    device.receive(frame(f"{ROBKOO} 02 01", 24, {10: 3, 11: 7, 20: 0x10}))
    device.receive(frame(f"{ROBKOO} 02 01", 24, {10: 4, 11: 99, 20: 0x12}))
    device.receive(bytes.fromhex(f"{ROBKOO} 02 02 41 10 2A F7"))
    assert (device.values["volume"], device.values["octave"], shown(device, "octave")) == (7, 4, "+1")
    assert list(device.patches["patches"].values()) == [
        Patch(3, "Oboe", "Builtin"),
        Patch(4, "Sound 99", "Free"),
    ]
    assert keys_down(device) == ["Ok Key", "L Index", "R Pinky"]


def test_a_clarii_edit_writes_44_bytes_and_never_guesses_at_the_rest():
    device = real("clariimini")
    assert device.set("volume", 5) == []
    device.receive(frame(f"{ROBKOO} 02 03", 50, {13: 0x55, 47: 3}))
    (written,) = device.set("volume", 9)
    assert (len(written), written[10], written[13]) == (44, 9, 0x55)
    assert written[-2] == checksum("robkoo_xor", written[:-2])
    with pytest.raises(EncodeError, match="byte 47"):
        device.set("breathCurve", 1)
    assert device.values["breathCurve"] == 3


def test_feedback_rounds_halves_away_from_zero_and_is_clamped():
    device = real("windkey")
    assert device.receive(bytes.fromhex("B0 5B 14")) == {"reverbLevel": 3}
    assert device.receive(bytes.fromhex("B0 5B 7F")) == {"reverbLevel": 15}


def test_a_packed_triplet_is_scaled_into_its_range():
    assert real("theremini").receive(frame("F0 04 0B", 156, {152: 0x48})) == {"filterCutoff": 50}


def test_a_bank_is_read_edited_and_written_back():
    device = real("plugin.sysex.template")
    device.receive(bytes.fromhex("F0 7D 00 02 00 40 02 3E F7"))
    assert device.values["transpose"] == -2
    assert device.set("gain", 100) == []
    assert hexes(device.write_all()) == ["F0 7D 00 03 00 64 02 3E F7"]


def test_sending_everything_fires_no_rule():
    device = real("theremini")
    device.set("delayTime", 830)
    assert "B0 0C 7F" in hexes(device.write_all())
    assert device.values["delayTime"] == 830


@pytest.mark.parametrize("name", REAL)
def test_both_ends_of_every_range_can_be_sent(name):
    device = real(name)
    for parameter in device.plugin.parameters:
        for value in (parameter.min, parameter.max) if parameter.command else ():
            assert device.set(parameter.id, value)
