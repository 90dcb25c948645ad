"""Where the sound goes: PortAudio into a real JACK server, a player program, a pipe, or nowhere."""

import os
import signal
import subprocess
import sys
import time

import numpy as np
import pytest

from cmaj.dsp.session import launch
from cmaj.dsp.session import protocol as p
from tests.dsp.session.playing import Follower, playing, steady, written
from tests.jack import RATE, jack_server

AUTO = p.AudioSettings("auto", device="system")

ORGAN = """processor P { input event std::midi::Message midiIn; output stream float out; float64 phase, step;
    event midiIn (std::midi::Message m) {
        if (m.isNoteOn()) step = std::notes::noteToFrequency (m.getNoteNumber()) * processor.period; }
    void main() { loop { phase += step; out <- 0.25f * float (sin (phase * twoPi)); advance(); } } }"""

# Another JACK client: it captures the session's left output, and sends a note for each line of input.
NEIGHBOUR = """
import rtmidi, sounddevice, sys
keyboard = rtmidi.MidiOut(rtmidi.API_UNIX_JACK, "keyboard")
keyboard.open_port(next(i for i, name in enumerate(keyboard.get_ports()) if name.startswith("cmaj-tui")))
file = open(sys.argv[1], "wb", buffering=0)
def capture(samples, *_):
    file.write(samples)
with sounddevice.RawInputStream(device="PortAudio", channels=1, dtype="float32", callback=capture):
    for _ in sys.stdin:
        keyboard.send_message([0x90, 69, 100])
keyboard.delete()
"""


def test_a_note_from_a_midi_port_and_a_saved_edit_are_both_in_what_jack_captures(tmp_path, monkeypatch):
    path, capture = written(tmp_path, ORGAN), written(tmp_path, "", "capture")

    def captured():
        data = capture.read_bytes()
        return np.frombuffer(data[: len(data) // 4 * 4], np.float32)

    with jack_server(monkeypatch) as jack, playing(path, audio=AUTO) as s:
        s.built()
        assert (s.state(p.AudioStatus).output, s.state(p.AudioStatus).rate) == ("system", RATE)
        jack.wait_for_port("cmaj-tui")
        command = [sys.executable, "-c", NEIGHBOUR, capture]
        with subprocess.Popen(command, stdin=subprocess.PIPE, bufsize=0) as neighbour:
            s.until(lambda: len(captured()) > 1000)
            s.until(lambda: neighbour.stdin.write(b"\n") and s.hear().any())
            s.until(lambda: np.count_nonzero(captured()) > RATE // 2)
            s.save(path, ORGAN.replace("0.25f", "0.75f"))
            s.until(lambda: np.count_nonzero(captured() > 0.5) > RATE // 4)
    audio = captured()
    note = audio[np.flatnonzero(audio)[0] :]
    before, after = note[: RATE // 2], note[-RATE // 2 :]
    assert not audio[:1000].any()
    assert [np.abs(np.fft.rfft(part)).argmax() * 2 for part in (before, after)] == [440, 440]
    assert [round(float(part.max()), 2) for part in (before, after)] == [0.25, 0.75]
    assert np.abs(np.diff(note)).max() < 1.05 * 0.75 * 2 * np.pi * 440 / RATE  # no gap, and no click


def test_when_the_device_goes_away_and_returns_so_does_the_patch(tmp_path, monkeypatch):
    with jack_server(monkeypatch) as jack, playing(written(tmp_path, steady(0.5)), audio=AUTO) as s:
        s.built()
        s.send(p.SetParameters({"gain": 0.5}))
        s.settles_at(0.25)
        assert "system" in [each.name for each in s.ask(p.GetAudioDevices(), p.AudioDevices).devices]
        jack.stop()
        s.until(lambda: s.state(p.AudioStatus).output != "system" and s.state(p.Missing, "audio").text)
        s.heard.clear()
        s.settles_at(0.25)
        jack.start()
        s.until(lambda: s.state(p.AudioStatus).output == "system")
        s.heard.clear()
        s.settles_at(0.25)
        jack.wait_for_port("PortAudio:out")


def test_the_live_input_reaches_a_patch_that_needs_a_deep_stack(tmp_path, monkeypatch):
    source = """processor P { input stream float<2> in; output stream float<2> out; int n;
        float deep() { float[400000] room; room.at (n) = 0.25f;
            return room.at (n) + room.at (n + 400000 * n); }
        void main() { loop { out <- float<2> (in[1] / 2, 0.5f);
            if (++n % 20000 == 0) console <- deep(); advance(); } } }"""
    with jack_server(monkeypatch) as jack, playing(written(tmp_path, source), audio=AUTO) as s:
        s.built()
        assert s.ask(p.SetInput("live"), p.InputStatus).kind == "live"
        jack.wait_for_port("PortAudio:in")
        ours = [port for port in jack.ports() if port.startswith("PortAudio")]
        jack.run(
            "jack_connect",
            [port for port in ours if ":out" in port][1],
            [port for port in ours if ":in" in port][1],
        )
        s.settles_at(0.25)
        s.until(lambda: s.all(p.Printed))
        assert len(s.all(p.Welcome)) == 1


@pytest.fixture
def no_portaudio(tmp_path, monkeypatch):
    """A machine with no PortAudio, and only the programs in the returned folder."""
    written(tmp_path, "raise OSError('PortAudio library not found')", "sounddevice.py")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    (programs := tmp_path / "bin").mkdir()
    monkeypatch.setenv("PATH", str(programs))
    return programs


def test_with_no_portaudio_player_or_compiler_it_keeps_time_and_says_what_to_get(tmp_path, no_portaudio):
    with playing(written(tmp_path, steady(0.5)), audio=p.AudioSettings()) as s:
        assert s.optimised().playing.tier == "quick"
        assert "install it with" in s.state(p.Missing, "audio").text
        assert "gcc" in s.state(p.Missing, "compiler").text
        s.settles_at(0.5)


def test_without_portaudio_it_plays_through_the_first_player_that_works(tmp_path, no_portaudio):
    heard = tmp_path / "heard"
    reader = f"""#!{sys.executable}
import sys, time
open("{heard}.arguments", "w").write(" ".join(sys.argv[1:]))
with open("{heard}", "ab", buffering=0) as file:
    while file.write(sys.stdin.buffer.read(3840)):
        time.sleep(0.01)
"""
    written(no_portaudio, "#!/bin/sh\nexit 1\n", "pw-cat").chmod(0o755)
    written(no_portaudio, reader, "aplay").chmod(0o755)
    with playing(written(tmp_path, steady(0.5)), audio=p.AudioSettings()) as s:
        s.until(lambda: s.state(p.AudioStatus).output == "aplay")
        s.until(lambda: heard.exists() and np.float32(0.5).tobytes() * 100 in heard.read_bytes())
    assert "-f FLOAT_LE -c 2 -r 48000" in heard.with_suffix(".arguments").read_text()


def play(*words, **options):
    command = [sys.executable, "-m", "cmaj.tui.cli", "play", *map(str, words)]
    return subprocess.Popen(
        command, stderr=subprocess.PIPE, env={**os.environ, "CMAJ_MIDI": "none"}, **options
    )


def read_up_to(log, text):
    return next(line for line in map(bytes.decode, log) if text in line)


def test_play_pipes_its_audio_in_real_time_and_logs_each_build(tmp_path):
    path = written(tmp_path, steady(0.5))
    began = time.monotonic()
    with play(path, "--audio=pipe", "--rate=8000", stdout=subprocess.PIPE) as player:
        blocks = (np.frombuffer(block, np.float32) for block in iter(lambda: player.stdout.read(800), b""))
        frames = next(100 * n for n, block in enumerate(blocks) if n > 40 and (block == 0.5).all())
        assert frames / 8000 < time.monotonic() - began
        path.write_text(steady(0.25))
        assert any((block == 0.25).all() for block in blocks)
        assert "kept all state" in read_up_to(player.stderr, "build 2: quick")
        path.write_text(steady(0.25, in_loop="typo;"))
        assert read_up_to(player.stderr, "error").startswith(f"{path}:7:17: error:")
        assert read_up_to(player.stderr, "build 3") == "build 3: failed; build 2 plays on\n"
        player.stdout.close()
        assert player.wait(60) == 0
    assert launch.running() == []


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_ending_play_ends_the_sound(tmp_path, number):
    with play(written(tmp_path, steady(0.5)), "--audio=none", preexec_fn=_default_signals) as player:
        read_up_to(player.stderr, "build 1")
        player.send_signal(number)
        assert player.wait(60) == (-number if number == signal.SIGKILL else 0)
    deadline = time.monotonic() + 60
    while launch.running():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def test_the_music_outlives_the_terminal_of_play(tmp_path):
    with play(written(tmp_path, steady(0.5)), "--audio=none", preexec_fn=_default_signals) as player:
        read_up_to(player.stderr, "build 1")
        player.send_signal(signal.SIGHUP)
        player.wait(60)
    try:
        Follower("patch").settles_at(0.5)
    finally:
        launch.stop("patch")


def _default_signals():
    """A test run in the background inherits these as ignored."""
    for number in (signal.SIGINT, signal.SIGHUP):
        signal.signal(number, signal.SIG_DFL)
