"""The real commands, through a real sshd."""

import contextlib
import os
import struct
import subprocess
import threading

import numpy as np
import pytest
import soundfile

from cmaj.dsp.session import launch
from cmaj.dsp.session import protocol as p
from tests.dsp.session.playing import Follower, playing, steady, written
from tests.gear import Gear
from tests.jack import jack_server
from tests.sshd import HOST, ssh_server
from tests.tui.tmux import Tmux, wait_until

GATE = """processor Gate { input event std::midi::Message midiIn; output stream float out; float level;
    event midiIn (std::midi::Message m) { level = m.isNoteOn() ? 0.5f : 0.0f; }
    void main() { loop { out <- level; advance(); } } }"""


@pytest.fixture
def server(tmp_path_factory):
    with ssh_server(tmp_path_factory.mktemp("ssh")) as server:
        yield server


class Ear:
    """`cmaj-tui listen`, with its sound in a pipe."""

    def __init__(self, server, name, *options):
        command = [*server.listen, f"--name={name}", *options]
        self.process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE)
        self.latest, self.log = np.zeros(1), ""
        self._readers = [threading.Thread(target=read) for read in (self._read_sound, self._read_log)]
        for reader in self._readers:
            reader.start()

    def _read_sound(self):
        while data := self.process.stdout.read(2048):
            self.latest = np.frombuffer(data, np.float32)

    def _read_log(self):
        for line in self.process.stderr:
            self.log += line.decode()

    def hears(self, level):
        wait_until(
            lambda: np.allclose(self.latest, level, atol=1e-4), lambda: f"{self.latest[:4]}\n{self.log}"
        )

    def says(self, text, times=1):
        wait_until(lambda: self.log.count(text) >= times, lambda: self.log)

    def close(self):
        self.process.terminate()
        self.process.wait()
        for reader in self._readers:
            reader.join()


def test_a_dropped_line_loses_no_sound_and_no_text(server, tmp_path):
    source, name = written(tmp_path, steady(0.25)), f"test-{os.urandom(4).hex()}"
    ssh = [*server.ssh, "-t", HOST]
    try:
        with Tmux(*ssh, f"{server.command} --audio=none --name={name} {source}") as terminal:
            terminal.wait_for("● #1")
            terminal.press("C-f", "0.25", "C-c", "BSpace", "BSpace", "5", "C-s")
            terminal.wait_for("● #2")
            terminal.press("End", " // Unsaved")
            terminal.wait_for("Unsaved")
            witness = Follower(name)
            witness.settles_at(0.5)
            witness.until(lambda: any("Unsaved" in repr(each) for each in witness.all(p.Shared)))
            witness.send(p.Record(str(tmp_path / "through.wav")))
            first = witness.ask(p.GetLevels(), p.Levels).frame
            assert server.cut_lines()
            terminal.wait_for("exit code 255")

        with witness.client, Tmux(*ssh, f"{server.command} attach {name}") as terminal:
            terminal.wait_for("Unsaved")
            last = witness.ask(p.GetLevels(), p.Levels).frame
            witness.send(p.Record(""))
            witness.catch_up()
            recorded, _ = soundfile.read(tmp_path / "through.wav")
            assert len(recorded) >= last - first and np.allclose(recorded, 0.5, atol=1e-4)

            with contextlib.closing(Ear(server, name, "--audio=pipe", "--no-midi")) as ear:
                ear.hears(0.5)
                terminal.press("Home", "C-f", "0.5f", "C-c", "Left", "BSpace", "75", "C-s")
                ear.hears(0.75)
                terminal.press("C-q")
                assert ear.process.wait(60) == 0
                ear.says("the session has ended")
    finally:
        if name in launch.running():
            launch.stop(name)


def test_listen_plays_on_a_device_sends_midi_and_dials_again(server, tmp_path, monkeypatch):
    with playing(written(tmp_path, GATE)) as session, jack_server(monkeypatch) as jack:
        session.built()
        with contextlib.closing(Ear(server, session.name)) as ear, Gear("keys") as keys:
            ear.says("listening to stage at 48000 Hz, through system")

            def note_arrives():
                keys.send([0x90, 60, 100])
                return session.hear(512).all()

            wait_until(note_arrives)
            capture, port = tmp_path / "heard.wav", jack.wait_for_port("PortAudio:out_0")

            def card_plays_it():
                jack.run("jack_rec", "-f", capture, "-d", "1", "-b", "16", port)
                return abs(np.median(np.frombuffer(capture.read_bytes()[44:], np.int16)) - 16384) < 4

            wait_until(card_plays_it)
            server.cut_lines()
            session.settles_at(0)  # the note that the line was holding
            ear.says("listening to", times=2)
            wait_until(note_arrives)


def test_tap_writes_a_wav_stream_and_a_stalled_one_disturbs_nobody(server, tmp_path):
    with playing(written(tmp_path, steady(0.25))) as session:
        session.settles_at(0.25)
        command = [*server.ssh, HOST, f"{server.command} tap {session.name}"]
        with subprocess.Popen(command, stdout=subprocess.PIPE) as tap:
            header, sound = tap.stdout.read(44), tap.stdout.read(8000)
            assert header[:4] == b"RIFF" and struct.unpack_from("<HHI", header, 20) == (3, 2, 48000)
            assert (np.frombuffer(sound, np.float32) == 0.25).all()
            tap.kill()
        with launch.connect(session.name) as stalled:
            stalled.send(p.Listen())
            assert (session.hear(4 * 48000) == 0.25).all()
            session.save(tmp_path / "patch.cmajor", steady(0.5))
            session.settles_at(0.5)


def test_no_session_is_a_clear_failure(server):
    result = subprocess.run(
        [*server.listen, "--name=absent", "--audio=pipe", "--no-midi"], capture_output=True, text=True
    )
    assert result.returncode == 1
    assert "no session" in result.stderr and "cannot listen to stage" in result.stderr
