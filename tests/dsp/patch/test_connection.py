import random
import struct
from array import array
from pathlib import Path

import pytest

from cmaj.dsp.patch.connection import PatchHost
from cmaj.dsp.patch.inputs import Input
from cmaj.dsp.patch.manifest import read_manifest
from cmaj.lang.cmajor.ir.types import FLOAT32, INT32, Struct, Vector
from cmaj.lang.diagnostics import Diagnostic
from tests.dsp.patch.described import MIDI, description, endpoint

MANIFEST = read_manifest(Path("made-up.cmajor"))


def patch(init=2):
    return description(
        endpoint("gain", kind="value", name="Gain", max=10, init=init, step=1, rampFrames=64),
        endpoint("mode", INT32, name="Mode", text="A|B|C"),
        endpoint("midiIn", MIDI),
        endpoint("out", Vector(FLOAT32, 2), kind="stream", is_input=False),
        endpoint("hit", Struct("n::Hit", (("level", INT32),)), is_input=False),
        endpoint("plain", INT32, kind="value"),
    )


class Recorder(list):
    """Serves as a player or as a client."""

    send = deliver = list.append

    def restart(self):
        self.append("restart")

    def take(self):
        taken = self[:]
        self.clear()
        return taken


class Rig:
    def __init__(self):
        self.player, self.view, self.other = Recorder(), Recorder(), Recorder()
        self.host = PatchHost(self.player)
        self.host.adopt(MANIFEST, patch(), 48000)
        self.host.connect(self.view)
        self.host.connect(self.other)

    def say(self, type_, **fields):
        assert self.host.handle(self.view, {"type": type_, **fields})
        return [message["message"] for message in self.view.take()]


@pytest.fixture
def rig():
    return Rig()


def test_a_set_is_snapped_sent_and_broadcast_once(rig):
    assert rig.say("send_value", id="gain", value=4.4) == [{"endpointID": "gain", "value": 4}]
    assert rig.say("send_value", id="gain", value=3.9) == []
    rig.say("send_value", id="gain", value=5, rampFrames=0)
    rig.say("send_value", id="mode", value=" c ")
    assert rig.player == [
        Input(0, False, 0, struct.pack("f", 4), 64),
        Input(0, False, 0, struct.pack("f", 5), 0),
        Input(1, True, 0, struct.pack("i", 2), 0),
    ]
    assert len(rig.other) == 3


def test_a_rebuild_keeps_chosen_values_and_follows_edited_defaults(rig):
    rig.host.adopt(MANIFEST, patch(init=7), 48000)
    assert rig.view[-1] == {"type": "param_value", "message": {"endpointID": "gain", "value": 7}}
    rig.say("send_value", id="gain", value=9)
    rig.say("send_value", id="plain", value=3)
    rig.host.adopt(MANIFEST, description(), 48000)
    sent = [(each.data, each.ramp_frames) for each in rig.host.inputs_for(patch(init=1))]
    assert sent == [(struct.pack("f", 9), 0), (struct.pack("i", 0), 0), (struct.pack("i", 3), 0)]


def test_a_reset_restarts_with_the_defaults_and_keeps_stored_values(rig):
    rig.say("send_value", id="gain", value=9)
    rig.say("send_state_value", key="preset", value="Brass")
    rig.player.clear()
    rig.say("req_reset")
    assert rig.player[:2] == ["restart", Input(0, False, 0, struct.pack("f", 2), 0)]
    assert rig.host.full_state() == {"parameters": [], "values": {"preset": "Brass"}}


def test_only_real_changes_of_stored_state_are_broadcast(rig):
    sent = [1, 1, True, None, None]
    assert [len(rig.say("send_state_value", key="k", value=value)) for value in sent] == [1, 0, 1, 1, 0]


def test_a_full_state_replaces_everything_and_goes_only_to_whoever_asks(rig):
    rig.say("send_value", id="mode", value=1)
    rig.say("send_state_value", key="old", value=1)
    state = {"parameters": [{"name": "gain", "value": 8}], "values": {"new": [1]}}
    rig.say("send_full_state", value=state)
    rig.other.clear()
    assert rig.say("req_full_state", replyType="r") == [state] and not rig.other


def test_listeners_hear_events_until_they_leave(rig):
    for name in ("hit", "midiIn"):
        rig.say("add_endpoint_listener", endpoint=name, replyType=name)
    rig.host.output_event(4, 0, struct.pack("i", 3))
    rig.host.midi_heard(0x903C40)
    assert rig.say("remove_endpoint_listener", endpoint="hit", replyType="hit") == [
        {"_type": "Hit", "level": 3},
        {"message": 0x903C40},
    ]
    assert rig.host.listened_to() == {2} and not rig.other
    rig.host.disconnect(rig.view)
    assert rig.host.listened_to() == set()


def test_audio_listeners_get_whole_chunks(rig):
    rig.say("add_endpoint_listener", endpoint="out", replyType="r", granularity=64)
    for start in (0, 50, 100):
        rig.host.audio(3, array("f", [s * n for n in range(start, start + 50) for s in (1, -1)]).tobytes())
    chunks = [message["message"] for message in rig.view]
    assert chunks == [{"min": [0, -63], "max": [63, 0]}, {"min": [64, -127], "max": [127, -64]}]


def test_a_client_that_leaves_lets_go_of_its_gestures(rig):
    rig.say("send_gesture_start", id="gain")
    rig.host.disconnect(rig.view)
    assert [message["message"]["held"] for message in rig.other] == [True, False]


def test_a_failed_build_keeps_the_details_of_the_one_that_plays(rig):
    rig.host.report([Diagnostic("error", "oops")])
    status = rig.say("req_status")[-1]
    assert status["error"] == "error: oops" and status["details"]["inputs"][0]["endpointID"] == "gain"


def test_malformed_messages_leave_every_parameter_in_range(rig):
    rng = random.Random(4)
    types = [
        "send_value",
        "send_full_state",
        "add_endpoint_listener",
        "send_state_value",
        "req_param_value",
        [],
    ]
    junk = [
        None,
        "gain",
        "midiIn",
        "out",
        "plain",
        float("nan"),
        float("inf"),
        -(10**400),
        [[]],
        {"message": {}},
    ]
    junk += [{"parameters": [1, {"name": "gain", "value": value}], "values": value} for value in junk]
    for _ in range(3000):
        fields = ["id", "value", "key", "rampFrames", "endpoint", "replyType", "granularity"]
        rig.host.handle(rig.view, {"type": rng.choice(types)} | {field: rng.choice(junk) for field in fields})
        assert 0 <= rig.host.values()["gain"] <= 10
    assert rig.player
