"""From a file's text to an evaluated module, with problems placed in that text."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import islice

from .. import jsontext
from ..diagnostics import Diagnostic
from ..garbage import uncollected
from . import limits
from .advice import advise
from .evaluation import Evaluation, evaluate
from .format import path_of, read_module
from .problems import ModuleError, Problem

# One character of a JSON string as it is written, which may be an escape or a surrogate pair.
_WRITTEN_CHARACTER = re.compile(r"\\u[dD][89abAB]..\\u....|\\u....|\\.|.")


@dataclass(frozen=True, slots=True)
class Loaded:
    evaluation: Evaluation | None  # None if any diagnostic is an error
    diagnostics: tuple[Diagnostic, ...]


@uncollected()
def load(text: str, file: str = "") -> Loaded:
    """Never raises for bad text."""
    try:
        document = jsontext.parse(text, file)
    except jsontext.JsonError as error:
        return Loaded(None, (error.diagnostic,))
    warnings: list[Problem] = []
    try:
        evaluation = evaluate(read_module(document.value, warnings))
    except ModuleError as error:
        return Loaded(None, _placed(error.problems, document))
    if len(text) > limits.COMPOSE_MAX_BYTES:
        message = f"RMT Compose will not open a file over {limits.COMPOSE_MAX_BYTES >> 20} MB"
        warnings.append(Problem(message, severity="warning"))
    warnings += islice(advise(evaluation), limits.MAX_PROBLEMS)
    return Loaded(evaluation, document.warnings + _placed(warnings[: limits.MAX_PROBLEMS], document))


def _placed(problems: Iterable[Problem], document: jsontext.Document) -> tuple[Diagnostic, ...]:
    diagnostics = []
    for problem in problems:
        path = path_of(problem, document.value)
        location = document.locate(*path)
        start, end = document.span(*path)
        if problem.column and document.text[start] == '"':
            before = _WRITTEN_CHARACTER.findall(document.text, start + 1, end - 1)[: problem.column - 1]
            location = replace(location, column=location.column + 1 + sum(map(len, before)), length=1)
        diagnostics.append(Diagnostic(problem.severity, str(problem), location))
    return tuple(diagnostics)
