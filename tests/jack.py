"""A real JACK server with no hardware behind it, for PortAudio and RtMidi to talk to."""

import contextlib
import fcntl
import itertools
import os
import subprocess
import tempfile
import time
from pathlib import Path

from tests.needs import need_program

RATE = 48000
# Long enough that a busy machine seldom misses one.
PERIOD = 1024


class Jack:
    def __init__(self, name):
        self.name = name
        self.environment = {"JACK_DEFAULT_SERVER": name, "JACK_NO_START_SERVER": "1", "CMAJ_MIDI": "jack"}
        self._process = None

    def start(self):
        # Synchronous, so that a late client delays the cycle instead of dropping out of it.
        command = [need_program("jackd"), "--no-realtime", "--sync", "-t", "5000", "-n", self.name]
        self._process = subprocess.Popen(
            [*command, "-d", "dummy", "-r", str(RATE), "-p", str(PERIOD)],
            env={**os.environ, "JACK_NO_AUDIO_RESERVATION": "1"},
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        self.wait_for_port("system:playback_1")

    def stop(self):
        self._process.terminate()
        try:
            self._process.wait(20)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()

    def run(self, program, *arguments):
        command = [need_program(program), *map(str, arguments)]
        environment = {**os.environ, **self.environment}
        return subprocess.run(command, env=environment, capture_output=True, text=True, timeout=60).stdout

    def ports(self):
        return self.run("jack_lsp").splitlines()

    def wait_for_port(self, part):
        """The first port with `part` in its name."""
        deadline = time.monotonic() + 60
        while not (found := [port for port in self.ports() if part in port]):
            assert self._process.poll() is None, "jackd has exited"
            assert time.monotonic() < deadline, f"no JACK port has {part!r} in its name"
            time.sleep(0.05)
        return found[0]


@contextlib.contextmanager
def jack_server(monkeypatch=None):
    """With `monkeypatch`, this process and its children use the server. Otherwise see `.environment`."""
    with _free_name() as name:
        server = Jack(name)
        server.start()
        try:
            for variable, value in server.environment.items() if monkeypatch else ():
                monkeypatch.setenv(variable, value)
            yield server
        finally:
            server.stop()


@contextlib.contextmanager
def _free_name():
    """JACK has room for eight names, and reclaims a killed server's only when that name is used again."""
    for number in itertools.count():
        name = f"cmaj-test-{os.getuid()}-{number}"
        with Path(tempfile.gettempdir(), f"{name}.lock").open("w") as lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                continue
            yield name
            return
