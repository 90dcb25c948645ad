"""Our own language cases, which need no corpus. Each runs on every tier that this machine has."""

from pathlib import Path

import pytest

from cmaj.dsp.build import toolchain
from cmaj.dsp.testing.plan import Plan
from cmaj.dsp.testing.pool import Pool
from cmaj.dsp.testing.testfile import read_cases


@pytest.mark.parametrize(
    "path", sorted((Path(__file__).parent / "cases").iterdir()), ids=lambda path: path.stem
)
def test_cases_pass(path):
    tiers = ("quick", "optimised") if toolchain.optimising() else ("quick",)
    with Pool(Plan(tiers), 1) as pool:
        results = list(pool.run(read_cases(path)))
    failures = [f"{result.case.name}\n{result.detail}" for result in results if result.verdict != "passed"]
    assert results and not failures, "\n\n".join(failures)
