import random

import pytest

from cmaj.lang.hemiola import EncodeError
from cmaj.lang.hemiola.templates import for_port, split
from tests.lang.hemiola.plugins import REAL, hexes, made, real

BANK = {"id": "bank", "match": "F0 7D 01"}
BOX = {
    "type": "fixed_stride_records",
    "headerBytes": 3,
    "recordCount": 2,
    "recordStride": 5,
    "recordPayloadBytes": 4,
    "recordSeparator": "7F",
}
RECORDS = bytes.fromhex("F0 7D 01  0A 40 00 05 7F  0B 4F 3F 3F 7F  F7")


def banked(*parameters, auto=False, **response):
    return made(*parameters, protocol={"type": "sysex", "autoWrite": auto, "responses": [BANK | response]})


def byte(name, index, **fields):
    return {"id": name, "source": "bank", "byteIndex": index, **fields}


def packed(name, **decode):
    decode = {"type": "moogPackedTriplet16", **decode}
    return {
        "id": name,
        "max": 1000,
        "source": "bank",
        "sourceRecordSelectorParam": "slot",
        "receiveDecode": decode,
    }


def test_feedback_needs_the_right_channel_and_fires_no_rule():
    device = made({"id": "a", "channel": 2, "receiveCC": {"cc": 7}, "onSet": [{"param": "b"}]}, {"id": "b"})
    assert device.receive(b"\xb0\x07\x10") == {}
    assert device.receive(b"\xb2\x07\x10") == {"a": 16}
    assert device.values["b"] == 0


@pytest.mark.parametrize("place", [{"byteIndex": 1}, {"tripletIndex": 0, "tripletStartByte": 4}])
@pytest.mark.parametrize(
    ("slot", "expected"), [(0, {"first": 10, "wide": 5}), (1, {"first": 11, "wide": 1000}), (2, {})]
)
def test_a_selector_picks_the_record(slot, expected, place):
    first = byte("first", 0, sourceRecordSelectorParam="slot")
    device = banked({"id": "slot", "default": slot}, first, packed("wide", **place), container=BOX)
    assert device.receive(RECORDS) == expected


def test_a_wrong_separator_is_remarked_on_but_read():
    device = banked(byte("first", 0), container=BOX)
    assert device.receive(RECORDS.replace(b"\x7f", b"\x00")) == {"first": 10}
    assert "separated" in device.remark


def test_an_edit_goes_into_the_selected_record():
    device = banked(
        {"id": "slot", "default": 1}, byte("a", 0, sourceRecordSelectorParam="slot"), container=BOX
    )
    device.receive(RECORDS)
    device.set("a", 0x33)
    assert device.write_all() == [RECORDS.replace(b"\x0b", b"\x33")]


@pytest.mark.parametrize(
    "message",
    [
        RECORDS[:9] + b"\xf7",
        RECORDS[:-1],
        RECORDS.replace(b"\x05", b"\x85"),
        b"\xf0\x7d\x01\xf7",
        b"\xf0",
        b"",
    ],
)
def test_a_malformed_frame_changes_nothing(message):
    device = banked(byte("first", 0), container=BOX)
    assert (device.receive(message), device.frames, device.write_all()) == ({}, {}, [])


def test_a_triplet_out_of_range_or_of_unknown_scale_is_skipped():
    device = banked(
        {"id": "slot"}, packed("bad", byteIndex=3), packed("odd", byteIndex=6, output="normalized")
    )
    assert device.receive(bytes.fromhex("F0 7D 01 50 00 01 41 00 00 F7")) == {}
    with pytest.raises(EncodeError, match="not how to write"):
        device.set("bad", 1)


def test_a_write_keeps_what_a_controller_has_reported_since_the_dump():
    device = banked(byte("a", 3, receiveCC={"cc": 74}), byte("b", 4), auto=True)
    device.receive(bytes.fromhex("F0 7D 01 11 22 F7"))
    device.receive(bytes.fromhex("B0 4A 7F"))
    assert hexes(device.set("b", 1)) == ["F0 7D 01 7F 01 F7"]


def test_a_stub_does_not_replace_a_bank():
    device = banked(byte("a", 4), auto=True)
    device.receive(bytes.fromhex("F0 7D 01 11 22 33 F7"))
    device.receive(bytes.fromhex("F0 7D 01 F7"))
    assert hexes(device.set("a", 1)) == ["F0 7D 01 11 01 33 F7"]


def test_neither_the_f7_nor_a_checksum_is_read_as_a_value():
    device = banked(byte("a", 3), byte("b", 4), byte("c", 5), checksumType="robkoo_xor")
    assert device.receive(bytes.fromhex("F0 7D 01 05 79 F7")) == {"a": 5}


def test_a_write_has_its_prefix_length_and_checksum():
    device = banked(byte("a", 3), writePrefix="F0 7D 02", writeLength=8, checksumType="robkoo_xor")
    device.receive(bytes.fromhex("F0 7D 01 05 79 F7"))
    device.set("a", 6)
    assert hexes(device.write_all()) == ["F0 7D 02 06 00 00 79 F7"]


def test_auto_write_sends_a_bank_once_for_an_edit_and_its_rules():
    device = banked(byte("a", 3, onSet=[{"param": "b"}]), byte("b", 4), auto=True)
    assert (device.set("a", 1), device.unread_banks()) == ([], ["bank"])
    device.receive(bytes.fromhex("F0 7D 01 00 00 55 F7"))
    assert hexes(device.set("a", 2)) == ["F0 7D 01 02 02 55 F7"]


def test_an_edited_plugin_keeps_values_and_rereads_what_moved():
    before = banked(byte("a", 3), byte("b", 3), {"id": "local"})
    before.receive(bytes.fromhex("F0 7D 01 11 22 F7"))
    before.set("local", 100)
    after = banked(byte("a", 3), byte("b", 4), {"id": "local", "max": 50})
    after.adopt(before)
    assert after.values == {"a": 0x11, "b": 0x22, "local": 50}


@pytest.mark.parametrize("name", REAL)
def test_random_replies_leave_values_in_range_and_writes_well_formed(name):
    device, chance = real(name), random.Random(1)
    starts = [response.match.data for response in device.plugin.protocol.responses] + [b"\xb0", b"\xf0", b""]
    for _ in range(300):
        data = bytes(
            chance.randrange(chance.choice([128, 128, 80]))
            for _ in range(chance.choice([0, 1, 2, 9, 40, 200]))
        )
        device.receive(chance.choice(starts) + data + chance.choice([b"\xf7", b"\xf7", b"", b"\x90\xf7"]))
        device.pad_notes()
    assert all(p.is_text or p.min <= device.values[p.id] <= p.max for p in device.plugin.parameters)
    messages = [for_port(message) for message in device.write_all()]
    assert split(b"".join(messages)) == messages
