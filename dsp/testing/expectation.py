"""When our diagnostics count as the ones that a case expects.

Our messages are in our own words, so the first must have the expected severity and line.
"""

from __future__ import annotations

import re
from collections.abc import Sequence

from ...lang.diagnostics import Diagnostic

_SEPARATOR = " //// "
_EXPECTED = re.compile(r"\s*(?:(?:[^:\n]*:)??(?P<line>\d{1,9}):\d+: *)?(?P<severity>error|warning|note):")
# A fault of our own is never the error that a case asked for.
_OUR_FAULT = re.compile(r"internal (compiler )?error", re.IGNORECASE)


def as_expectation(diagnostics: Sequence[Diagnostic]) -> str:
    return _SEPARATOR.join(map(str, diagnostics))


def disagreement(expected: str, diagnostics: Sequence[Diagnostic]) -> str:
    """Empty if they agree. An empty expectation is met by any diagnostic."""
    if not diagnostics:
        return "there was no error or warning"
    if any(_OUR_FAULT.search(diagnostic.message) for diagnostic in diagnostics):
        return "the compiler itself failed"
    if not expected:
        return ""
    wanted = _EXPECTED.match(expected)
    if not wanted:
        return "the expectation does not start like `2:11: error:` or `error:`"
    first = diagnostics[0]
    if first.severity != wanted["severity"]:
        return f"the first diagnostic's severity is {first.severity}"
    if wanted["line"] and not first.location:
        return "the first diagnostic has no position"
    if wanted["line"] and first.location and first.location.line != int(wanted["line"]):
        return f"the first diagnostic is on line {first.location.line}"
    return ""
