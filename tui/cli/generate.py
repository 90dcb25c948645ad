"""`cmaj-tui generate`: a patch as C, as a plug-in project, or for the web."""

from __future__ import annotations

import argparse
import os
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from ...dsp.failure import Failure
from ...lang.diagnostics import Diagnostic
from .terminal import UsageError, report, whole_number

if TYPE_CHECKING:
    from ...dsp.export.subject import Subject

_FILE_TARGETS = ("c", "cpp", "javascript")
_WEB_TARGETS = ("webaudio", "webaudio-html")
_FOLDER_TARGETS = ("clap", "juce", "plugin", *_WEB_TARGETS)


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("path", type=Path, metavar="PATH", help="a patch, a .cmajor file or a folder")
    parser.add_argument(
        "--target", required=True, choices=(*_FILE_TARGETS, *_FOLDER_TARGETS), help="plugin is juce"
    )
    parser.add_argument(
        "--output",
        type=Path,
        metavar="PATH",
        help="a file for c, cpp and javascript, which otherwise go to standard output; a folder for the rest",
    )
    parser.add_argument("--force", action="store_true", help="write into a folder that is not empty")
    parser.add_argument(
        "--clapIncludePath", type=Path, metavar="FOLDER", help="the CLAP SDK's include folder"
    )
    parser.add_argument(
        "--jucePath", type=Path, metavar="FOLDER", help="a JUCE checkout, or its install prefix"
    )
    parser.add_argument(
        "--maxFrequency",
        type=whole_number(1, 10**7),
        default=192000,
        metavar="HZ",
        help="the highest rate that it will be run at, and so processor.maxFrequency; 192000 by default",
    )


def run(arguments: argparse.Namespace) -> int:
    from ...dsp import files
    from ...dsp.export import native, plugins, subject, web

    target, output = arguments.target, arguments.output
    if target in _FOLDER_TARGETS:
        _check_folder(output, arguments.force)
    for sdk in (arguments.clapIncludePath, arguments.jucePath):
        if sdk and not os.path.isdir(sdk):
            raise Failure(f"{sdk} is not a folder")
    patch = subject.prepare(arguments.path, arguments.maxFrequency)
    report([*patch.warnings, *_left_out(patch, target)])
    if target in _FILE_TARGETS:
        if output and output.resolve() in {path.resolve() for path in patch.manifest.files}:
            raise Failure(f"{output} is one of the patch's own files")
        text = (
            web.module(patch)
            if target == "javascript"
            else native.source(patch, patch.identifier, target == "cpp")
        )
        if output:
            files.save_text(output, text)
        else:
            sys.stdout.write(text)
    elif target in _WEB_TARGETS:
        _write(output, web.site(patch, with_page=target == "webaudio-html"))
    elif target == "clap":
        _write(output, plugins.clap_project(patch, arguments.clapIncludePath))
    else:
        _write(output, plugins.juce_project(patch, arguments.jucePath))
    return 0


def _check_folder(folder: Path | None, may_hold_files: bool) -> None:
    if folder is None:
        raise UsageError("this target makes a folder, so it needs --output")
    if os.path.lexists(folder) and not (folder.is_dir() and (may_hold_files or not any(folder.iterdir()))):
        raise Failure(
            Diagnostic("error", f"{folder} already exists", hint="to write into a folder, add --force")
        )


def _left_out(patch: Subject, target: str) -> list[Diagnostic]:
    manifest = patch.manifest
    parts = [("worker", manifest.worker, "it may not sound as it should"), ("view", manifest.view.source, "")]
    return [
        Diagnostic("warning", f"the {target} target leaves out the patch's {name}", hint=hint)
        for name, present, hint in parts
        if present and target not in _WEB_TARGETS
    ]


def _write(folder: Path, contents: Mapping[str, str | bytes]) -> None:
    from ...dsp import files

    for name, content in contents.items():
        files.make_folder((folder / name).parent)
        files.save_bytes(
            folder / name, content.encode(errors="replace") if isinstance(content, str) else content
        )
    print(f"wrote {len(contents)} files", file=sys.stderr)
