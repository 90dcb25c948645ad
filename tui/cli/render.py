"""`cmaj-tui render`: a patch or an RMT module to an audio file."""

from __future__ import annotations

import argparse
import json
import signal
import sys
import time
from collections.abc import Callable
from contextlib import ExitStack, closing, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING

from ...dsp import eventfile, filekinds, files
from ...dsp.failure import Failure
from ...lang.diagnostics import Diagnostic, printable
from .terminal import Progress, UsageError, report, whole_number

if TYPE_CHECKING:
    from ...dsp.offline import Renderer

DEFAULT_RATE = 48000
DEFAULT_SECONDS = 5
# Time for releases and reverb after the last event of a MIDI file.
TAIL_SECONDS = 2
_MAX_FRAMES = 2**40
_CHUNK_FRAMES = 1 << 16


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("path", type=Path, metavar="PATH", help="a patch, a .cmajor file, a folder or an RMT module")
    add("--output", type=Path, required=True, metavar="FILE", help=".wav, .aiff, .flac, .ogg or .mp3")
    add("--length", type=whole_number(0, _MAX_FRAMES), metavar="FRAMES", help="default: the input's, or 5 s")
    add("--rate", type=whole_number(1, 768000), metavar="HZ", help=f"default: the input's, or {DEFAULT_RATE}")
    add("--blockSize", type=whole_number(1, 8192), default=512, metavar="FRAMES", help="default: 512")
    add("--channels", type=whole_number(0, 64), default=2, metavar="N", help="default: 2; 0 writes no audio")
    add("--depth", choices=("float32", "16", "24", "32"), default="", help="default: the format's best")
    add("--input", type=Path, metavar="FILE", help="audio for the patch's inputs")
    add("--midi", type=Path, metavar="FILE", help="a MIDI file, or event JSON")
    add("--set", action="append", default=[], type=_setting, metavar="NAME=VALUE", help="may be repeated")
    add("--bpm", type=float, help="play the timeline at this tempo (default: send no timeline events)")
    add("--patch", type=Path, metavar="PATH", help="play an RMT module on this patch")
    add("--events", type=Path, metavar="FILE", help="write the patch's output events as JSON")
    add(
        "--sessionID",
        type=whole_number(0, 2**31 - 1),
        metavar="N",
        help="processor.session (default: random)",
    )
    add("--tier", choices=("quick", "optimised"), help="default: optimised, if there is gcc or clang")
    add("--stats", action="store_true", help="print compile_ms and ns_per_frame as one line of JSON")


def run(arguments: argparse.Namespace) -> int:
    found = filekinds.identify(arguments.path)
    if found.kind is filekinds.Kind.PLUGIN:
        raise Failure(f"{found.path} is a Hemiola plugin, which makes no sound of its own")
    with ExitStack() as stack:
        # Being told to stop is handled as Ctrl+C is, so that no half-written file is left behind.
        stack.callback(
            signal.signal, signal.SIGTERM, signal.signal(signal.SIGTERM, signal.default_int_handler)
        )
        stats = (_render_patch if found.is_cmajor else _render_module)(found.path, arguments, stack)
    if arguments.stats:
        print(json.dumps(stats))
    return 0


def _render_patch(path: Path, arguments: argparse.Namespace, stack: ExitStack) -> dict[str, object]:
    from ...dsp import audiofile

    if arguments.patch:
        raise UsageError("--patch is for playing an RMT module")
    source = arguments.input and stack.enter_context(audiofile.Reader(arguments.input, arguments.rate))
    rate = arguments.rate or (source.rate if source else DEFAULT_RATE)
    midi = eventfile.read_midi(arguments.midi, rate) if arguments.midi else []
    natural = (
        source.frames if source else midi[-1][0] + TAIL_SECONDS * rate if midi else DEFAULT_SECONDS * rate
    )
    frames = natural if arguments.length is None else arguments.length

    started = time.perf_counter()
    renderer = stack.enter_context(closing(_start(path, rate, source.channels if source else 0, arguments)))
    compile_seconds = time.perf_counter() - started
    for frame, packed in midi:
        renderer.midi_at(frame, packed)
    with _EventLog(renderer, arguments.events) as log:

        def next_frames(count: int) -> bytearray:
            rendered = renderer.render(count, source.read(count).tobytes() if source else None)
            log.take()
            return rendered

        _write(next_frames, frames, rate, arguments)
    stats = _stats(compile_seconds, renderer.engine_seconds, frames)
    return stats | {"tier": renderer.patch.tier, "cached": renderer.patch.was_cached}


def _render_module(path: Path, arguments: argparse.Namespace, stack: ExitStack) -> dict[str, object]:
    from ...dsp.sequencer.offline import ModuleRenderer
    from ...dsp.sequencer.source import read_piece

    unused = ["input", "midi"] + ([] if arguments.patch else ["set", "events", "bpm"])
    if flag := next((flag for flag in unused if getattr(arguments, flag)), None):
        raise UsageError(f"--{flag} needs a patch, and {path} is an RMT module")
    piece, warnings = read_piece(path)
    report(warnings)
    rate, started = arguments.rate or DEFAULT_RATE, time.perf_counter()
    patch = _start(arguments.patch, rate, 0, arguments) if arguments.patch else None
    module = stack.enter_context(
        closing(ModuleRenderer(piece, rate, arguments.channels, arguments.blockSize, patch))
    )
    compile_seconds = time.perf_counter() - started
    frames = module.length if arguments.length is None else arguments.length
    with _EventLog(patch, arguments.events) if patch else nullcontext():
        _write(module.render, frames, rate, arguments)
    report(Diagnostic("warning", text) for text in module.warnings())
    return _stats(compile_seconds, module.engine_seconds, frames)


def _start(path: Path, rate: int, inputs: int, arguments: argparse.Namespace) -> Renderer:
    from ...dsp.offline import Renderer
    from ...dsp.patch.building import build_patch
    from ...dsp.patch.manifest import read_manifest

    patch = build_patch(read_manifest(path), rate, arguments.tier)
    report(patch.warnings)
    if patch.tier == "quick" and not arguments.tier:
        report([Diagnostic("note", "there is no gcc or clang, so this renders on the slower quick tier")])
    renderer = Renderer(patch, inputs, arguments.channels, arguments.blockSize, arguments.sessionID)
    for name, text in arguments.set:
        _set(renderer, name, text)
    if arguments.bpm is not None:
        renderer.set_tempo(arguments.bpm)
    return renderer


def _write(
    next_frames: Callable[[int], bytes | bytearray], frames: int, rate: int, arguments: argparse.Namespace
) -> None:
    import numpy as np

    from ...dsp import audiofile

    # A whole number of blocks, so that the chunks leave no trace in how the patch is called.
    chunk = _CHUNK_FRAMES - _CHUNK_FRAMES % arguments.blockSize
    channels, not_finite = arguments.channels, 0
    with ExitStack() as stack, Progress() as progress:
        if channels:
            append = stack.enter_context(
                audiofile.writing(arguments.output, rate, channels, frames, arguments.depth)
            )
        for start in range(0, frames, chunk):
            samples = np.frombuffer(next_frames(min(chunk, frames - start)), np.float32)
            if channels:
                append(samples.reshape(-1, channels))
                not_finite += len(samples) - int(np.isfinite(samples).sum())
            progress.show("rendering", start, frames)
    if not_finite:
        report([Diagnostic("warning", f"{not_finite} samples of {arguments.output} are NaN or infinite")])


def _setting(word: str) -> tuple[str, str]:
    name, equals, value = word.partition("=")
    if not name or not equals:
        raise argparse.ArgumentTypeError(f"expected NAME=VALUE, not {word!r}")
    return name, value


def _set(renderer: Renderer, name: str, text: str) -> None:
    """A parameter takes a number or a label; any other input takes JSON."""
    from ...lang import jsontext

    try:
        value = text if renderer.find_parameter(name) else jsontext.parse(text).value
    except jsontext.JsonError:
        value = text
    renderer.set(name, value, ramp_frames=0)


def _stats(compile_seconds: float, render_seconds: float, frames: int) -> dict[str, object]:
    cost = render_seconds * 1e9 / max(frames, 1)
    return {"compile_ms": round(compile_seconds * 1e3, 1), "ns_per_frame": round(cost, 2), "frames": frames}


class _EventLog:
    """Shows console events as they come, and saves all events if there is a `path`."""

    def __init__(self, renderer: Renderer, path: Path | None) -> None:
        self._renderer = renderer
        self._path = path
        self._lines: list[str] = []
        self._is_mid_line = False

    def take(self) -> None:
        from ...dsp.patch.console import console_text
        from ...dsp.patch.values import to_json

        for event in self._renderer.take_events():
            if event.endpoint == "console" and (text := console_text(event.type, event.value)):
                print("\n".join(map(printable, text.split("\n"))), end="", file=sys.stderr)
                self._is_mid_line = not text.endswith("\n")
            if self._path:
                item = {"endpoint": event.endpoint, "frameOffset": event.frame}
                self._lines.append(json.dumps(item | {"event": to_json(event.type, event.value)}))

    def __enter__(self) -> _EventLog:
        return self

    def __exit__(self, failure: object, *_: object) -> None:
        self.take()
        if self._is_mid_line:
            print(file=sys.stderr)
        if self._path and not failure:
            files.save_text(self._path, "[\n" + ",\n".join(self._lines) + "\n]\n")
