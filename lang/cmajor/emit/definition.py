"""Pieces of C, each named after its own text.

A name that follows from the content is the same in every build, whatever was compiled before. So
pieces can be cached one by one, equal ones merge, and an unchanged program gives unchanged C.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass
from hashlib import blake2b

from ..description import NativeInfo
from ..ir.program import External
from ..source import Span

# Stands for a definition's own name in its text, until that name is known.
OWN_NAME = "@"

_NOT_A_WORD = re.compile(r"[^A-Za-z0-9]+")
# Enough of a long qualified name to recognise it in a profile.
_MAX_STEM_LENGTH = 60


@dataclass(eq=False, slots=True)
class Definition:
    name: str
    text: str = ""
    needs: tuple[Definition, ...] = ()
    # What the host must be told of, if this stands for a string, an external or a native function.
    subject: str | External | NativeInfo | None = None
    # Of a function: its loops that can be interrupted, and roughly how many steps a call may take.
    loops: tuple[Span, ...] = ()
    work: int = 0


def define(stem: str, text: str, needs: Iterable[Definition] = ()) -> Definition:
    name = hashed_name(stem, text)
    return Definition(name, text.replace(OWN_NAME, name), tuple(needs))


def hashed_name(stem: str, content: str) -> str:
    digest = blake2b(content.encode(errors="surrogatepass"), digest_size=5).hexdigest()
    return f"{identifier(stem)}_{digest}"


def identifier(text: str) -> str:
    """Letters, digits and single underscores only, so that no text can become code."""
    word = _NOT_A_WORD.sub("_", text)[-_MAX_STEM_LENGTH:].strip("_")
    return word if word[:1].isalpha() else f"x{word}"


def unique_name(text: str, taken: set[str]) -> str:
    """A name for a variable or member. Its last `_` keeps it clear of C's keywords and macros."""
    stem = identifier(text)
    name, count = f"{stem}_", 1
    while name in taken:
        # Jumping ahead keeps a thousand variables of one name from taking a million tries.
        count = max(count + 1, len(taken) if count > 8 else 0)
        name = f"{stem}_{count}_"
    taken.add(name)
    return name


def in_order(roots: Iterable[Definition]) -> list[Definition]:
    """The roots and all that they need, each once and after its own needs."""
    ordered: dict[str, Definition] = {}

    def visit(definition: Definition) -> None:
        for need in definition.needs:
            if need.name not in ordered:
                visit(need)
        ordered.setdefault(definition.name, definition)

    for root in roots:
        visit(root)
    return list(ordered.values())
