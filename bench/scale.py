"""Whether a build's CPU time and memory grow in step with its source.

Run `python bench/scale.py`. Each build has a new process and an empty cache, and a small patch is
built first, so that start-up and `std` are left out. Each time is the least of several runs.
"""

import argparse
import multiprocessing
import os
import resource
import tempfile
import time
from pathlib import Path
from string import Template
from typing import NamedTuple

from cmaj.dsp.build import toolchain
from cmaj.dsp.patch.compiling import PatchCompiler

STAGE = Template(Path(__file__).with_name("scale_stage.cmajor").read_text())
STAGE_LINES = STAGE.template.count("\n")


class Cost(NamedTuple):
    check: float
    generate: float
    compile: float
    megabytes: float


def chain(processors, nodes):
    """A graph that passes its input through `nodes` nodes, made from `processors` different ones."""
    lines = [
        *(STAGE.substitute(number=index) for index in range(processors)),
        "graph Chain [[ main ]] { input stream float in; output stream float out; input event float tone;",
        *(f"node n{index} = Stage{index % processors} ({index + 2});" for index in range(nodes)),
        *(f"connection tone -> n{index}.tone;" for index in range(nodes)),
        *(f"connection n{index - 1}.out -> n{index}.in;" for index in range(1, nodes)),
        f"connection in -> n0.in; connection n{nodes - 1}.out -> out; }}",
    ]
    return "\n".join(lines)


def patch_of(lines):
    stages = round(lines / (STAGE_LINES + 4))
    return chain(stages, stages)


def cpu_time():
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def megabytes():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def build(path):
    compiler, started = PatchCompiler(), cpu_time()
    patch = compiler.check(path)
    checked = cpu_time()
    code = compiler.generate(patch, "quick")
    generated = cpu_time()
    toolchain.quick().build(code.c_source)
    return checked - started, generated - checked, cpu_time() - generated


def measure(text):
    with tempfile.TemporaryDirectory() as folder:
        os.environ["XDG_CACHE_HOME"] = folder
        path = Path(folder, "chain.cmajor")
        path.write_text(chain(1, 1))
        build(path)
        before = megabytes()
        path.write_text(text)
        return Cost(*build(path), megabytes() - before)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=3)
    runs = parser.parse_args().runs
    sources = [patch_of(8_750), patch_of(35_000), chain(1, 250), chain(1, 1_000)]
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        rounds = [pool.map(measure, sources, chunksize=1) for _ in range(runs)]
    print(f"{'lines':>7}{'nodes':>7}{'check':>9}{'generate':>10}{'TinyCC':>9}{'memory':>9}")
    for text, costs in zip(sources, zip(*rounds, strict=True), strict=True):
        least = Cost(*map(min, zip(*costs, strict=True)))
        print(
            f"{len(text.splitlines()):7}{text.count('node n'):7}{least.check:7.2f} s{least.generate:8.2f} s"
            f"{least.compile:7.2f} s{least.megabytes:6.0f} MB"
        )


if __name__ == "__main__":
    main()
