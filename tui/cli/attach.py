"""`cmaj-tui attach`: the screen, on a session that is already running."""

from __future__ import annotations

import argparse

from ...dsp.failure import Failure
from ...lang.diagnostics import printable

_ANSWER_SECONDS = 5


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", default="", metavar="NAME", help="needed when several are running")
    parser.add_argument("--list", action="store_true", help="list the running sessions instead")


def run(arguments: argparse.Namespace) -> int:
    from ...dsp.session import launch

    if arguments.list:
        for name in launch.running():
            print(printable(f"{name:<{launch.MAX_NAME_LENGTH}}  {_describe(name)}"))
        return 0
    from .instrument import show

    return show(launch.choose(arguments.name))


def _describe(name: str) -> str:
    from ...dsp.session import launch
    from ...dsp.session.protocol import PatchStatus, Welcome

    try:
        with launch.connect(name) as client:
            clients = client.wait_for(Welcome, timeout=_ANSWER_SECONDS).other_clients
            patch = client.wait_for(PatchStatus, timeout=_ANSWER_SECONDS).path
    except Failure:
        return "not answering"
    return f"{f'{clients} attached' if clients else 'detached':<10}  {patch}".rstrip()
