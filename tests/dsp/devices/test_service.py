"""Devices in a real session, simulated on real RtMidi ports."""

import shutil

import pytest

from cmaj.dsp import folders
from cmaj.dsp.devices import protocol as d
from cmaj.dsp.midi.protocol import Learn, MidiMap, SetLink, Target, Traffic
from cmaj.dsp.session import protocol as p
from tests.command import cmaj_tui
from tests.dsp.session.playing import playing
from tests.gear import Gear, PocketSynth, thru_patch, until
from tests.lang.hemiola.plugins import EXAMPLES, real_path

POCKET, GENERAL = EXAMPLES / "pocket-synth.json", EXAMPLES / "general-midi.json"
SLUG, REQUEST = "pocket-synth", "F0 7D 50 01 F7"
STORE, NAME = d.RunDeviceAction(SLUG, (1, 0, 2), "Store"), "F0 7D 50 05 49 4E 49 54 20 20 20 20 F7"

pytestmark = pytest.mark.usefixtures("jack")


def status_is(session, slug=SLUG, **facts):
    def check():
        status = session.state(d.DeviceStatus, slug)
        return status and all(getattr(status, name) == fact for name, fact in facts.items())

    session.until(check)


def value_is(session, name, value, slug=SLUG):
    session.until(
        lambda: (
            session.state(d.DeviceValues, slug) and session.state(d.DeviceValues, slug).values[name] == value
        )
    )


def told(session, text):
    session.until(lambda: any(text in notice.text for notice in session.all(p.Notice)))


def test_connect_request_dump_edit_write_unplug_and_replug(tmp_path):
    shutil.copy(POCKET, tmp_path)
    with playing(thru_patch(tmp_path)) as session:
        session.built()
        assert not session.all(d.DevicePlugin)
        with PocketSynth() as synth:
            synth.expect(REQUEST)
            status_is(session, output=synth.input, input=synth.output, unread_banks=(), battery=75)
            value_is(session, "cutoff", 50)
            session.send(d.EditDevice(SLUG, "octave", -1))
            synth.expect("F0 7D 50 03 01 32 3C 01 00 00 3C 0B 55 42 F7")
            assert synth.voice == bytes((1, 50, 60, 1, 0, 0, 60, 11, 0x55))
            session.until(
                lambda: all(
                    session.state(Traffic, *port) for port in (("in", synth.output), ("out", synth.input))
                )
            )
        status_is(session, output="", unread_banks=("voice",))
        session.send(d.EditDevice(SLUG, "cutoff", 1))
        session.send(d.ReadDevice(SLUG))
        told(session, "not connected, so nothing was sent")
        with PocketSynth((3, 99, 0, 2, 0, 0, 60, 11, 0x22)) as synth:
            synth.expect(REQUEST)
            value_is(session, "cutoff", 99)
            session.send(d.EditDevice(SLUG, "wave", 0))
            until(lambda: synth.voice == bytes((0, 99, 0, 2, 0, 0, 60, 11, 0x22)))


def test_a_sequence_waits_for_its_answer_and_is_cut_short_without_one():
    with PocketSynth() as synth, playing(POCKET) as session:
        synth.expect(REQUEST)
        session.send(STORE)
        synth.expect(NAME, "C0 00")
        synth.is_ready = False
        session.send(STORE)
        session.send(d.ReadDevice(SLUG))
        told(session, "CC 102 did not come within 2 s")
        synth.expect(NAME, REQUEST)


def test_the_sandbox_hears_but_holds_even_on_connect_until_asked():
    with playing(POCKET) as session:
        status_is(session)
        session.send(d.SetSandbox(SLUG, True))
        status_is(session, sandbox=True)
    with PocketSynth() as synth, playing(POCKET) as session:
        status_is(session, queued=(bytes.fromhex(REQUEST),))
        synth.send("B0 4A 07")
        value_is(session, "cutoff", 7)
        assert synth.heard == []
        session.send(d.ReleaseQueue(SLUG))
        synth.expect(REQUEST)
        value_is(session, "cutoff", 50)
        session.send(d.EditDevice(SLUG, "wave", 3))
        status_is(session, queued_count=1)
        session.send(d.SetSandbox(SLUG, False))
        session.send(d.ReadDevice(SLUG))
        synth.expect(REQUEST)


def test_a_plugin_in_the_config_folder_reloads_as_it_is_edited():
    (folders.config() / "devices").mkdir()
    path = folders.config() / "devices" / "mine.json"
    path.write_text(GENERAL.read_text())
    with Gear("General MIDI") as module, playing() as session:
        status_is(session, "general-midi", output=module.input)
        session.send(d.EditDevice("general-midi", "chorus", 9))
        module.expect("B0 5D 09")
        path.write_text(GENERAL.read_text().replace('"channel": 0', '"channel": 16'))
        told(session, "$.protocol.channel")
        session.send(d.EditDevice("general-midi", "reverb", 1))
        module.expect("B0 5B 01")
        path.write_text(GENERAL.read_text().replace('"channel": 0', '"channel": 9'))
        session.until(lambda: '"channel": 9' in session.state(d.DevicePlugin, "general-midi").text)
        session.send(d.RunDeviceAction("general-midi", 0, "Send all"))
        until(lambda: "B9 5D 09" in module.heard)
        session.ask(d.CloseDevice("general-midi"), d.DeviceClosed)


def test_chosen_ports_and_the_users_presets_outlive_the_session():
    slug = "general-midi"
    with Gear("Interface") as module:
        with playing(GENERAL) as session:
            status_is(session, slug, output="")
            session.send(d.ChooseDevicePort(slug, "out", module.input))
            session.send(d.EditDevice(slug, "program", 7))
            session.send(d.SaveDevicePreset(slug, "Mine"))
            module.expect("C0 07")
            session.catch_up()
        with playing(GENERAL) as session:
            status_is(session, slug, output=module.input, own_presets=("Mine",))
            session.send(d.LoadDevicePreset(slug, "Mine"))
            module.expect("C0 07")
            session.send(d.DeleteDevicePreset(slug, "Mine"))
            status_is(session, slug, own_presets=())


def test_links_carry_changes_their_way_and_never_echo(tmp_path):
    slug, reverb = "general-midi", Target("reverb", "general-midi")
    with Gear("General MIDI") as module, playing(thru_patch(tmp_path), GENERAL) as session:
        session.built()
        status_is(session, slug, output=module.input)
        session.send(SetLink(reverb, "tone", "both"))
        session.send(p.SetParameters({"tone": 10}))
        module.expect("B0 5B 0A")
        module.send("B0 5B 63")
        session.until(lambda: session.state(p.ParameterValue, "tone").value == 99)
        session.send(SetLink(reverb, "tone", "to_patch"))
        session.send(p.SetParameters({"tone": 20}))
        session.send(d.EditDevice(slug, "reverb", 30))
        module.expect("B0 5B 1E")
        session.until(lambda: session.state(p.ParameterValue, "tone").value == 30)

        session.send(Learn(Target("chorus", slug)))
        session.until(lambda: session.state(MidiMap).learning)
        module.send("B5 10 00")
        session.until(lambda: session.state(MidiMap).controllers)
        module.send("B5 10 22")
        module.expect("B0 5D 22")


def test_pads_play_the_patch_and_stop_when_unplugged(tmp_path):
    with playing(thru_patch(tmp_path), real_path("ae01")) as session:
        session.built()
        with Gear("AE-01") as aerophone:
            until(lambda: len(aerophone.heard) >= 27)
            session.send(d.EditDevice("ae01", "padMode", 1))
            aerophone.send("F0 41 10 00 00 00 5A 12 00 27 34 2F 00 01 60 68 F7")
            session.settles_at(0.03)
        session.settles_at(0)


def test_device_send_reads_a_bank_before_it_writes_one():
    assert "no MIDI output has 'Pocket Synth'" in cmaj_tui("device", "send", POCKET, "wave=2").err
    with PocketSynth() as synth:
        assert cmaj_tui("device", "send", POCKET, "wave=2", "slot=4", "--action=Store") == (0, "", "")
        until(lambda: synth.heard[-1:] == ["C0 04"])
        assert synth.voice == bytes((2, 50, 60, 2, 0, 0, 60, 11, 0x55))
        assert cmaj_tui("device", "send", GENERAL, "pan=0", "--port=pocket").code == 0
        until(lambda: synth.heard[-1] == "B0 0A 40")


def test_a_restarted_session_shows_the_devices_values_and_writes_none(tmp_path, monkeypatch):
    monkeypatch.setenv("CMAJ_MIDI", "none")  # killing a client can hang a synchronous JACK server
    slug = "general-midi"
    with playing(thru_patch(tmp_path), GENERAL) as session:
        session.built()
        session.send(d.SetSandbox(slug, True))
        session.send(SetLink(Target("reverb", slug), "tone", "to_device"))
        session.send(p.SetParameters({"tone": 10}))
        value_is(session, "reverb", 10, slug)
        session.send(d.EditDevice(slug, "reverb", 30))
        session.crash(once=lambda memory: memory.services["DeviceService"].get(slug, {}).get("reverb") == 30)
        session.built()
        session.send(d.EditDevice(slug, "chorus", 5))
        value_is(session, "chorus", 5, slug)
        assert session.state(d.DeviceValues, slug).values["reverb"] == 30
        assert session.state(d.DeviceStatus, slug).queued == (bytes.fromhex("B0 5D 05"),)
