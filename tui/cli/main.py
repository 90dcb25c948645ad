"""The `cmaj-tui` command.

Each command is a module in this folder with `configure(parser)`, which adds its arguments, and
`run(arguments)`, which returns the exit code or raises `Failure`. A module is imported only when
its command is used, so that `--help` stays quick.
"""

from __future__ import annotations

import argparse
import importlib
import io
import os
import sys
from collections.abc import Sequence

from ...dsp.failure import Failure
from ...lang.diagnostics import Diagnostic
from .terminal import Parser, UsageError, report

COMMANDS = {
    "play": "play a patch without a screen, and swap in each saved edit",
    "attach": "bring the screen back to a session that is still playing",
    "stop": "end a session",
    "listen": "hear a session on another machine, and play it from here, through ssh",
    "tap": "write a session's sound to standard output, as WAV",
    "view": "serve a patch's web view, and print its address",
    "check": "report the problems in patches, sources, RMT modules and Hemiola plugins",
    "render": "render a patch or an RMT module to an audio file",
    "test": "run .cmajtest files",
    "generate": "export a patch as C, a plug-in project, or for the web",
    "create": "make a new patch that makes a sound",
    "rmt": "work with RMT modules",
    "device": "work with Hemiola device plugins",
    "doctor": "show what this machine can do, and how to get what is missing",
}

_INTERRUPTED = 130
_BROKEN_PIPE = 141


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # names are not always in the terminal's encoding
    if words[:1] == ["help"]:
        words = [*words[1:2], "--help"]
    if words[:1] in (["--version"], ["version"]):
        print(f"cmaj-tui {version()}")
        return 0
    if words and words[0] in COMMANDS:
        name = words.pop(0)
        parser = Parser(f"cmaj-tui {name}", description=COMMANDS[name], allow_abbrev=False)
    else:
        name, parser = "instrument", _instrument_parser()
        if words and (meant := _misspelt_command(words[0])):
            parser.error(f"'{words[0]}' is neither a command nor a file; did you mean '{meant}'?")
    command = importlib.import_module(f".{name}", __package__)
    command.configure(parser)
    try:
        arguments = _parse(parser, words)
        first = str(arguments.paths[0]) if name == "instrument" and arguments.paths else ""
        if first in COMMANDS and not os.path.lexists(first):
            raise UsageError(f"the command comes before its options: cmaj-tui {first} [options] ...")
        code: int = command.run(arguments)
        sys.stdout.flush()
        return code
    except UsageError as error:
        parser.error(str(error))
    except Failure as failure:
        report(failure.diagnostics)
        return 1
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:
        # Python flushes standard output once more as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _BROKEN_PIPE
    except OSError as error:
        report([Diagnostic("error", f"{error.filename}: {error.strerror}" if error.filename else str(error))])
        return 1


def version() -> str:
    from importlib import metadata

    return metadata.version("cmaj-tui")


def _misspelt_command(word: str) -> str:
    if not word.isalpha() or os.path.lexists(word):
        return ""
    from difflib import get_close_matches

    return next(iter(get_close_matches(word, COMMANDS, 1)), "")


def _parse(parser: argparse.ArgumentParser, words: list[str]) -> argparse.Namespace:
    try:
        return parser.parse_intermixed_args(words)  # so that paths may stand on both sides of a flag
    except TypeError:  # argparse cannot do that for a command with subcommands
        return parser.parse_args(words)


def _instrument_parser() -> Parser:
    table = "\n".join(f"  {name:<10}{job}" for name, job in COMMANDS.items())
    parser = Parser(
        "cmaj-tui",
        usage="cmaj-tui [options] [PATH ...]\n       cmaj-tui COMMAND [options] ...",
        description="A live-coding instrument for Cmajor. With no command, it opens each PATH.",
        epilog=f"commands:\n{table}\n\n`cmaj-tui COMMAND --help` lists a command's options.",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="store_true", help="print the version")
    return parser
