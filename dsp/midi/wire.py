"""The MIDI 1.0 messages that the rest of the program has to recognise."""

from __future__ import annotations

from typing import Literal, NamedTuple

Direction = Literal["in", "out"]

NOTE_OFF, NOTE_ON, KEY_PRESSURE, CONTROL, PROGRAM, PRESSURE, BEND = range(0x80, 0xF0, 0x10)
SYSEX, SONG_POSITION, SYSEX_END = 0xF0, 0xF2, 0xF7
CLOCK, START, CONTINUE, STOP = 0xF8, 0xFA, 0xFB, 0xFC
SUSTAIN, ALL_SOUND_OFF, ALL_NOTES_OFF = 64, 120, 123

# 0xF5 is missing on purpose. MIDI leaves it undefined, and inside this program it carries exact tuning,
# so it must neither come from a port nor go to one.
_SYSTEM_LENGTHS = {0xF1: 2, SONG_POSITION: 3, 0xF3: 2, 0xF6: 1} | dict.fromkeys(
    (CLOCK, START, CONTINUE, STOP, 0xFE, 0xFF), 1
)

_NAMES = {
    SYSEX: "SysEx",
    0xF1: "time code",
    SONG_POSITION: "song position",
    0xF3: "song select",
    0xF6: "tune request",
    CLOCK: "clock",
    START: "start",
    CONTINUE: "continue",
    STOP: "stop",
    0xFE: "active sensing",
    0xFF: "reset",
}


class Timed(NamedTuple):
    time: float
    """On the scale of `time.monotonic()`."""
    data: bytes


def is_well_formed(data: bytes) -> bool:
    """Whether `data` is one whole message that may cross a port."""
    if not data or data[0] < 0x80:
        return False
    if data[0] == SYSEX:
        return data[-1] == SYSEX_END and data[1:-1].isascii()
    return len(data) == length_of(data[0]) and data[1:].isascii()


def length_of(status: int) -> int:
    """The length of a message other than SysEx; 0 for a status that MIDI does not define."""
    if status >= SYSEX:
        return _SYSTEM_LENGTHS.get(status, 0)
    return 2 if status & 0xF0 in (PROGRAM, PRESSURE) else 3


def to_hex(data: bytes) -> str:
    return data.hex(" ").upper()


def describe(data: bytes) -> str:
    """A message in a few words, with channels counted from 1 as on a front panel."""
    if data[0] >= SYSEX:
        return _NAMES[data[0]]
    kind, channel = data[0] & 0xF0, f"ch {(data[0] & 0x0F) + 1}"
    if kind == NOTE_ON and data[2]:
        return f"{channel} note {data[1]} on {data[2]}"
    if kind in (NOTE_ON, NOTE_OFF):
        return f"{channel} note {data[1]} off"
    if kind == KEY_PRESSURE:
        return f"{channel} note {data[1]} pressure {data[2]}"
    if kind == CONTROL:
        return f"{channel} CC {data[1]} = {data[2]}"
    if kind == BEND:
        return f"{channel} bend {(data[2] << 7 | data[1]) - 8192:+}"
    return f"{channel} {'program' if kind == PROGRAM else 'pressure'} {data[1]}"


class HeldNotes:
    """What a stream has left sounding, so that it can be ended when the stream cannot end it."""

    def __init__(self) -> None:
        self._releases: set[bytes] = set()

    def follow(self, data: bytes) -> None:
        kind = data[0] & 0xF0
        if kind in (NOTE_ON, NOTE_OFF):
            release, held = bytes((NOTE_OFF | data[0] & 0x0F, data[1], 0)), kind == NOTE_ON and data[2] > 0
        elif kind == CONTROL and data[1] == SUSTAIN:
            release, held = bytes((data[0], SUSTAIN, 0)), data[2] >= 64
        else:
            return
        if held:
            self._releases.add(release)
        else:
            self._releases.discard(release)

    def releases(self) -> list[bytes]:
        return sorted(self._releases)


def silence() -> list[bytes]:
    """Pedal up, notes off and sound off, on every channel."""
    controls = (SUSTAIN, ALL_NOTES_OFF, ALL_SOUND_OFF)
    return [bytes((CONTROL | channel, control, 0)) for channel in range(16) for control in controls]
