"""Cuts a `.cmajtest` file into cases, and writes updated headers back."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from ...lang.diagnostics import Diagnostic, Location
from .. import files
from ..failure import Failure
from .header import BadHeader, parse_header

SUFFIX = ".cmajtest"

_HEADER = re.compile(r"^##[ \t]*(?P<disabled>(?:disabled|DISABLED)\b)?(?P<call>.*)\n?", re.MULTILINE)
_GLOBAL = re.compile(r"\s*global\b")


@dataclass(frozen=True, slots=True)
class Case:
    path: Path
    number: int  # from 1, in its file
    line: int  # of its header; the body's line 1 comes next
    call: str
    is_disabled: bool
    body: str
    shared_code: str  # the body of `## global`
    shared_files: tuple[Path, ...]

    @property
    def name(self) -> str:
        directive = re.search(r"\b(?!if\b|getEngineName\b)(?<![\"'])\w+", self.call)
        return f"{self.path}:{self.line}: test {self.number} ({directive[0] if directive else '?'})"


def find_test_files(paths: Iterable[Path]) -> list[Path]:
    found: list[Path] = []
    for path in paths:
        inside = sorted(path.rglob(f"*{SUFFIX}")) if path.is_dir() else [path]
        if not inside:
            raise Failure(f"there is no {SUFFIX} file in {path}")
        found += inside
    return list(dict.fromkeys(found))


def read_cases(path: Path) -> list[Case]:
    """Raises `Failure`. A fault in one case's header is left for that case to report."""
    text = files.read_text(path).text
    headers = list(_HEADER.finditer(text))
    sections = []
    shared: tuple[str, tuple[Path, ...]] | None = None
    line, counted = 1, 0
    for header, following in zip(headers, [*headers[1:], None], strict=False):
        line += text.count("\n", counted, header.start())
        counted = header.start()
        body = text[header.end() : following.start() if following else None]
        body += "" if body.endswith("\n") else "\n"
        if not _GLOBAL.match(header["call"]):
            sections.append((line, header["call"].strip(), bool(header["disabled"]), body))
        elif not header["disabled"]:
            where = Location(str(path), line, 1, 2, header[0].rstrip())
            if shared:
                raise Failure(Diagnostic("error", "a test file can have only one global section", where))
            named = _shared_files(path.parent, header["call"], where)
            shared = ("", named) if named else (body, ())
    if not sections:
        raise Failure(f"{path} has no test cases: each starts with a line such as `## testFunction()`")
    return [Case(path, number, *section, *(shared or ("", ()))) for number, section in enumerate(sections, 1)]


def rewrite_headers(path: Path, calls: Mapping[int, str]) -> None:
    """Gives the headers on these lines new calls, and keeps every other byte."""
    original = files.read_text(path)
    lines = original.text.split("\n")
    for line, call in calls.items():
        if header := _HEADER.match(lines[line - 1]):
            lines[line - 1] = header[0][: header.start("call")].rstrip() + " " + call
    files.save_text(path, "\n".join(lines), original.form)


def _shared_files(folder: Path, call: str, where: Location) -> tuple[Path, ...]:
    try:
        names = parse_header(call).arguments
    except BadHeader as error:
        raise Failure(Diagnostic("error", str(error), where)) from None
    found: list[Path] = []
    for name in names:
        path = folder / str(name)
        found += sorted(path.rglob("*.cmajor")) if path.is_dir() else [path]
    return tuple(found)
