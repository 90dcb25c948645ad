"""A small patch on the disk, and what a session that played it would say."""

import array
import math
import shutil
from contextlib import asynccontextmanager
from pathlib import Path

from cmaj.dsp.patch.parameters import Parameter
from cmaj.dsp.session import protocol
from cmaj.lang.cmajor.description import NodeInfo
from tests.tui.driving import SMALL, scripted

PARAMETERS = (
    Parameter("volume", 1, "Volume", default=0.5),
    Parameter("pitch", 2, "Pitch", minimum=20, maximum=2000, mid=200, default=220, unit="Hz", group="Pipe"),
    Parameter("pan", 3, "Pan", minimum=-1, step=0.25, template="%+2f", group="Room"),
    Parameter("shape", 4, "Shape", maximum=2, labels=("sine", "saw", "square"), options=3, group="Pipe"),
    Parameter("ranks", 5, "Ranks", "int", 1, 7, 3, step=2, options=4, group="Pipe"),
    Parameter("wet", 6, "Reverb", "bool", options=2, is_boolean=True, group="Room"),
    Parameter("size", 7, "Size", "int", 0, 50, 10, unit="m", group="Room"),
    Parameter("secret", 8, "Secret", is_hidden=True),
)
WIRES = [
    ("midiIn", "pipe.notes"),
    ("pitch", "pipe.pitch"),
    ("volume", "mix.gain"),
    ("pipe.out", "room.in"),
    ("pipe.out", "mix.dry"),
    ("room.out", "mix.wet"),
    ("mix.out", "out"),
]
NODES = (
    NodeInfo((), "Organ", None, tuple(WIRES)),
    NodeInfo(("mix",), "Mix", None, ()),
    NodeInfo(("room",), "Room", None, ()),
    NodeInfo(("pipe",), "Pipe", 4, ()),
)
BUILD = protocol.Build(
    1, "optimised", 0, protocol.Times(9, 6, 14, 2, 31), protocol.Carried(kept=("pipe.phase",))
)


def copy_patch(folder):
    """Returns the source file."""
    shutil.copytree(Path(__file__).parent / "patch", folder, dirs_exist_ok=True)
    return folder / "organ.cmajor"


def states(source):
    manifest = str(source.with_suffix(".cmajorpatch"))
    return [
        protocol.PatchStatus(
            manifest, "Organ", (manifest, str(source)), (str(source),), PARAMETERS, NODES, True
        ),
        protocol.BuildStatus(1, "done", (), BUILD),
        protocol.AudioStatus(protocol.AudioSettings(), "Speakers", 48000, 128),
        protocol.TransportStatus(playing=True),
    ]


@asynccontextmanager
async def playing(source, *more, size=SMALL):
    async with scripted(*states(source), *more, size=size) as driver:
        yield driver


def tone(hertz, amplitude=0.5, frames=4096, phase=0.0):
    samples = (
        amplitude * math.sin(phase + 2 * math.pi * hertz * (n // 2) / 48000) for n in range(2 * frames)
    )
    return array.array("f", samples).tobytes()


def levels(peak=0.5, scope=b"", limiting=False, xruns=0, seconds=0.0):
    return protocol.Levels((peak, peak / 2), limiting, 0.12, xruns, 0, 3, 2.5, seconds, scope)
