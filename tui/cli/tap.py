"""`cmaj-tui tap`: a running session's sound on standard output."""

from __future__ import annotations

import argparse
import sys

from .terminal import UsageError


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", default="", metavar="NAME", help="needed when several are running")
    parser.add_argument("--for-listen", action="store_true", help="speak to `cmaj-tui listen` instead")


def run(arguments: argparse.Namespace) -> int:
    from ...dsp.remote import tap
    from ...dsp.session import launch

    if sys.stdout.isatty():
        raise UsageError("this writes audio, so send standard output to a program or a file")
    with launch.connect(arguments.name) as client:
        if arguments.for_listen:
            tap.serve_listener(client, sys.stdin.fileno(), sys.stdout.buffer)
        else:
            tap.write_wav(client, sys.stdout.buffer)
    return 0
