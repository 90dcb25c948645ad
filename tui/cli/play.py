"""`cmaj-tui play`: a session without a screen. It logs to standard error, one line for each build."""

from __future__ import annotations

import argparse
import signal
import sys
from collections.abc import Callable
from pathlib import Path

from .starting import add_session_options, audio_settings, require_playable
from .terminal import UsageError

_HUNG_UP = 128 + signal.SIGHUP


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "paths",
        nargs="+",
        type=Path,
        metavar="PATH",
        help="a patch, a .cmajor file, a folder, an RMT module or a Hemiola plugin",
    )
    add_session_options(parser)


def run(arguments: argparse.Namespace, started: Callable[[str], None] = lambda _: None) -> int:
    """`started` is given the session's name."""
    from ...dsp.session import launch
    from ...dsp.session.protocol import Ended, OutliveClients, Stop

    audio = audio_settings(arguments)
    if audio.mode == "pipe" and sys.stdout.isatty():
        raise UsageError("--audio=pipe writes raw audio, so send standard output to a program or a file")
    require_playable(arguments.paths)
    name = launch.start(arguments.paths, audio, arguments.name, ends_with_clients=True)
    with launch.connect(name) as client:

        def hang_up(*_: object) -> None:
            """The music outlives the terminal."""
            client.send(OutliveClients())
            sys.exit(_HUNG_UP)

        if signal.getsignal(signal.SIGHUP) is not signal.SIG_IGN:  # as under nohup
            signal.signal(signal.SIGHUP, hang_up)
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        try:
            from .buildlog import follow

            started(name)
            return follow(client, launch.log_path(name))
        except KeyboardInterrupt:
            client.send(Stop())
            client.wait_for(Ended)
            return 0
