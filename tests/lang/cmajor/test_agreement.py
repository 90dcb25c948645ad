"""The constant folder, the quick tier and the optimised tier give the same values."""

import random
from contextlib import closing

import pytest

from cmaj.dsp.offline import Renderer
from cmaj.dsp.patch.building import build_patch
from cmaj.dsp.patch.manifest import read_manifest
from tests.lang.cmajor.emit.running import run
from tests.lang.cmajor.graphs import patch
from tests.lang.cmajor.programs import program
from tests.needs import need_program


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("tier", ["quick", "optimised"])
def test_folded_and_running_values_agree(tier, seed, tmp_path):
    if tier == "optimised":
        need_program("gcc")
    pairs, source = program(random.Random(seed), 150)
    path = tmp_path / "random.cmajor"
    path.write_text(source)
    with closing(Renderer(build_patch(read_manifest(path), 48000, tier), 0, 0)) as renderer:
        events = []
        for _ in pairs:
            renderer.render(1)
            events += renderer.take_events()
    for pair, folded, running in zip(pairs, events[::2], events[1::2], strict=True):
        assert (folded.type, repr(folded.value)) == (running.type, repr(running.value)), pair.folded


# Graphs that are cut into stages, graphs with delays, and graphs with an event in every frame.
@pytest.mark.parametrize(
    ("seed", "eager"),
    [(24, False), (96, False), (18, False), (40, False), (7, True), (141, True), (145, True)],
)
def test_random_graphs_give_the_same_samples_on_both_tiers_in_any_blocks(seed, eager):
    source = patch(random.Random(seed), eager)
    quick = run(source, "quick", 700)
    assert len(set(quick.samples)) > 50
    assert run(source, "optimised", 1, 64, 130, 505) == quick
