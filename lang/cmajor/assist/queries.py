"""Completions, signatures and definitions for a place in a file."""

from __future__ import annotations

import re
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass

from ...diagnostics import Location
from ..source import Source
from ..syntax.lexer import BAD, KEYWORDS, NAME, NUMBER, STRING, Tokens, tokenise
from .heads import TYPE_KEYWORDS, Head
from .lookup import Index
from .outline import Symbol, outline

_RESERVED = {"case", "catch", "class", "default", "do", "double", "fixed", "import", "operator", "private"}
_RESERVED |= {"public", "switch", "throw", "try"}
_WORDS = sorted((KEYWORDS - _RESERVED) | {"stream", "value", "wrap", "clamp", "static_assert"})
_BUILT_IN = {
    "advance": "void advance()",
    "console": "console <- value;",
    "pi": "float64 pi",
    "twoPi": "float64 twoPi",
}
_PROCESSOR_PROPERTIES = ("frequency", "period", "id", "session", "latency", "maxFrequency")
_VALUE_PROPERTIES = ("size", "at", "type", "elementType", "real", "imag")
_ANNOTATION_KEYS = (
    *("name", "min", "max", "mid", "init", "step", "unit", "group", "text"),
    *("boolean", "discrete", "hidden", "automatable", "rampFrames", "main"),
)
_OPENERS = {")": "(", "]": "["}
# Looking back for a bracket stops here, so that a table of a million numbers costs no more than a call.
_MOST_TOKENS_BACK = 2000
_OPEN_COMMENT = re.compile(r"(?:\s|//[^\n]*+\n|/\*(?s:.*?)\*/)*+/")


@dataclass(frozen=True, slots=True)
class Completion:
    name: str
    kind: str
    signature: str = ""


@dataclass(frozen=True, slots=True)
class Signature:
    text: str
    argument: tuple[int, int] = (0, 0)  # the part of `text` that the cursor is filling in
    documentation: str = ""


def completions(sources: Sequence[Source], source: Source, offset: int) -> list[Completion]:
    """Every name that could start at `offset`, nearest first. The editor narrows them by what is typed."""
    tokens = outline(source).tokens
    before = bisect_left(tokens.starts, offset) - 1
    if _is_in_text(source, tokens, before, offset):
        return []
    index, kind = Index(sources), tokens.kinds[before]
    if kind == "[[" or (kind == "," and tokens.kinds[_open_bracket(tokens, before)[0]] == "[["):
        return [Completion(key, "annotation") for key in _ANNOTATION_KEYS]
    if kind == "." and tokens.kinds[before - 1] == "processor":
        return [Completion(name, "property") for name in _PROCESSOR_PROPERTIES]
    visible = index.visible(source, offset)
    if kind in (".", "::"):
        names = _path_ending_at(tokens, before - 1)
        owners = index.resolve(names, visible) if names else []
        members = next((found for owner in owners if (found := index.members_of(owner))), [])
        if members or kind == "::":
            return _offered(members)
        functions = [symbol for symbol in visible if symbol.kind == "function" and symbol.members]
        return [*(Completion(name, "property") for name in _VALUE_PROPERTIES), *_offered(functions)]
    offered = _offered([symbol for symbol in visible if symbol.offset != offset or symbol.source != source])
    taken = {completion.name for completion in offered}
    offered += [Completion(name, "built in", text) for name, text in _BUILT_IN.items() if name not in taken]
    words = [word for word in _WORDS if word not in taken]
    return offered + [Completion(word, "type" if word in TYPE_KEYWORDS else "keyword") for word in words]


def signature(sources: Sequence[Source], source: Source, offset: int) -> Signature | None:
    """Of the call that `offset` is inside, or else of the name that it is on."""
    tokens, index = outline(source).tokens, Index(sources)
    at = bisect_left(tokens.starts, offset) - 1
    for _ in range(4):  # out through brackets that only group
        bracket, commas = _open_bracket(tokens, at)
        if tokens.kinds[bracket] != "(":
            break
        callees = _meanings(index, source, tokens, bracket - 1) if tokens.kinds[bracket - 1] == NAME else []
        if callees := [each for each in callees if "(" in each.signature and each.kind != "variable"]:
            is_method = (
                tokens.kinds[bracket - 2] == "." and getattr(callees[0].parent, "kind", "") != "struct"
            )
            number = commas + is_method
            callee = next((each for each in callees if len(each.members) > number), callees[0])
            return Signature(callee.signature, _argument_in(callee.signature, number), callee.documentation())
        at = bracket - 1
    found = _meanings_at(index, source, offset)
    if not found or (found[0].source == source and 0 <= offset - found[0].offset <= len(found[0].name)):
        return None
    return Signature(found[0].signature, documentation=found[0].documentation())


def definition(sources: Sequence[Source], source: Source, offset: int) -> Location | None:
    found = _meanings_at(Index(sources), source, offset)
    return _location(found[0]) if found else None


def processor_definition(sources: Sequence[Source], name: str) -> Location | None:
    """Where the processor or graph with this name, qualified or not, is declared."""
    processor = find_processor(Index(sources), name)
    return _location(processor) if processor else None


def find_processor(index: Index, name: str) -> Symbol | None:
    names = re.sub(r"\s*\(.*?\)+", "", name).split("::")

    def likeness(symbol: Symbol | None) -> int:
        for count, each in enumerate(reversed(names)):
            if symbol is None or symbol.name != each:
                return count
            symbol = symbol.parent
        return len(names)

    processors = [module for module in index.modules() if module.kind != "namespace" and likeness(module)]
    return max(processors, key=likeness, default=None)


def _location(symbol: Symbol) -> Location:
    return symbol.source.locate(symbol.offset, symbol.offset + len(symbol.name))


def _offered(symbols: list[Symbol]) -> list[Completion]:
    first: dict[str, Completion] = {}
    for symbol in symbols:
        if symbol.name.isidentifier() and symbol.kind != "handler":
            first.setdefault(symbol.name, Completion(symbol.name, symbol.kind, symbol.signature))
    return list(first.values())


def _is_in_text(source: Source, tokens: Tokens, before: int, offset: int) -> bool:
    """Whether `offset` is in a comment, a string or a number."""
    end = tokens.starts[before] + len(tokens.texts[before]) if before >= 0 else 0
    if offset <= end and before >= 0:
        kind = tokens.kinds[before]
        return kind in (BAD, NUMBER) or (kind == STRING and offset < end)
    return _OPEN_COMMENT.match(source.text, end, offset) is not None


def _meanings_at(index: Index, source: Source, offset: int) -> list[Symbol]:
    tokens = outline(source).tokens
    at = bisect_right(tokens.starts, offset) - 1
    for each in (at, at - 1):  # the cursor may be just past the name
        if (
            each >= 0
            and tokens.kinds[each] == NAME
            and offset <= tokens.starts[each] + len(tokens.texts[each])
        ):
            return _meanings(index, source, tokens, each)
    return []


def _meanings(index: Index, source: Source, tokens: Tokens, at: int) -> list[Symbol]:
    names = _path_ending_at(tokens, at)
    visible = index.visible(source, tokens.starts[at])
    found = index.resolve(names, visible)
    if not found and tokens.kinds[at - 1] == ".":
        return [symbol for symbol in visible if symbol.name == names[-1] and symbol.kind == "function"]
    return found


def _path_ending_at(tokens: Tokens, at: int) -> list[str]:
    """The names in `a::b (x).c[i]`, read backwards from its last token."""
    names: list[str] = []
    while at >= 0:
        if tokens.kinds[at] in _OPENERS:
            at = _open_bracket(tokens, at - 1)[0] - 1
            continue
        if tokens.kinds[at] != NAME:
            break
        names.insert(0, tokens.texts[at])
        if tokens.kinds[at - 1] not in (".", "::"):
            break
        at -= 2
    return names


def _open_bracket(tokens: Tokens, last: int) -> tuple[int, int]:
    """The bracket still open after token `last`, or -1, and how many commas it holds so far."""
    depth = commas = 0
    for at in range(last, max(-1, last - _MOST_TOKENS_BACK), -1):
        kind = tokens.kinds[at]
        if kind in (";", "{", "}"):
            break
        depth += (kind in _OPENERS) - (kind in ("(", "[")) - 2 * (kind == "[[")
        if depth < 0:
            return at, commas
        commas += kind == "," and depth == 0
    return -1, 0


def _argument_in(text: str, number: int) -> tuple[int, int]:
    tokens = tokenise(text)
    head = Head(text, tokens, 0, len(tokens.kinds) - 1)
    parameters = head.parameters(head.function_name())
    if number >= len(parameters):
        return (0, 0)
    part = parameters[number]
    return part.offset, tokens.starts[part.stop - 1] + len(tokens.texts[part.stop - 1])
