"""`cmaj-tui doctor`: tries each thing that the instrument uses, and says how to get what is missing."""

from __future__ import annotations

import argparse
import locale
import os
import platform
import shutil
import sys
from collections.abc import Callable
from dataclasses import dataclass

from ...dsp import folders
from ...dsp.failure import Failure
from ...lang.diagnostics import printable
from .main import version


@dataclass(frozen=True, slots=True)
class _Probe:
    """`look` tries the thing and describes it, or raises `Failure` with what to do about it."""

    subject: str
    look: Callable[[], str]
    is_essential: bool = False


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "The exit code is 1 only if patches cannot be played at all."


def run(arguments: argparse.Namespace) -> int:
    machine = f"{platform.system()} {platform.machine()}"
    print(f"cmaj-tui {version()}, Python {platform.python_version()}, {machine}\n")
    is_broken = False
    for probe in _PROBES:
        try:
            verdict, finding = "ok", probe.look()
        except Failure as failure:
            verdict, finding = "missing", "; ".join(each.message for each in failure.diagnostics)
        except (ImportError, OSError) as error:
            verdict, finding = "missing", f"{error}; try installing cmaj-tui again"
        is_broken |= probe.is_essential and verdict != "ok"
        print(f"{verdict:<8} {probe.subject:<17} {printable(finding)}", flush=True)
    return int(is_broken)


def _quick_tier() -> str:
    from ...dsp.build import toolchain
    from ...dsp.build.library import Library, interface

    tools = toolchain.quick()
    Library(interface("program.h"), tools.build(toolchain.PROBE)).close()
    return tools.ask("--version")


def _optimised_tier() -> str:
    from ...dsp.build import toolchain

    if tools := toolchain.optimising():
        return tools.ask("--version")
    how = (
        "run `xcode-select --install`"
        if sys.platform == "darwin"
        else "install gcc and the C library's headers"
    )
    raise Failure(f"patches will play, but several times slower; {how}, or `pip install ziglang`")


def _engine() -> str:
    from ...dsp.engine.engine import Engine

    with Engine(48000) as engine:
        engine.render(1)
    return "builds and runs"


def _audio_output() -> str:
    from ...dsp.engine import drivers

    try:
        default = drivers.find_output()
    except Failure as failure:
        if players := drivers.players():
            return f"through {players[0]}, since {failure.diagnostics[0].message}"
        raise Failure(*failure.diagnostics, "the instrument will keep time in silence") from None
    others = [device.name for device in drivers.devices() if device.outputs and device != default]
    return f"{default.name} at {default.default_rate} Hz" + (f"; also {', '.join(others)}" if others else "")


def _midi() -> str:
    from ...dsp.midi.ports import midi_status

    status = midi_status()
    if not status.system:
        raise Failure(status.problem or "it is turned off")
    inputs, outputs = (", ".join(names) or "none" for names in (status.inputs, status.outputs))
    return f"{status.system}; inputs: {inputs}; outputs: {outputs}"


def _audio_files() -> str:
    import soundfile

    formats = [
        name for name in ("WAV", "AIFF", "FLAC", "OGG", "MP3") if name in soundfile.available_formats()
    ]
    return f"{', '.join(formats)} (libsndfile {soundfile.__libsndfile_version__})"


def _terminal() -> str:
    name, encoding = os.environ.get("TERM", "dumb"), locale.getpreferredencoding(False)
    if name == "dumb" or not sys.stdout.isatty():
        raise Failure("this is not an interactive terminal; `cmaj-tui play` needs none")
    if encoding.lower().replace("-", "") != "utf8":
        raise Failure(f"the encoding is {encoding}; set LANG=C.UTF-8")
    is_true_colour = os.environ.get("COLORTERM") in ("truecolor", "24bit")
    size = shutil.get_terminal_size()
    return f"{name}, {size.columns} x {size.lines}" + (", true colour" if is_true_colour else "")


_PROBES = (
    _Probe("quick tier", _quick_tier, is_essential=True),
    _Probe("optimised tier", _optimised_tier),
    _Probe("audio engine", _engine, is_essential=True),
    _Probe("audio output", _audio_output),
    _Probe("MIDI", _midi),
    _Probe("audio files", _audio_files),
    _Probe("terminal", _terminal),
    _Probe("settings folder", lambda: str(folders.config())),
    _Probe("cache folder", lambda: str(folders.cache()), is_essential=True),
    _Probe("socket folder", lambda: str(folders.runtime()), is_essential=True),
)
