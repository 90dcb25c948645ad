"""`cmaj-tui test`: runs .cmajtest files."""

from __future__ import annotations

import argparse
import os
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import groupby
from pathlib import Path

from ...dsp import files
from ...dsp.failure import Failure
from ...dsp.testing.plan import Plan, Result
from ...dsp.testing.testfile import Case, find_test_files, read_cases, rewrite_headers
from ...lang.cmajor.description import Tier
from ...lang.diagnostics import printable
from .terminal import Progress, report, whole_number

_TIERS: tuple[Tier, ...] = ("quick", "optimised")
# Each worker holds a compiler and a C compiler's worth of memory.
_MAX_DEFAULT_WORKERS = 8


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    count = whole_number(1, 10**6)
    add("paths", nargs="+", metavar="PATH", help="a test file, a folder of them, or FILE:LINE for one case")
    add("--testToRun", type=count, metavar="N", help="run only the Nth case of each file")
    add("--runDisabled", action="store_true", help="run disabled cases too")
    add("--tier", choices=("quick", "optimised", "both"), help="default: quick, but timing uses the fastest")
    add("--sanitize", action="store_true", help="run the generated C under AddressSanitizer and UBSan")
    add("--update", action="store_true", help="fill in empty expectations and write missing expected files")
    add("--xmlOutput", type=Path, metavar="FILE", help="also write the results as JUnit XML")
    add("--threads", type=whole_number(1, 256), metavar="N", help="worker processes (default: one per core)")
    add("--singleThread", action="store_const", const=1, dest="threads", help="the same as --threads=1")
    add("--iterations", type=count, default=1, metavar="N", help="run each case N times")
    add(
        "--timeout", type=count, default=Plan().timeout, metavar="SECONDS", help="for one case (default: 300)"
    )
    add("--dump", type=Path, metavar="FOLDER", help="keep each case's Cmajor and generated C there")
    add("--verbose", action="store_true", help="print a line for every case")


def run(arguments: argparse.Namespace) -> int:
    from ...dsp.testing.pool import Pool

    cases, unreadable = _cases(arguments.paths, arguments.testToRun)
    cases = [case for case in cases for _ in range(arguments.iterations)]
    workers = arguments.threads or min(os.cpu_count() or 1, _MAX_DEFAULT_WORKERS)
    with Pool(_plan(arguments), workers) as pool:
        results = _shown(pool.run(cases), cases, arguments.verbose)
    _update(results, arguments.update)
    if arguments.xmlOutput:
        from ...dsp.testing.junit import junit_xml

        files.save_bytes(arguments.xmlOutput, junit_xml(results))
    print(_totals(results, unreadable))
    return int(bool(unreadable) or any(result.verdict == "failed" for result in results))


def _plan(arguments: argparse.Namespace) -> Plan:
    from ...dsp.build import toolchain

    tiers = tuple(tier for tier in _TIERS if arguments.tier in (tier, "both"))
    plan = Plan(
        tiers, arguments.sanitize, arguments.runDisabled, arguments.update, arguments.timeout, arguments.dump
    )
    for tier in plan.tiers:
        toolchain.for_tier(tier)  # a missing compiler is said once, and not for every case
    if plan.dump:
        files.make_folder(plan.dump)
    return plan


def _cases(words: Sequence[str], number: int | None) -> tuple[list[Case], int]:
    """The cases to run, and how many files could not be read."""
    cases: list[Case] = []
    unreadable = 0
    for word in words:
        at_line = None if os.path.exists(word) else re.fullmatch(r"(.+):(\d{1,9}):?", word)
        for path in find_test_files([Path(at_line[1] if at_line else word)]):
            try:
                found = read_cases(path)
            except Failure as failure:
                report(failure.diagnostics)
                unreadable += 1
                continue
            if at_line:
                found = [case for case in found if case.line <= int(at_line[2])][-1:]
            cases += [case for case in found if number in (None, case.number)]
    if not cases and not unreadable:
        raise Failure("there is no such case")
    return list(dict.fromkeys(cases)), unreadable


def _shown(results: Iterable[Result], cases: Sequence[Case], verbose: bool) -> list[Result]:
    seen: list[Result] = []
    first_of_file = 0
    with Progress() as progress:
        for result in results:
            seen.append(result)
            if verbose or result.verdict == "failed" or (result.verdict == "passed" and result.detail):
                progress.clear()
                print(printable(result.case.name), result.verdict.replace("failed", "FAILED"))
                for line in result.detail.splitlines():
                    print("    " + printable(line))
            if len(seen) == len(cases) or cases[len(seen)].path != result.case.path:
                progress.clear()
                if first_of_file or len(seen) < len(cases):
                    print(f"{printable(str(result.case.path))}: {_totals(seen[first_of_file:])}", flush=True)
                first_of_file = len(seen)
            progress.show(f"testing {result.case.path.name}", len(seen), len(cases))
    return seen


def _update(results: Sequence[Result], is_asked: bool) -> None:
    for path, group in groupby((result for result in results if result.new_call), lambda r: r.case.path):
        calls = {result.case.line: result.new_call for result in group}
        if is_asked:
            rewrite_headers(path, calls)
        outcome = "filled in" if is_asked else "--update would fill in"
        print(f"{printable(str(path))}: {outcome} the expectation on line {', '.join(map(str, calls))}")


def _totals(results: Sequence[Result], unreadable: int = 0) -> str:
    counts = Counter(result.verdict for result in results)
    return f"{counts['passed']} passed, {counts['failed'] + unreadable} failed, {counts['skipped']} skipped"
