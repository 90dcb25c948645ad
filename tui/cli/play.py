"""`cmaj-tui play`: a session without a screen. It logs to standard error, one line for each build."""

from __future__ import annotations

import argparse
import signal
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from .terminal import UsageError, whole_number

if TYPE_CHECKING:
    from ...dsp.session.protocol import AudioSettings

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


def add_session_options(parser: argparse.ArgumentParser) -> None:
    from ...dsp.session import limits

    parser.add_argument(
        "--audio",
        choices=("auto", "none", "pipe"),
        help="auto finds an output; none keeps time in silence; pipe (for play) writes interleaved "
        "stereo float32 to standard output in real time",
    )
    parser.add_argument("--device", metavar="NAME", help="the audio device, by any part of its name")
    parser.add_argument(
        "--rate",
        type=whole_number(limits.MIN_RATE, limits.MAX_RATE),
        metavar="HZ",
        help="the sample rate; by default the device's, or 48000 without one",
    )
    parser.add_argument(
        "--block-size",
        type=whole_number(limits.MIN_BLOCK_SIZE, limits.MAX_BLOCK_SIZE),
        metavar="FRAMES",
        help="frames for each block; by default the device's choice, or 256 without one",
    )
    parser.add_argument(
        "--name", default="", help="the session's name, for attach and stop; by default the patch's"
    )


def audio_settings(arguments: argparse.Namespace, defaults: AudioSettings | None = None) -> AudioSettings:
    from ...dsp.session.protocol import AudioSettings

    defaults = defaults or AudioSettings()
    return AudioSettings(
        arguments.audio or defaults.mode,
        defaults.device if arguments.device is None else arguments.device,
        arguments.rate or defaults.rate,
        arguments.block_size or defaults.block_size,
    )


def run(arguments: argparse.Namespace, started: Callable[[str], None] = lambda _: None) -> int:
    """`started` is given the session's name."""
    from ...dsp import filekinds
    from ...dsp.session import launch
    from ...dsp.session.protocol import Ended, OutliveClients, Stop

    audio = audio_settings(arguments)
    if audio.mode == "pipe" and sys.stdout.isatty():
        raise UsageError("--audio=pipe writes raw audio, so send standard output to a program or a file")
    for path in arguments.paths:
        if not (path.is_dir() and filekinds.contents(path)):
            filekinds.identify(path)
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
