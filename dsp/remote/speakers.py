"""Where `listen` plays: a sound card, a player program, or a pipe."""

from __future__ import annotations

import contextlib
import os
import threading
import time
from typing import Protocol

from ..build.library import address_of
from ..engine import drivers, runtime
from ..failure import Failure
from .playout import Playout

_BLOCK_FRAMES = 256
_PLAYER_TRIAL_SECONDS = 0.3


class Speakers(Protocol):
    name: str
    playout: Playout

    def is_running(self) -> bool: ...

    def close(self) -> None: ...


def open_speakers(source_rate: int, device: str, delay: float) -> Speakers:
    """A sound card or, failing that, the first player that works. Raises `Failure`."""
    try:
        return _Card(source_rate, drivers.find_output(device), delay)
    except Failure:
        for name in () if device else drivers.players():
            player = _Player(name, source_rate, delay)
            time.sleep(_PLAYER_TRIAL_SECONDS)  # one with no sound server behind it exits at once
            if player.is_running():
                return player
            player.close()
        raise


class _Card:
    """At the device's own rate, with a callback in C."""

    def __init__(self, source_rate: int, device: drivers.DeviceInfo, delay: float) -> None:
        self.name = device.name
        outputs, sounddevice = min(device.outputs, 2), drivers.portaudio()
        self.playout = Playout(source_rate, device.default_rate, outputs, delay)
        self._error = sounddevice.PortAudioError
        try:
            self._stream = sounddevice._StreamBase(
                "output",
                samplerate=device.default_rate,
                device=device.index,
                channels=outputs,
                dtype="float32",
                latency="low",
                callback=runtime.library().address("cmaj_playout_callback"),
                userdata=sounddevice._ffi.cast("void*", address_of(runtime.declarations(), self.playout.c)),
                wrap_callback=None,
            )
            self._stream.start()
        except self._error as error:
            raise Failure(f"cannot play through {device.name}: {error.args[0]}") from None

    def is_running(self) -> bool:
        with contextlib.suppress(self._error):
            return bool(self._stream.active)
        return False

    def close(self) -> None:
        self._stream.close(ignore_errors=True)


class Pipe:
    """Writes stereo float32 to a descriptor: in real time, or else as fast as its reader takes it."""

    name = "a pipe"

    def __init__(self, playout: Playout, descriptor: int, keeps_time: bool = True) -> None:
        self.playout = playout
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, args=(descriptor, keeps_time), daemon=True)
        self._thread.start()

    def _run(self, descriptor: int, keeps_time: bool) -> None:
        due = time.monotonic()
        with contextlib.suppress(OSError):
            while not self._closing.wait(max(0.0, due - time.monotonic()) if keeps_time else 0):
                os.write(descriptor, self.playout.read(_BLOCK_FRAMES))
                due = (
                    max(due, time.monotonic() - self.playout.delay) + _BLOCK_FRAMES / self.playout.output_rate
                )

    def is_running(self) -> bool:
        return self._thread.is_alive()

    def close(self) -> None:
        self._closing.set()
        self._thread.join(1.0)  # a reader that has stalled must not hold us


class _Player(Pipe):
    def __init__(self, name: str, rate: int, delay: float) -> None:
        self.name = name
        self._process, self._pipe = drivers.start_player(name, rate)
        super().__init__(Playout(rate, rate, delay=delay), self._pipe.fileno(), keeps_time=False)

    def is_running(self) -> bool:
        return self._process.poll() is None and super().is_running()

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        super().close()
        self._pipe.close()
