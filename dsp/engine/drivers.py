"""What makes a live engine run: a sound card, another program's standard input, a pipe, or a clock."""

from __future__ import annotations

import contextlib
import fcntl
import shutil
import subprocess
import sys
import threading
from dataclasses import dataclass
from typing import IO, Any, Protocol

from ..build.library import address_of
from ..failure import Failure
from . import runtime
from .engine import Engine

DEFAULT_RATE = 48000
DEFAULT_BLOCK_SIZE = 256

_PORTAUDIO_ADVICE = (
    "install it with `brew install portaudio`"
    if sys.platform == "darwin"
    else "install it with `apt install libportaudio2`, or your system's equivalent"
)

# In order of preference, with the arguments that make each read raw stereo float32.
_PLAYERS = {
    "pw-cat": "--playback --format=f32 --channels=2 --rate={rate} --latency=20ms -",
    "paplay": "--raw --format=float32le --channels=2 --rate={rate} --latency-msec=30",
    "aplay": "-q -t raw -f FLOAT_LE -c 2 -r {rate} --buffer-time=40000",
}
# What waits in the pipe is latency, and the usual 64 kB would be 170 ms.
_PLAYER_PIPE_BYTES = 4096


class Driver(Protocol):
    name: str

    def is_running(self) -> bool: ...

    def close(self) -> None:
        """Returns once the engine is no longer being called."""


class Clock:
    """Renders on a thread of our own, into a file descriptor or into nothing."""

    def __init__(
        self, engine: Engine, name: str = "none", descriptor: int = -1, keeps_time: bool = True
    ) -> None:
        self.name = name
        self._engine = engine
        self._ffi, self._c = runtime.declarations(), runtime.library().functions
        self._block = self._ffi.new("float[]", 2 * engine.c.block_size)
        self._clock = self._ffi.new("cmaj_clock*", (engine.c, self._block, descriptor, keeps_time))
        threading.stack_size(runtime.STACK_BYTES)
        self._thread = threading.Thread(
            target=self._c.cmaj_clock_run, args=[self._clock], name="audio", daemon=True
        )
        self._thread.start()

    def is_running(self) -> bool:
        return self._thread.is_alive()

    def close(self) -> None:
        self._c.cmaj_set_flag(self._ffi.addressof(self._clock, "must_stop"), 1)
        self._thread.join()


def players() -> list[str]:
    """Those that are installed."""
    return [name for name in _PLAYERS if shutil.which(name)]


def start_player(name: str, rate: int) -> tuple[subprocess.Popen[bytes], IO[bytes]]:
    """One of `players()`, and the pipe from which it reads stereo float32."""
    command = [name, *_PLAYERS[name].format(rate=rate).split()]
    try:
        if name == "pw-cat" and b"--raw" in subprocess.run([name, "--help"], capture_output=True).stdout:
            command.insert(1, "--raw")  # needed since it was introduced, and refused before
        process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL)
    except OSError as error:
        raise Failure(f"cannot run {name}: {error.strerror}") from None
    assert process.stdin
    with contextlib.suppress(AttributeError, OSError):
        fcntl.fcntl(process.stdin, fcntl.F_SETPIPE_SZ, _PLAYER_PIPE_BYTES)
    return process, process.stdin


class Player:
    """Plays through one of `players()`, which sets the pace by how fast it reads."""

    def __init__(self, engine: Engine, name: str) -> None:
        self.name = name
        self._process, self._pipe = start_player(name, engine.rate)
        self._clock = Clock(engine, name, self._pipe.fileno(), keeps_time=False)

    def is_running(self) -> bool:
        return self._process.poll() is None and self._clock.is_running()

    def close(self) -> None:
        self._clock.close()
        self._pipe.close()
        self._process.kill()
        self._process.wait()


@dataclass(frozen=True, slots=True)
class DeviceInfo:
    index: int
    name: str
    inputs: int
    outputs: int
    default_rate: int


def portaudio() -> Any:
    try:
        import sounddevice
    except OSError:
        raise Failure(f"PortAudio is missing: {_PORTAUDIO_ADVICE}") from None
    except Exception as error:  # its own class, which a failed import leaves us no way to name
        raise Failure(f"PortAudio cannot start: {error}") from None
    return sounddevice


def rescan() -> None:
    """PortAudio lists devices only as it starts. No `SoundCard` may be open."""
    if sounddevice := sys.modules.get("sounddevice"):
        with contextlib.suppress(sounddevice.PortAudioError):
            sounddevice._terminate()
        with contextlib.suppress(sounddevice.PortAudioError):
            sounddevice._initialize()


def devices() -> list[DeviceInfo]:
    """Raises `Failure` if there is no PortAudio."""
    sounddevice = portaudio()
    try:
        found = sounddevice.query_devices()
    except sounddevice.PortAudioError as error:
        raise Failure(f"PortAudio cannot list devices: {error}") from None
    return [
        DeviceInfo(
            d["index"],
            d["name"],
            d["max_input_channels"],
            d["max_output_channels"],
            round(d["default_samplerate"]),
        )
        for d in found
    ]


def find_output(name: str = "") -> DeviceInfo:
    """The device with this name, or with this in its name, or else the system's default."""
    outputs = [device for device in devices() if device.outputs]
    if not outputs:
        raise Failure("there is no audio output device")
    if not name:
        default = portaudio().default.device[1]
        return next((device for device in outputs if device.index == default), outputs[0])
    matches = [d for d in outputs if d.name == name] or [d for d in outputs if name.lower() in d.name.lower()]
    if not matches:
        raise Failure(f"there is no audio device '{name}', only {', '.join(d.name for d in outputs)}")
    return matches[0]


def _find_input(output: DeviceInfo) -> DeviceInfo:
    if output.inputs:
        return output
    default = portaudio().default.device[0]
    for device in devices():
        if device.index == default and device.inputs:
            return device
    raise Failure("there is no audio input device")


class SoundCard:
    """PortAudio calls `cmaj_device_callback` directly, so no Python runs on its thread."""

    def __init__(self, engine: Engine, output: DeviceInfo, block_size: int | None, with_input: bool) -> None:
        self.name = output.name
        sounddevice, ffi = portaudio(), runtime.declarations()
        source = _find_input(output) if with_input else None
        inputs, outputs = min(source.inputs, 2) if source else 0, min(output.outputs, 2)
        self._engine = engine
        self._stack = runtime.allocate(runtime.STACK_BYTES)
        self._device = ffi.new("cmaj_device*", (engine.c, inputs, outputs, self._stack + runtime.STACK_BYTES))
        self._error = sounddevice.PortAudioError
        try:
            self._stream = sounddevice._StreamBase(
                "duplex" if source else "output",
                samplerate=engine.rate,
                blocksize=block_size or 0,
                device=(source.index, output.index) if source else output.index,
                channels=(inputs, outputs) if source else outputs,
                dtype="float32",
                latency="low",
                callback=runtime.library().address("cmaj_device_callback"),
                userdata=sounddevice._ffi.cast("void*", address_of(ffi, self._device)),
                wrap_callback=None,
            )
        except self._error as error:
            raise Failure(f"cannot open {output.name} at {engine.rate} Hz: {error.args[0]}") from None
        try:
            self._stream.start()
        except self._error as error:
            self._stream.close()
            raise Failure(f"cannot start {output.name}: {error.args[0]}") from None

    def is_running(self) -> bool:
        try:
            return bool(self._stream.active)
        except self._error:
            return False

    def close(self) -> None:
        self._stream.close(ignore_errors=True)
