"""Saves and swaps as a session does them, but offline, so that each falls on a known frame."""

from dataclasses import replace

import numpy as np

from cmaj.dsp.build import toolchain
from cmaj.dsp.engine.engine import Engine
from cmaj.dsp.engine.program import Program
from cmaj.dsp.engine.reports import Swapped
from cmaj.dsp.engine.transport import Transport
from cmaj.dsp.patch.compiling import PatchCompiler
from cmaj.dsp.patch.connection import PatchHost
from cmaj.dsp.patch.externals import bind_externals
from cmaj.dsp.swap.openings import openings_of
from cmaj.dsp.swap.rehearsal import FADE_SECONDS, Conditions, Understudy
from cmaj.lang.cmajor.settings import Settings

RATE = 48000
FADE = round(FADE_SECONDS * RATE)

_compiler = PatchCompiler()


def load(path, tier="quick"):
    """The checked patch, and its program."""
    checked = _compiler.check(path, Settings(frequency=RATE))
    generated = _compiler.generate(checked, tier)
    library = toolchain.for_tier(tier).build(generated.c_source)
    externals = bind_externals(checked.manifest, generated.description)
    return checked, Program(library, generated.description, externals)


class Desk:
    def __init__(self, path, source=None, tier="quick", live=False):
        self.path = path
        self.engine = Engine(RATE, live=live)
        self.host = PatchHost(self)
        self.transport = None
        self.reports = []
        self._playing = None
        self.save(source, tier)

    def save(self, source=None, tier="quick", *, is_promotion=False, frame=0):
        """Returns the plan, whose outcome is known after the next `render`."""
        if source is not None:
            self.path.write_text(source)
        checked, program = load(self.path, tier)
        if is_promotion:
            program.externals = self._playing.instance.program.externals
        inputs = tuple(self.host.inputs_for(program.description))
        conditions = Conditions(RATE, 1, inputs, self.transport, openings_of(checked.program.main))
        understudy = Understudy(program, conditions)
        if self._playing:
            before = replace(conditions, inputs=tuple(self.host.inputs_for(self.host.description)))
            held = self.engine.held_notes(0) > 0
            understudy.follow(self._playing, before, is_promotion=is_promotion, notes_are_held=held)
        else:
            understudy.begin_afresh(fades=False)
        self.engine.start(0, understudy.instance, frame)
        self.host.adopt(checked.manifest, program.description, RATE)
        self._playing = understudy
        return understudy.plan

    def promote(self):
        return self.save(tier="optimised", is_promotion=True)

    def send(self, input_):
        self.engine.send(0, input_)

    def note(self, number, velocity=100):
        self.engine.send_midi(0, bytes((0x90, number, velocity)))

    def set_transport(self, **fields):
        self.transport = Transport(RATE, self.engine.frame, **fields)
        self.engine.set_transport(self.transport)

    def render(self, frames, source=None):
        """The left channel. `source` is mono."""
        stereo = None if source is None else np.repeat(np.asarray(source, np.float32), 2)
        rendered = np.frombuffer(self.engine.render(frames, stereo), np.float32)[::2]
        self.reports += self.engine.poll()
        return rendered

    @property
    def replayed_notes(self):
        return [report for report in self.reports if isinstance(report, Swapped)][-1].replayed_notes


def edited(source, old, new):
    assert old in source
    return source.replace(old, new)


def largest_step(samples):
    return np.abs(np.diff(samples)).max()
