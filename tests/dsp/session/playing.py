"""A real session, in silence, and a client that remembers all that it is told."""

import contextlib
import os
import signal
import time
from pathlib import Path

import numpy as np
import pytest

from cmaj.dsp.failure import Failure
from cmaj.dsp.session import launch, memory
from cmaj.dsp.session import protocol as p
from cmaj.dsp.session.messages import State

PATIENCE = 90  # seconds; only a failing test waits this long


class Follower:
    def __init__(self, name):
        self.name = name
        self.client = launch.connect(name)
        self.send = self.client.send
        self.heard = []
        self.states = {}
        self.process_id = None
        self.until(lambda: self.all(p.UpToDate))

    def until(self, condition):
        """Takes in messages until `condition()` is true, and returns it."""
        deadline = time.monotonic() + PATIENCE
        while not (result := condition()):
            assert time.monotonic() < deadline, f"gave up waiting\n{self._evidence()}"
            assert not self.all(p.Ended), f"the session has ended\n{self._evidence()}"
            message = self.client.receive(0.05)
            while message is not None:
                self.heard.append(message)
                if isinstance(message, p.Welcome):
                    self.process_id = message.process_id
                if isinstance(message, State):
                    self.states[message.topic()] = message
                message = None if isinstance(message, p.Ended) else self.client.receive(0)
        return result

    def all(self, kind):
        return [message for message in self.heard if isinstance(message, kind)]

    def state(self, kind, *key):
        return self.states.get((kind.__name__, *key))

    def ask(self, message, kind):
        count = len(self.all(kind))
        self.send(message)
        return self.until(lambda: self.all(kind)[count:])[0]

    def catch_up(self):
        self.ask(p.CatchUp(), p.UpToDate)

    @property
    def status(self):
        return self.state(p.BuildStatus)

    def built(self, after=0, stages=("optimising", "done", "failed")):
        """The status once an attempt later than `after` has played or failed."""
        self.until(lambda: self.status.number > after and self.status.stage in stages)
        return self.status

    def optimised(self):
        return self.built(stages=("done", "failed"))

    def save(self, path, text):
        """Saves as another editor would, and waits for the outcome."""
        self.catch_up()
        number = self.status.number
        Path(path).write_text(text)
        return self.built(number)

    def hear(self, frames=4800):
        """The left channel of the next `frames` frames."""
        first = self.ask(p.GetLevels(), p.Levels).frame
        self.send(p.Listen())
        self.until(lambda: len(self.audio(first)) >= frames)
        return self.audio(first)[:frames]

    def audio(self, since=0):
        """The left channel of all that has come since a `Listen`, from frame `since` on."""
        pieces = [each.samples for each in self.all(p.Audio) if each.frame >= since]
        return np.frombuffer(b"".join(pieces), np.float32)[::2]

    def settles_at(self, level):
        """Waits for the output to be constant at `level`."""
        self.until(lambda: np.allclose(self.hear(512), level, atol=1e-6))

    def crash(self, once):
        """Kills the session's process `once(memory)` is true of its notes, and follows the next one."""
        self.until(lambda: (noted := memory.after_crash(self.name)) and once(noted))
        first, answers = self.process_id, len(self.all(p.UpToDate))
        os.kill(first, signal.SIGKILL)
        self.until(lambda: self.process_id != first and len(self.all(p.UpToDate)) > answers)
        del self.heard[: self.heard.index(self.all(p.Welcome)[-1])]
        self.states = {each.topic(): each for each in self.all(State)}

    def _evidence(self):
        return f"{self.status}\n{self.all(p.Notice)}\n{launch.log_path(self.name).read_text()}"


@contextlib.contextmanager
def playing(*paths, audio=None, name="", **options):
    """Yields a `Follower`. An exception that the session only logged fails the test."""
    with _environment():
        name = launch.start(
            paths, audio or p.AudioSettings("none"), name, **{"ends_with_clients": True, **options}
        )
    try:
        follower = Follower(name)
        with follower.client:
            yield follower
    finally:
        if name in launch.running():
            with contextlib.suppress(Failure):  # it may be ending by itself
                launch.stop(name)
    log = launch.log_path(name).read_text()
    assert "Traceback" not in log, log


@contextlib.contextmanager
def _environment():
    with pytest.MonkeyPatch.context() as patch:
        if os.environ.get(
            "PYTHONDONTWRITEBYTECODE"
        ):  # which would double the time that a session takes to start
            patch.delenv("PYTHONDONTWRITEBYTECODE")
            patch.setenv("PYTHONPYCACHEPREFIX", os.environ["XDG_CACHE_HOME"])
        # Panic would otherwise reach the developer's own synthesisers.
        patch.setenv("CMAJ_MIDI", os.environ.get("CMAJ_MIDI", "none"))
        yield


def children_of(process_id):
    threads = Path(f"/proc/{process_id}/task").iterdir()
    return [int(child) for thread in threads for child in (thread / "children").read_text().split()]


def written(folder, text, name="patch.cmajor"):
    (folder / name).write_text(text)
    return folder / name


def steady(level, extra="", before_loop="", in_loop=""):
    """A patch whose output is `level` times its parameter `gain`. Its loop starts on line 6."""
    return f"""processor Steady [[ main ]] {{
        output stream float out;
        input value float gain [[ name: "Gain", init: 1.0 ]];
        {extra}
        void main() {{ {before_loop}
            loop {{ out <- gain * {float(level)}f;
                {in_loop}
                advance(); }} }} }}
    """
