"""`cmaj-tui view`: prints the address of a patch's web view, and nothing else, on standard output."""

from __future__ import annotations

import argparse
import sys
from functools import partial
from pathlib import Path

from ...dsp.failure import Failure
from . import play
from .starting import add_session_options
from .terminal import UsageError, whole_number


def configure(parser: argparse.ArgumentParser) -> None:
    from ...dsp.view.messages import MAX_PORT

    parser.add_argument(
        "paths",
        nargs="*",
        type=Path,
        metavar="PATH",
        help="what to play until Ctrl+C, as for play; with none, the view is of a session that is "
        "already running, which --name picks if there are several",
    )
    parser.add_argument(
        "--port",
        type=whole_number(1, MAX_PORT),
        default=0,
        help="the port on 127.0.0.1, for a tunnel that is already set up; by default any free one",
    )
    add_session_options(parser)


def run(arguments: argparse.Namespace) -> int:
    if arguments.audio == "pipe":
        raise UsageError("--audio=pipe is for play; `cmaj-tui view` then serves that session's view")
    if arguments.paths:
        return play.run(arguments, partial(_serve, port=arguments.port))
    if any((arguments.audio, arguments.device, arguments.rate, arguments.block_size)):
        raise UsageError("the audio options need a PATH to play")
    _serve(arguments.name, arguments.port)
    return 0


def _serve(name: str, port: int) -> None:
    from ...dsp.session import launch
    from ...dsp.view.messages import ServeView, ViewAddress
    from ...dsp.view.tunnel import tunnel_command

    with launch.connect(name) as client:
        client.send(ServeView(port))
        address = client.wait_for(ViewAddress)
    if address.problem:
        raise Failure(address.problem)
    if tunnel := tunnel_command(address.port):
        print(f"On your own computer, first run:\n    {tunnel}", file=sys.stderr)
    print(address.url, flush=True)
