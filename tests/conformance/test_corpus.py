"""Cmajor's public conformance cases. Each is checked once, and what it builds runs on both tiers."""

import pytest

from cmaj.dsp.testing.plan import Plan
from cmaj.dsp.testing.pool import Pool
from cmaj.dsp.testing.testfile import read_cases
from tests.needs import CORPUS, need_corpus, need_program

ENABLED_CASES = {"language_tests": 1146, "integration_tests": 117}
FILES = sorted(path for folder in ENABLED_CASES for path in (CORPUS / "cmajor" / folder).rglob("*.cmajtest"))
each_file = pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)


@pytest.fixture(scope="module")
def both_tiers():
    need_program("gcc")
    with Pool(Plan(("quick", "optimised")), 1) as pool:
        yield pool


@pytest.fixture(scope="module")
def sanitized():
    need_program("gcc")
    with Pool(Plan(("optimised",), sanitize=True), 1) as pool:
        yield pool


def assert_all_pass(pool, cases):
    results = pool.run([case for case in cases if not case.is_disabled])
    failures = [f"{result.case.name}\n{result.detail}" for result in results if result.verdict != "passed"]
    assert not failures, "\n\n".join(failures)


def cases_that_run(path):
    idle = ("(expectError)", "(testCompile)")
    return [case for case in read_cases(path) if not case.is_disabled and not case.name.endswith(idle)]


@pytest.mark.parametrize("folder", ENABLED_CASES)
def test_the_whole_corpus_is_found(folder):
    files = need_corpus(f"cmajor/{folder}").rglob("*.cmajtest")
    assert sum(not case.is_disabled for path in files for case in read_cases(path)) == ENABLED_CASES[folder]


@each_file
def test_cases_pass_on_both_tiers(path, both_tiers):
    assert_all_pass(both_tiers, read_cases(path))


@pytest.mark.parametrize("path", [path for path in FILES if cases_that_run(path)], ids=lambda path: path.stem)
def test_generated_c_is_clean_under_the_sanitizers(path, sanitized):
    assert_all_pass(sanitized, cases_that_run(path))
