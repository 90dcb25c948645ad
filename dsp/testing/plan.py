"""How the cases of one run are to be run, and what comes back for each."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from .testfile import Case

if TYPE_CHECKING:
    from ...lang.cmajor.description import Tier

Verdict = Literal["passed", "failed", "skipped"]


@dataclass(frozen=True, slots=True)
class Plan:
    tiers: tuple[Tier, ...] = ()  # none: the quick tier, but the fastest for performance tests
    sanitize: bool = False  # build each tier's C with AddressSanitizer and UBSan
    run_disabled: bool = False
    update: bool = False  # write the expected files that are missing
    timeout: float = 300.0  # seconds for one case, compilers included
    dump: Path | None = None  # a folder for each case's Cmajor and C


@dataclass(frozen=True, slots=True)
class Result:
    case: Case
    verdict: Verdict
    detail: str = ""  # the cause of a failure or a skip; for a pass, anything worth showing
    seconds: float = 0.0
    new_call: str = ""  # what the header should become, if it left its expectation empty


class CaseFailed(Exception):
    """The message is the cause, and may have several lines."""
