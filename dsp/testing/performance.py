"""`performanceTest`: times a program in the engine, so that no Python runs between its blocks."""

from __future__ import annotations

import time

from ..build import toolchain
from ..engine.engine import Engine
from ..engine.instance import Instance
from ..engine.program import Program
from ..patch.endpoints import channel_count
from .trial import Built, Trial

_FRAMES_PER_CALL = 1 << 16


def performance_test(trial: Trial) -> None:
    def run(built: Built) -> None:
        block_size = trial.options.min_block_size
        while block_size <= trial.options.max_block_size:
            cost = _seconds(trial, built, block_size) * 1e9 / max(trial.options.frames, 1)
            trial.notes.append(f"[{built.tier}] block size {block_size}: {cost:.1f} ns per frame")
            block_size *= 2

    trial.on_each_tier(trial.program(trial.check()), run, default=toolchain.best().tier)


def _seconds(trial: Trial, built: Built, block_size: int) -> float:
    rate, frames = trial.options.frequency, trial.options.frames
    outputs = max(1, channel_count(built.description, inputs=False))
    with Engine(round(rate), 0, outputs, block_size) as engine:
        program = Program(built.library, built.description, built.externals)
        engine.start(0, Instance(program, rate, trial.session_id))
        seconds = 0.0
        for start in range(0, frames, _FRAMES_PER_CALL):
            started = time.thread_time()
            engine.render(min(_FRAMES_PER_CALL, frames - start))
            seconds += time.thread_time() - started
            engine.poll()
    return seconds
