"""A real session's MIDI, with simulated gear on a real JACK server."""

import json
import time
from contextlib import contextmanager

import numpy as np
import pytest

from cmaj.dsp.midi.protocol import ChoosePort, Learn, Learned, MidiMap, MidiPorts, PortChoice, Target, Traffic
from cmaj.dsp.session import protocol as p
from tests.dsp.session.playing import playing
from tests.gear import Gear, thru_patch, until
from tests.jack import jack_server

pytestmark = pytest.mark.usefixtures("jack")


@contextmanager
def rig(patch, **options):
    with Gear("Keys") as keys, playing(patch, **options) as session:
        assert session.built().playing
        session.until(
            lambda: session.state(MidiPorts) and keys.output in session.state(MidiPorts).names("in")
        )
        yield session, keys


def use(session, gear, **uses):
    session.send(ChoosePort(PortChoice("out", gear.input, **uses)))
    session.catch_up()


def tone(session):
    return session.state(p.ParameterValue, "tone").value


def test_with_no_midi_the_session_plays_and_says_so(tmp_path, monkeypatch):
    monkeypatch.setenv("JACK_DEFAULT_SERVER", "cmaj-test-absent")
    with playing(thru_patch(tmp_path)) as session:
        assert "start `jackd`" in session.until(lambda: session.state(p.Missing, "midi")).text
        assert session.built().playing


def test_the_session_outlives_its_midi_system(tmp_path, monkeypatch):
    with jack_server(monkeypatch) as server, playing(thru_patch(tmp_path)) as session:
        session.built()
        session.until(lambda: session.state(MidiPorts))
        server.stop()
        session.until(lambda: "JACK server stopped" in session.state(p.Missing, "midi").text)
        session.send(p.SendMidi(b"\x90\x3c\x40"))
        session.settles_at(0.01)


def test_a_port_plays_the_patch_until_it_is_switched_off_which_is_remembered(tmp_path):
    with rig(thru_patch(tmp_path)) as (session, keys):
        keys.send("90 3C 40", "90 40 40")
        session.settles_at(0.02)
        session.send(ChoosePort(off := PortChoice("in", keys.output, patch=False)))
        session.settles_at(0)
    with rig(thru_patch(tmp_path)) as (session, _):
        assert off in session.state(MidiPorts).ports


def test_input_lands_inside_the_block_and_the_patchs_output_goes_out(tmp_path):
    block = 4096
    with rig(thru_patch(tmp_path), audio=p.AudioSettings("none", block_size=block)) as (session, keys):
        use(session, keys, patch=True)
        for note in range(8):
            keys.send(f"90 {note:02X} 40", "C0 05")
            keys.expect(f"90 {note:02X} 40", "C0 05")
        frames = [
            int(text)
            for each in session.until(lambda: session.all(p.Printed))
            for _, text in each.events
            if text.isdigit()
        ]
        assert any(frame % 512 for frame in frames)
        session.send(p.Panic())
        until(lambda: {"80 07 00", "BF 7B 00"} <= set(keys.heard))


def test_a_burst_keeps_its_order_through_the_patch_and_out(tmp_path):
    burst = [f"{status} {index % 128:02X} 40" for index in range(500) for status in ("E0", "90", "80")]
    with rig(thru_patch(tmp_path), audio=p.AudioSettings("none", block_size=64)) as (session, keys):
        use(session, keys, patch=True)
        for start in range(0, len(burst), 30):
            keys.send(*burst[start : start + 30])
            time.sleep(0.01)
        keys.expect(*burst)


def test_a_learned_controller_takes_over_softly_and_is_saved_with_the_patch(tmp_path):
    patch = thru_patch(tmp_path)
    with rig(patch) as (session, keys):
        session.send(Learn(Target("tone")))
        session.until(lambda: session.state(MidiMap))
        keys.send("B3 15 0A")
        session.until(lambda: session.state(MidiMap).waiting == ((Target("tone"), 1),))
        assert tone(session) == 64
        keys.send("B3 15 64")
        session.until(lambda: tone(session) == 100)
    assert json.loads((tmp_path / "thru.midi.json").read_text())["version"] == 1
    with rig(patch) as (session, _):
        assert session.state(MidiMap).controllers == (Learned(Target("tone"), 3, 21),)


def test_a_damaged_map_is_reported_and_never_overwritten(tmp_path):
    (tmp_path / "thru.midi.json").write_text('{"controllers": [')
    with rig(thru_patch(tmp_path)) as (session, keys):
        session.send(Learn(Target("tone")))
        session.until(lambda: session.state(MidiMap))
        keys.send("B0 01 40", "B0 01 50")
        session.until(lambda: tone(session) == 80)
        session.until(lambda: sum("thru.midi.json" in notice.text for notice in session.all(p.Notice)) == 2)
    assert (tmp_path / "thru.midi.json").read_text() == '{"controllers": ['


def test_clock_is_sent_with_the_transport(tmp_path):
    with rig(thru_patch(tmp_path)) as (session, keys):
        session.send(p.SetTransport(playing=False, quarter_note=0))
        use(session, keys, clock=True, latency_ms=10)
        keys.expect("F8", "F8")
        session.send(p.SetTransport(playing=True))
        until(lambda: "FA" in keys.heard and keys.heard[-25:] == ["F8"] * 25)
        session.send(p.SetTransport(quarter_note=8))
        until(lambda: "FB" in keys.heard)
        session.send(p.SetTransport(playing=False))
        until(lambda: keys.heard.count("FC") == 2)
        assert [word for word in keys.heard if word != "F8"] == ["FA", "FC", "F2 20 00", "FB", "FC"]


def test_the_transport_follows_a_clock(tmp_path):
    with rig(thru_patch(tmp_path)) as (session, keys):
        session.send(ChoosePort(PortChoice("in", keys.output, patch=True, clock=True)))
        session.until(lambda: keys.send("FC") or not session.state(p.TransportStatus).playing)
        keys.send("FA")

        def pulse():
            keys.send("F8")
            time.sleep(0.1)
            return session.state(p.TransportStatus).bpm < 40

        session.until(pulse)
        assert session.state(p.TransportStatus).playing


def test_a_flood_of_controllers_loses_no_note_off_and_leaves_the_audio_whole(tmp_path):
    with rig(thru_patch(tmp_path)) as (session, keys):
        session.send(Learn(Target("tone")))
        session.until(lambda: session.state(MidiMap))
        keys.send("B0 01 40", "90 7F 40")
        session.settles_at(0.01)
        session.until(lambda: session.state(Traffic, "in", keys.output))
        since, began = session.ask(p.GetLevels(), p.Levels).frame, len(session.heard)
        for burst in range(200):
            controllers = [bytes((0xB0, 1 + index % 4, (burst + index) % 128)) for index in range(100)]
            keys.send(bytes((0x90, burst % 100, 64)), *controllers, bytes((0x80, burst % 100, 0)))
            time.sleep(0.01)
        session.until(lambda: session.state(Traffic, "in", keys.output).messages == 2 + 200 * 102)
        session.settles_at(0.01)
        assert set(np.round(session.audio(since) * 100)) <= {1, 2}
        assert len(session.heard) - began < 5000
