"""`cmaj-tui rmt`: a module's values as JSON, or its notes as MIDI."""

from __future__ import annotations

import argparse
import json
from pathlib import Path

from ...lang.diagnostics import Diagnostic
from .terminal import report, whole_number


def configure(parser: argparse.ArgumentParser) -> None:
    jobs = parser.add_subparsers(required=True, metavar="JOB")

    summary = "print every entry's exact values as JSON"
    evaluate = jobs.add_parser("eval", help=summary, description=summary, allow_abbrev=False)
    evaluate.add_argument("file", type=Path, metavar="FILE")
    evaluate.set_defaults(job=_evaluate)

    summary = "write an MPE MIDI file, with a channel and a bend for each note"
    midi = jobs.add_parser("midi", help=summary, description=summary, allow_abbrev=False)
    midi.add_argument("file", type=Path, metavar="FILE")
    midi.add_argument("--output", type=Path, required=True, metavar="F", help="the .mid file to write")
    midi.add_argument(
        "--bend-range",
        type=whole_number(1, 96),
        default=48,
        metavar="N",
        help="semitones; less is finer, if the synthesiser obeys it (default: 48, as MPE assumes)",
    )
    midi.set_defaults(job=_export)


def run(arguments: argparse.Namespace) -> int:
    arguments.job(arguments)
    return 0


def _evaluate(arguments: argparse.Namespace) -> None:
    from ...dsp.sequencer.source import read_piece
    from ...lang.rmt.report import notes_json

    piece, warnings = read_piece(arguments.file)
    report(warnings)
    lines = (f"{json.dumps(id)}: {json.dumps(note)}" for id, note in notes_json(piece).items())
    print('{"notes": {\n' + ",\n".join(lines) + "\n}}")


def _export(arguments: argparse.Namespace) -> None:
    from ...dsp.failure import Failure
    from ...dsp.files import save_bytes
    from ...dsp.sequencer.export import export_midi
    from ...dsp.sequencer.source import read_piece

    piece, warnings = read_piece(arguments.file)
    report(warnings)
    if arguments.output.exists() and arguments.output.samefile(arguments.file):
        raise Failure(f"the output would replace the module {arguments.file}")
    exported = export_midi(piece, arguments.bend_range)
    save_bytes(arguments.output, exported.data)
    report(Diagnostic("warning", text) for text in exported.warnings)
