"""`cmaj-tui listen`: hear a session on another machine, and play it from this one."""

from __future__ import annotations

import argparse
import shlex
import signal
import sys

from ...lang.diagnostics import printable
from .terminal import UsageError, whole_number


def _command_line(text: str) -> str:
    if not shlex.split(text):
        raise ValueError
    return text


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("host", metavar="HOST", help="as you would give it to ssh")
    parser.add_argument("--name", default="", help="the session, if several are running there")
    parser.add_argument(
        "--audio",
        choices=("auto", "pipe"),
        default="auto",
        help="auto finds an output; pipe writes interleaved stereo float32 to standard output",
    )
    parser.add_argument(
        "--device", default="", metavar="NAME", help="the audio device, by any part of its name"
    )
    parser.add_argument(
        "--buffer",
        type=whole_number(10, 500),
        metavar="MS",
        help="the least delay kept against an uneven line; by default 30, and it grows as needed",
    )
    parser.add_argument("--no-midi", action="store_true", help="do not send this machine's MIDI input")
    parser.add_argument(
        "--ssh",
        type=_command_line,
        default="ssh",
        metavar="COMMAND",
        help="in place of ssh, as in 'ssh -p 2222'",
    )
    parser.add_argument(
        "--remote-command",
        default="cmaj-tui",
        metavar="COMMAND",
        help="how to run cmaj-tui there, if it is not on the PATH",
    )


def run(arguments: argparse.Namespace) -> int:
    from ...dsp.engine import runtime
    from ...dsp.midi.ports import Ports
    from ...dsp.remote.line import Destination
    from ...dsp.remote.listening import Listening
    from ...dsp.remote.playout import DEFAULT_DELAY, Playout
    from ...dsp.remote.speakers import Pipe, Speakers, open_speakers

    if arguments.audio == "pipe" and sys.stdout.isatty():
        raise UsageError("--audio=pipe writes raw audio, so send standard output to a program or a file")
    delay = arguments.buffer / 1000 if arguments.buffer else DEFAULT_DELAY
    pipe_rate = 0

    def speakers(rate: int) -> Speakers:
        nonlocal pipe_rate
        if arguments.audio == "auto":
            return open_speakers(rate, arguments.device, delay)
        pipe_rate = pipe_rate or rate  # the reader could not follow a change
        return Pipe(Playout(rate, pipe_rate, delay=delay), sys.stdout.fileno())

    def say(text: str) -> None:
        print(printable(text), file=sys.stderr, flush=True)

    runtime.hurry()
    runtime.library()
    destination = Destination(arguments.host, arguments.name, arguments.ssh, arguments.remote_command)
    listening, ports = Listening(destination, speakers, say), Ports()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        if not arguments.no_midi:
            listening.forward_midi(ports)
            ports.start()
            if problem := ports.settle().problem:
                say(f"no MIDI will be sent: {problem}")
        listening.run()
    except KeyboardInterrupt:
        pass
    finally:
        ports.close()
    return 0
