"""`cmaj-tui stop`: ends a session, and its sound."""

from __future__ import annotations

import argparse

from .terminal import UsageError


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("names", nargs="*", metavar="NAME", help="needed when several are running")
    parser.add_argument("--all", action="store_true", help="end every session")


def run(arguments: argparse.Namespace) -> int:
    from ...dsp.session import launch

    if arguments.all and arguments.names:
        raise UsageError("give names or --all, not both")
    for name in launch.running() if arguments.all else arguments.names or [""]:
        print(f"stopped {launch.stop(name)}")
    return 0
