import os
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import pytest

from cmaj.dsp.build import toolchain
from cmaj.dsp.testing.plan import Plan
from cmaj.dsp.testing.pool import Pool, worker_environment
from cmaj.dsp.testing.testfile import read_cases
from tests.needs import need_program

CASES = Path(__file__).with_name("cases")
ENDLESS = """## testProcessor()
processor Endless { output stream int out; void main() { int n; while (n >= 0) n ^= 1; advance(); } }
## testFunction()
bool stillRuns() { return true; }
"""


def run(path, plan):
    with Pool(plan, 1) as pool:
        return list(pool.run(read_cases(path)))


def test_every_directive_can_pass_on_both_tiers():
    need_program("gcc")
    results = run(CASES / "passing.cmajtest", Plan(("quick", "optimised")))
    assert [(result.case.name, result.detail) for result in results if result.verdict != "passed"] == []
    assert "[optimised] block size 32: " in results[-1].detail


def test_every_directive_can_fail_and_says_why():
    for result in run(CASES / "failing.cmajtest", Plan()):
        assert result.verdict == "failed", result.case.name
        assert result.case.body.partition("\n")[0].removeprefix("// ") in result.detail, result.case.name


@pytest.fixture
def endless(tmp_path):
    (tmp_path / "endless.cmajtest").write_text(ENDLESS)
    return read_cases(tmp_path / "endless.cmajtest")


def test_an_endless_case_is_stopped(endless):
    with Pool(Plan(timeout=1), 1) as pool:
        (result,) = pool.run(endless[:1])
    assert result.verdict == "failed" and "still not done after 1 s" in result.detail


def test_a_crash_costs_one_case(endless):
    with Pool(Plan(), 1) as pool:
        list(pool.run(endless[1:]))
        (worker,) = pool._idle

        def crash_once_running():
            while worker._doing != "running on the quick tier" or worker._case != endless[0]:
                time.sleep(0.01)
            os.kill(worker._process.pid, signal.SIGSEGV)

        threading.Thread(target=crash_once_running, daemon=True).start()
        crashed, following = pool.run(endless)
    assert "crashed (Segmentation fault) while running on the quick tier" in crashed.detail
    assert following.verdict == "passed"


@pytest.mark.parametrize(
    ("fault", "report"),
    [("n + 2147483647", "signed integer overflow"), ("*(small + 4 * n)", "stack-buffer-overflow")],
)
def test_the_sanitizers_catch_faults_in_a_workers_environment(fault, report):
    need_program("gcc")
    source = f"int run (int n) {{ int a[4] = {{ 0 }}, *small = a; return {fault}; }}"
    call = [
        sys.executable,
        "-c",
        "import ctypes, sys; ctypes.CDLL(sys.argv[1]).run(1)",
        toolchain.sanitizing().build(source),
    ]
    finished = subprocess.run(
        call, env=worker_environment(Plan(sanitize=True)), capture_output=True, text=True
    )
    assert finished.returncode and report in finished.stderr
