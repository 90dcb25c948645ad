"""Results as JUnit XML."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby
from xml.etree import ElementTree

from ...lang.diagnostics import printable
from .plan import Result

# With the control characters that `printable` removes, these are all that XML cannot hold.
_NOT_XML = {0xFFFE: "\ufffd", 0xFFFF: "\ufffd"}


def junit_xml(results: Sequence[Result]) -> bytes:
    root = ElementTree.Element("testsuites", _totals(results))
    for path, group in groupby(results, lambda result: result.case.path):
        members = list(group)
        suite = ElementTree.SubElement(root, "testsuite", _totals(members), name=_clean(str(path)))
        for result in members:
            name = f"Test {result.case.number} (line {result.case.line})"
            case = ElementTree.SubElement(
                suite, "testcase", name=name, classname=_clean(path.stem), time=f"{result.seconds:.3f}"
            )
            if result.verdict != "passed":
                tag = "failure" if result.verdict == "failed" else "skipped"
                detail = _clean(result.detail)
                ElementTree.SubElement(case, tag, message=detail.partition("\n")[0]).text = detail
    ElementTree.indent(root)
    document: bytes = ElementTree.tostring(root, "utf-8", xml_declaration=True)
    return document + b"\n"


def _totals(results: Sequence[Result]) -> dict[str, str]:
    verdicts = [result.verdict for result in results]
    return {
        "tests": str(len(results)),
        "failures": str(verdicts.count("failed")),
        "skipped": str(verdicts.count("skipped")),
        "time": f"{sum(result.seconds for result in results):.3f}",
    }


def _clean(text: str) -> str:
    return "\n".join(map(printable, text.split("\n"))).translate(_NOT_XML)
