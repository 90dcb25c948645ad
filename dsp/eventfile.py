"""Files of timed events: `[{"frameOffset": 0, "event": ...}]` JSON, and standard MIDI files."""

from __future__ import annotations

import io
from dataclasses import dataclass
from pathlib import Path
from typing import TypeGuard

from ..lang.diagnostics import Diagnostic
from ..lang.jsontext import Json
from . import files
from .failure import Failure
from .patch.inputs import pack_midi
from .patch.parameters import MAX_RAMP_FRAMES

_MIDI_SIGNATURE = b"MThd"
_MAX_FRAME = 2**53


@dataclass(frozen=True, slots=True)
class Timed:
    frame: int
    value: Json
    ramp_frames: int = 0


def read_json_events(path: Path, key: str = "event") -> list[Timed]:
    """In the file's order. `key` is "event" or "value"."""
    document = files.read_json(path)
    if not isinstance(document.value, list):
        raise Failure(Diagnostic("error", "expected a list of timed events", document.locate()))
    events = []
    for index, item in enumerate(document.value):
        fields = item if isinstance(item, dict) else {}
        frame, ramp = fields.get("frameOffset"), fields.get("framesToReachValue", 0)
        if not _is_count(frame, _MAX_FRAME) or not _is_count(ramp, MAX_RAMP_FRAMES):
            message = f'expected {{"frameOffset": n, "{key}": ...}}, with no count of frames below 0'
            raise Failure(Diagnostic("error", message, document.locate(index)))
        events.append(Timed(int(frame), fields.get(key), int(ramp)))
    return events


def read_midi(path: Path, rate: float) -> list[tuple[int, int]]:
    """Frames and packed messages, in order of time, from either sort of file."""
    data = files.read_bytes(path)
    if data.startswith(_MIDI_SIGNATURE) or path.suffix.lower() in (".mid", ".midi"):
        return _standard_midi(path, data, rate)
    messages = []
    for event in read_json_events(path):
        packed = event.value.get("message") if isinstance(event.value, dict) else event.value
        if not _is_count(packed, 0xFFFFFF):
            raise Failure(
                f'{path}: the event at frame {event.frame} is not MIDI, like {{"message": 9452644}}'
            )
        messages.append((event.frame, int(packed)))
    return sorted(messages, key=lambda message: message[0])


def _standard_midi(path: Path, data: bytes, rate: float) -> list[tuple[int, int]]:
    import mido

    messages, seconds = [], 0.0
    try:
        file = mido.MidiFile(file=io.BytesIO(data), clip=True)
        if file.ticks_per_beat <= 0:
            raise ValueError("it is not timed in beats")
        for message in file:
            seconds += message.time
            if not message.is_meta and message.type != "sysex":
                # A sum of rounded deltas can fall just short of the frame that is meant.
                messages.append((int(seconds * rate + 1e-4), pack_midi(bytes(message.bytes()))))
    except Exception as error:  # mido reports damage with many sorts of exception, and some of its own
        raise Failure(f"cannot read {path} as a MIDI file: {str(error) or 'it ends too soon'}") from None
    return messages


def _is_count(value: Json, most: int) -> TypeGuard[float]:
    return isinstance(value, int | float) and 0 <= value <= most
