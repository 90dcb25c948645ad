"""One run of the user's `ssh`, with `cmaj-tui tap` at its far end."""

from __future__ import annotations

import contextlib
import os
import select
import shlex
import subprocess
import threading
import time
from collections.abc import Iterator
from dataclasses import dataclass

from ..failure import Failure
from ..session.messages import Malformed, Message, Reader, encode
from ..session.protocol import CatchUp
from .tap import GREETING

_HEARTBEAT_SECONDS = 1.0
# Audio never pauses, so this much silence means that the line is dead.
_STALL_SECONDS = 5.0
_MAX_BYTES_BEFORE_GREETING = 1024 * 1024
_SSH_COULD_NOT_CONNECT = 255


@dataclass(frozen=True, slots=True)
class Destination:
    host: str
    session: str = ""
    ssh: str = "ssh"  # a command line
    command: str = "cmaj-tui"  # as the far shell should read it

    def arguments(self) -> list[str]:
        far = f"{self.command} tap --for-listen -- {shlex.quote(self.session)}"
        # No terminal and no escape character, since the stream is binary.
        return [*shlex.split(self.ssh), "-T", "-o", "ConnectTimeout=10", "--", self.host, far]


class Line:
    def __init__(self, destination: Destination) -> None:
        arguments = destination.arguments()
        try:
            self._process = subprocess.Popen(
                arguments, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0
            )
        except OSError as error:
            raise Failure(f"cannot run {arguments[0]}: {error.strerror}") from None
        assert self._process.stdin and self._process.stdout
        self._input, self._output = self._process.stdin, self._process.stdout
        os.set_blocking(self._input.fileno(), False)
        self._sending = threading.Lock()
        self.was_answered = False

    def send(self, message: Message) -> None:
        """From any thread. A line too blocked to take it is cut, which ends its notes at the far end."""
        data = encode(message)
        with self._sending, contextlib.suppress(OSError, ValueError):
            if self._input.write(data) != len(data):
                self._process.kill()

    def messages(self) -> Iterator[Message]:
        """Until the line ends or stalls. There is no limit on the wait for a password."""
        reader, early = Reader(), b""
        heard_at = sent_at = time.monotonic()
        while not self.was_answered or time.monotonic() - heard_at < _STALL_SECONDS:
            if self.was_answered and time.monotonic() - sent_at > _HEARTBEAT_SECONDS:
                self.send(CatchUp())
                sent_at = time.monotonic()
            if not select.select([self._output], [], [], _HEARTBEAT_SECONDS)[0]:
                continue
            data, heard_at = self._output.read(65536), time.monotonic()
            if not data:
                return
            if not self.was_answered:
                early += data
                _, greeting, data = early.partition(GREETING)
                self.was_answered = bool(greeting)
                if not greeting and len(early) > _MAX_BYTES_BEFORE_GREETING:
                    raise Failure("the far end is not this version of cmaj-tui")
            try:
                yield from reader.feed(data)
            except Malformed as error:
                raise Failure(f"cannot understand the far end: {error}") from None

    def close(self) -> bool:
        """Whether the fault, if any, was in the line, so that trying again may help."""
        with self._sending:
            self._input.close()
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._process.wait(0 if self.was_answered else _STALL_SECONDS)
        self._process.kill()
        code = self._process.wait()
        self._output.close()
        return self.was_answered or code < 0 or code == _SSH_COULD_NOT_CONNECT
