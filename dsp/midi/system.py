"""The machine's MIDI system, through python-rtmidi. No other module imports that library.

Inputs are polled. Under JACK, RtMidi would run a callback on the server's audio thread, where waiting for
Python's lock makes every client drop out. RtMidi stamps messages as they arrive, so polling loses no timing.
"""

from __future__ import annotations

import os
import re
import sys
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from .jack import JackWatch
from .wire import SYSEX, SYSEX_END, Direction, Timed, is_well_formed

CLIENT = "cmaj-tui"
VIRTUAL = "cmaj-tui (virtual)"
"""The name under which our own port is listed: the one that other programs connect to."""

# Messages that one input holds while Python is busy: over six seconds at 10,000 a second.
INPUT_QUEUE = 65536
# RtMidi's JACK output silently drops a message that does not fit its 16 KiB ring with a 4-byte length.
MAX_JACK_MESSAGE = 16379
# The system's clock and ours may run apart by this share. Crystals differ by a tenth of it.
_MAX_DRIFT = 1e-3
# A stamp further back than this is not believed: dropped messages took their intervals with them.
_MAX_AGE = 0.25

_ALSA_SEQUENCER = "/dev/snd/seq"
_ALSA_ADDRESS = re.compile(r" \d+:\d+$")


class MidiError(Exception):
    """Says what is missing or what failed, in words for the user."""


@contextmanager
def _reporting(what: str) -> Iterator[None]:
    import rtmidi

    try:
        yield
    except (rtmidi.RtMidiError, OSError, ValueError) as error:
        raise MidiError(f"{what}: {error}") from error


class Stamps:
    """Turns RtMidi's intervals between messages into times on our clock.

    No message is read before it arrives, so the smallest gap yet seen between the two clocks is the best
    estimate of their offset. It is let rise slowly, in case they drift.
    """

    def __init__(self) -> None:
        self._last = float("inf")

    def place(self, intervals: list[float], now: float) -> list[float]:
        newest = self._last + sum(intervals) * (1 + _MAX_DRIFT)
        self._last = newest = newest if now - _MAX_AGE < newest < now else now
        times = []
        for interval in reversed(intervals):
            times.append(newest)
            newest -= interval
        return times[::-1]


class Port:
    """One open port. Under JACK and ALSA each is a client of its own."""

    def __init__(self, client: Any, address: str, longest: int) -> None:
        self.address = address
        self._client = client
        self._longest = longest
        self._stamps = Stamps()

    def read(self) -> list[Timed]:
        arrived = list(iter(self._client.get_message, None))
        if not arrived:
            return []
        times = self._stamps.place([interval for _, interval in arrived], time.monotonic())
        messages = (Timed(at, _cleaned(bytes(data))) for at, (data, _) in zip(times, arrived, strict=True))
        return [message for message in messages if is_well_formed(message.data)]

    def write(self, data: bytes) -> None:
        if len(data) > self._longest:
            raise MidiError(f"a SysEx of {len(data)} bytes is over JACK's limit of {self._longest}")
        with _reporting(f"cannot send to {self.address}"):
            self._client.send_message(data)

    def close(self) -> None:
        with suppress(MidiError), _reporting("closing"):
            self._client.close_port()
        # Without this, python-rtmidi never frees the client, and the system runs out of them.
        self._client.delete()


def _cleaned(data: bytes) -> bytes:
    """A SysEx without the real-time bytes that MIDI allows inside it."""
    if len(data) > 2 and data[0] == SYSEX and data[-1] == SYSEX_END and not data[1:-1].isascii():
        return bytes(byte for byte in data if byte < 0xF8)
    return data


class MidiSystem:
    """One of RtMidi's back ends. Not thread-safe."""

    def __init__(self, rtmidi: Any, api: int) -> None:
        self.name: str = rtmidi.get_api_display_name(api)
        self._api = api
        self._classes = {"in": rtmidi.MidiIn, "out": rtmidi.MidiOut}
        self._has_virtual = api != rtmidi.API_WINDOWS_MM
        self._is_alsa = api == rtmidi.API_LINUX_ALSA
        if self._is_alsa and not os.access(_ALSA_SEQUENCER, os.R_OK | os.W_OK):
            if os.path.exists(_ALSA_SEQUENCER):
                raise MidiError(f"{_ALSA_SEQUENCER} is not open to you (join the `audio` group)")
            raise MidiError("there is no ALSA sequencer (run `sudo modprobe snd-seq`)")
        self._jack = None
        if api == rtmidi.API_UNIX_JACK:
            try:
                self._jack = JackWatch(rtmidi._rtmidi.__file__, CLIENT)
            except ConnectionError as error:
                raise MidiError(f"{error} (start `jackd`)") from error
        with _reporting(f"cannot use {self.name}"):
            self._listers = {direction: new(api, CLIENT) for direction, new in self._classes.items()}

    @property
    def stopped(self) -> bool:
        """Once true, nothing of this system may be touched, not even closed: libjack frees it unasked."""
        return self._jack is not None and self._jack.stopped

    def list_ports(self, direction: Direction) -> dict[str, str]:
        """The address of each port that is not ours, under a name that survives replugging."""
        with _reporting("cannot list MIDI ports"):
            addresses = self._addresses(self._listers[direction])
        ports: dict[str, str] = {}
        seen: Counter[str] = Counter()
        for address in addresses:
            if address and not address.startswith(CLIENT):
                name = _ALSA_ADDRESS.sub("", address) if self._is_alsa else address
                seen[name] += 1
                ports[name if seen[name] == 1 else f"{name} #{seen[name]}"] = address
        return ports | ({VIRTUAL: VIRTUAL} if self._has_virtual else {})

    def is_connected(self, port: Port) -> bool:
        return self._jack is None or port.address == VIRTUAL or self._jack.is_connected(port.address)

    def open(self, direction: Direction, address: str) -> Port:
        what = f"cannot open {address}"
        with _reporting(what):
            options = {"queue_size_limit": INPUT_QUEUE} if direction == "in" else {}
            client = self._classes[direction](self._api, CLIENT, **options)
        port = Port(client, address, MAX_JACK_MESSAGE if self._jack else sys.maxsize)
        try:
            with _reporting(what):
                if direction == "in":
                    client.ignore_types(sysex=False, timing=False, active_sense=True)
                if address == VIRTUAL:
                    # CoreMIDI lists a port without its client's name, and we must still know it for ours.
                    client.open_virtual_port(f"{CLIENT} {direction}")
                else:
                    client.open_port(self._addresses(client).index(address), f"{direction} (connected)")
        except MidiError:
            port.close()
            raise
        return port

    def close(self) -> None:
        if not self.stopped:
            for lister in self._listers.values():
                lister.delete()
            if self._jack:
                self._jack.close()

    @staticmethod
    def _addresses(client: Any) -> list[str]:
        names = client.get_ports(encoding=None)
        return [(name or b"").decode(errors="replace") for name in names]


def open_system() -> MidiSystem:
    """The first back end that works. `CMAJ_MIDI` names one (`alsa`, `jack`, `core`), or `none`."""
    wanted = os.environ.get("CMAJ_MIDI", "").lower()
    if wanted == "none":
        raise MidiError("MIDI is switched off (CMAJ_MIDI is `none`)")
    try:
        import rtmidi
    except ImportError as error:
        raise MidiError(
            f"No MIDI: python-rtmidi does not load ({error}). "
            "On Debian or Ubuntu, run `sudo apt install libasound2 libjack-jackd2-0`."
        ) from error

    apis = {rtmidi.get_api_name(api): api for api in rtmidi.get_compiled_api()}
    apis.pop("dummy", None)
    if wanted and wanted not in apis:
        raise MidiError(f"No MIDI: CMAJ_MIDI is `{wanted}`, but this machine offers {', '.join(apis)}.")
    names = [wanted] if wanted else list(apis)
    if os.environ.get("JACK_DEFAULT_SERVER"):
        names.sort(key=lambda name: name != "jack")
    reasons = []
    for name in names:
        try:
            return MidiSystem(rtmidi, apis[name])
        except MidiError as error:
            reasons.append(str(error))
    raise MidiError(f"No MIDI: {', and '.join(reasons) or 'python-rtmidi was built without a back end'}.")
