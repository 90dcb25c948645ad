"""Builds Cmajor source on either tier and runs it, for the tests of lowering and code generation."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from cmaj.dsp.build import toolchain
from cmaj.dsp.patch.externals import ExternalValues
from cmaj.dsp.patch.performer import Performer
from cmaj.lang.cmajor.compiler import Compiler
from cmaj.lang.cmajor.source import Source
from tests.needs import need

TIERS = ("quick", "optimised")
RATE = 44100


@dataclass
class Output:
    samples: list  # of the first output stream, which is float32
    events: list  # (frame, value)
    streams: dict  # the bytes of every output stream


def check(source, compiler=None):
    checked = (compiler or Compiler()).check([Source("test.cmajor", source)])
    assert checked.program, "\n".join(each.explained() for each in checked.diagnostics)
    return checked.program


def generate(source, tier="quick", compiler=None):
    compiler = compiler or Compiler()
    return compiler.generate(check(source, compiler), tier)


def performer(generated, tier, flags=()):
    need(tier == "quick" or toolchain.optimising(), "gcc or clang")
    library = toolchain.for_tier(tier).build(generated.c_source, flags=flags)
    externals = ExternalValues({}, Path()).bind(generated.description)
    return Performer(library, generated.description, externals, RATE, event_buffer_size=10**6)


def play(player, blocks):
    output = Output([], [], {})
    for frames in blocks:
        block = player.process(frames)
        output.samples += np.frombuffer(next(iter(block.streams.values()), b""), np.float32).tolist()
        output.streams = {key: output.streams.get(key, b"") + data for key, data in block.streams.items()}
        output.events += [(event.frame, event.value) for event in block.events]
    return output


def run(source, tier, *blocks):
    with performer(generate(source, tier), tier) as player:
        return play(player, blocks)
