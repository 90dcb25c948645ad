"""What the commands that start a session share: its options, and a first look at its paths."""

from __future__ import annotations

import argparse
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from .terminal import whole_number

if TYPE_CHECKING:
    from ...dsp.session.protocol import AudioSettings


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


def require_playable(paths: Iterable[Path]) -> None:
    """Raises `Failure` here, where it can be printed, for what a session would refuse."""
    from ...dsp import filekinds

    for path in paths:
        if not (path.is_dir() and filekinds.contents(path)):
            filekinds.identify(path)
