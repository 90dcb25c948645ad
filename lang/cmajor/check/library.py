"""Reads `std`, one namespace at a time, when a program first names it."""

from __future__ import annotations

from functools import cache
from pathlib import Path

from ..problems import CompileError
from ..source import Fragment, Source, Span
from ..syntax import tree
from ..syntax.parser import parse

_FOLDER = Path(__file__).parent.parent / "std"

SPAN = Span(Fragment(Source("std", "", is_library=True), 0), 0, 0)
HEADER = tree.Header(SPAN, "std", "namespace")


@cache
def _files() -> dict[str, list[Path]]:
    """A namespace is one file, or a folder of files that merge."""
    files: dict[str, list[Path]] = {}
    for path in sorted(_FOLDER.rglob("*.cmajor")):
        files.setdefault(path.relative_to(_FOLDER).parts[0].removesuffix(".cmajor"), []).append(path)
    return files


def namespace_names() -> list[str]:
    return list(_files())


@cache
def declarations(name: str) -> tuple[tree.Module, ...]:
    """The parts of `std::name`."""
    found = []
    for path in _files()[name]:
        label = f"std/{path.relative_to(_FOLDER).as_posix()}"
        parsed = parse(Source(label, path.read_text(encoding="utf-8"), is_library=True))
        if parsed.problems:
            raise CompileError(parsed.problems[0].span, parsed.problems[0].message)
        for std in parsed.members:
            if isinstance(std, tree.Module):
                found += [member for member in std.members if isinstance(member, tree.Module)]
    return tuple(found)


def whole() -> tree.Module:
    return tree.Module(HEADER, tuple(part for name in namespace_names() for part in declarations(name)))


def is_library(span: Span) -> bool:
    return span.fragment.source.is_library
