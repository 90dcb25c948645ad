"""Simulated MIDI gear on real RtMidi ports of the JACK server that `JACK_DEFAULT_SERVER` names."""

import shutil
import threading
import time
from functools import reduce
from operator import xor
from pathlib import Path

import rtmidi


def until(condition, timeout=60):
    deadline = time.monotonic() + timeout
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)
    return result


class Gear:
    """A port each way, plugged in for the length of a `with`. It keeps all that it hears."""

    def __init__(self, name):
        self.name = name
        self.heard = []
        self.times = []
        """The server's own times for `heard`, in seconds from the first."""

    def __enter__(self):
        self._out = rtmidi.MidiOut(rtmidi.API_UNIX_JACK, f"{self.name} keys")
        self._in = rtmidi.MidiIn(rtmidi.API_UNIX_JACK, self.name, queue_size_limit=65536)
        self._in.ignore_types(sysex=False, timing=False)
        self._out.open_virtual_port("out")
        self._in.open_virtual_port("in")
        self.output, self.input = f"{self.name} keys:out", f"{self.name}:in"
        self._unplugged = threading.Event()
        self._thread = threading.Thread(target=self._listen, daemon=True)
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._unplugged.set()
        self._thread.join()
        for client in (self._in, self._out):
            client.close_port()
            client.delete()

    def send(self, *messages):
        for message in messages:
            self._out.send_message(bytes.fromhex(message) if isinstance(message, str) else message)

    def expect(self, *texts):
        """Waits for as many messages as `texts`, which they must equal, and forgets them."""
        until(lambda: len(self.heard) >= len(texts))
        assert self.heard[: len(texts)] == list(texts)
        del self.heard[: len(texts)], self.times[: len(texts)]

    def answer(self, message):
        pass

    def _listen(self):
        clock = 0.0
        while not self._unplugged.wait(0.002):
            for data, interval in iter(self._in.get_message, None):
                clock += interval
                self.answer(bytes(data))
                self.times.append(clock)
                self.heard.append(bytes(data).hex(" ").upper())


class PocketSynth(Gear):
    """The instrument that examples/devices/pocket-synth.json describes."""

    def __init__(self, voice=(1, 50, 60, 2, 0, 0, 60, 11, 0x55)):
        super().__init__("Pocket Synth")
        self.voice = bytes(voice)
        self.is_ready = True

    def answer(self, message):
        if message == bytes.fromhex("F0 7D 50 01 F7"):
            body = bytes.fromhex("7D 50 02") + self.voice
            self.send(bytes((0xF0, *body, reduce(xor, body), 0xF7)), "F0 7D 50 04 4B F7")
        elif message.startswith(bytes.fromhex("F0 7D 50 03")) and reduce(xor, message[1:-1]) == 0:
            self.voice = message[4:-2]
        elif message.startswith(bytes.fromhex("F0 7D 50 05")) and self.is_ready:
            self.send("B0 66 00")


def thru_patch(folder):
    return Path(shutil.copy(Path(__file__).parent / "dsp/midi/thru.cmajor", folder))
