"""`cmaj-tui [PATH...]`: starts a session, and puts the screen on it."""

from __future__ import annotations

import argparse
import gc
import os
import sys
from pathlib import Path

from ...dsp.failure import Failure
from .starting import add_session_options, audio_settings, require_playable
from .terminal import UsageError


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "paths",
        nargs="*",
        type=Path,
        metavar="PATH",
        help="a patch, .cmajor file, folder, RMT module or Hemiola plugin (default: the starter patch)",
    )
    add_session_options(parser)


def run(arguments: argparse.Namespace) -> int:
    from ...dsp.session import launch
    from .. import config, examples

    audio = audio_settings(arguments, config.remembered().audio)
    if audio.mode == "pipe":
        raise UsageError("--audio=pipe is for `cmaj-tui play`, since the screen needs standard output")
    require_playable(arguments.paths)
    _need_a_terminal()
    paths = arguments.paths or [examples.editable_copy(examples.shipped()[examples.STARTER])]
    # The session starts first, and builds while Textual is being imported.
    name = launch.start(paths, audio, arguments.name)
    # After a dropped line it is easy to give the same command again, and so to play the music twice.
    twin = "" if arguments.name else launch.name_for(paths)
    is_twice = twin != name and twin in launch.running()
    return show(name, f"Another session is playing too: cmaj-tui attach {twin}" if is_twice else "")


def show(name: str, warning: str = "") -> int:
    """Puts the screen on the session `name`, until it is quit or detached."""
    from ...dsp.session import launch
    from ...lang.diagnostics import printable

    _need_a_terminal()
    with launch.connect(name) as client:
        # Textual paints on a timer. At its usual 60 a second, a key press would wait up to 17 ms for that.
        os.environ.setdefault("TEXTUAL_FPS", "240")
        # A key passes through a reading and a writing thread, and by default each waits 5 ms for its turn.
        sys.setswitchinterval(0.001)
        from ..app import Instrument

        app = Instrument(client, warning)
        gc.freeze()  # or each full collection would walk all of Textual, between a key and its echo
        farewell = app.run()
        app.session.finish()
        if farewell:
            print(printable(farewell))
    return app.return_code or 0


def _need_a_terminal() -> None:
    if not (sys.stdin.isatty() and sys.stderr.isatty()):
        raise Failure("the screen needs a terminal: use `ssh -t`, or `cmaj-tui play` to play without one")
