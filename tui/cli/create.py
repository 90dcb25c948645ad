"""`cmaj-tui create`: a new patch that makes a sound."""

from __future__ import annotations

import argparse
import shlex
from pathlib import Path

from ...dsp.patch.starter import create_patch
from ...lang.diagnostics import printable


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="FOLDER", help="it must be new, or empty")
    parser.add_argument("--name", default="", help="the patch's name (default: the folder's)")


def run(arguments: argparse.Namespace) -> int:
    manifest = create_patch(arguments.folder, arguments.name)
    print(printable(f"Made {manifest}"))
    print(printable(f"Play it with: cmaj-tui {shlex.quote(str(manifest))}"))
    return 0
