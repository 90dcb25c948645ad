"""The far end: passes a session's sound to standard output, and MIDI from standard input to it."""

from __future__ import annotations

import contextlib
import os
import select
import struct
import threading
from collections.abc import Iterator
from typing import BinaryIO

from ..failure import Failure
from ..midi.wire import HeldNotes, is_well_formed
from ..session.client import Client
from ..session.messages import VERSION, Malformed, Reader, encode
from ..session.protocol import Audio, CatchUp, Ended, Listen, SendMidi, UpToDate, Welcome

# It comes before the first message, since a login script may print to standard output too.
GREETING = f"\ncmaj-tui tap {VERSION}\n".encode()
# A listener sends something every second. After this long without, its line is taken for dead.
SILENCE_SECONDS = 10.0

_UNKNOWN_LENGTH = 0xFFFFFFFF
_IEEE_FLOAT = 3


def _heard(client: Client) -> Iterator[Audio | Ended]:
    while True:
        message = client.receive()
        if isinstance(message, Welcome):  # also after the session's process has been restarted
            client.send(Listen())
        elif isinstance(message, Audio | Ended):
            yield message
            if isinstance(message, Ended):
                return


def write_wav(client: Client, output: BinaryIO) -> None:
    """An endless WAV stream, which players read with no options."""
    rate = 0
    for message in _heard(client):
        if isinstance(message, Ended):
            return
        if not rate:
            rate = message.rate
            format_ = struct.pack("<IHHIIHH", 16, _IEEE_FLOAT, 2, rate, rate * 8, 8, 32)
            length = struct.pack("<I", _UNKNOWN_LENGTH)
            output.write(b"RIFF" + length + b"WAVEfmt " + format_ + b"data" + length)
        if message.rate != rate:
            raise Failure(f"the session has changed from {rate} to {message.rate} Hz; run this again")
        output.write(message.samples)
        output.flush()


def serve_listener(client: Client, input_: int, output: BinaryIO) -> None:
    """Speaks to `cmaj-tui listen` until the session ends or the line does."""
    line_has_gone = threading.Event()
    threading.Thread(target=_pass_midi, args=(client, input_, line_has_gone), daemon=True).start()
    with contextlib.suppress(OSError):
        output.write(GREETING)
        for message in _heard(client):
            if line_has_gone.is_set():
                break
            output.write(encode(message))
            output.flush()
        else:
            return
    line_has_gone.wait()
    # The session must have read the last note-offs before we leave.
    with contextlib.suppress(Failure):
        client.send(CatchUp())
        client.wait_for(UpToDate, timeout=SILENCE_SECONDS)


def _pass_midi(client: Client, input_: int, line_has_gone: threading.Event) -> None:
    """Only MIDI gets through. When the line goes, the notes that it left on are ended."""
    held, reader = HeldNotes(), Reader()
    with contextlib.suppress(OSError, Malformed):
        while select.select([input_], [], [], SILENCE_SECONDS)[0] and (data := os.read(input_, 65536)):
            for message in reader.feed(data):
                if isinstance(message, SendMidi) and is_well_formed(message.data):
                    held.follow(message.data)
                    client.send(message)
    for release in held.releases():
        client.send(SendMidi(release))
    line_has_gone.set()
