"""Works out the edits that make given values the `init` of a patch's parameters."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ..source import Source
from .heads import Head
from .lookup import Index
from .outline import Symbol, outline
from .queries import find_processor


@dataclass(frozen=True, slots=True)
class Edit:
    file: str
    start: int
    end: int
    text: str


def init_edits(
    sources: Sequence[Source], main_processor: str, literals: Mapping[str, str]
) -> tuple[list[Edit], list[str]]:
    """The edits, last first so that they can be applied in turn, and the endpoints that were left out.

    An endpoint is left out when it is declared only in `std`, and hoisted by a wildcard.
    """
    index = Index(sources)
    main = find_processor(index, main_processor)
    inputs = {each.name: each for each in (index.members_of(main) if main else []) if each.kind == "input"}
    editable = [name for name in literals if name in inputs and not inputs[name].source.is_library]
    edits = [_edit(inputs[name], literals[name]) for name in editable]
    return sorted(edits, key=lambda edit: -edit.start), [name for name in literals if name not in editable]


def _edit(endpoint: Symbol, literal: str) -> Edit:
    source, tokens = endpoint.source, outline(endpoint.source).tokens
    opener = bisect_left(tokens.starts, endpoint.end)
    if tokens.kinds[opener] != "[[":
        return Edit(source.name, endpoint.end, endpoint.end, f" [[ init: {literal} ]]")
    rest = Head(source.text, tokens, opener + 1, len(tokens.kinds) - 1)
    items = rest.part(rest.first, rest.find("]", ";")).split()
    end = tokens.starts[opener] + len("[[")
    for item in items:
        end = tokens.starts[item.stop - 1] + len(tokens.texts[item.stop - 1])
        if tokens.texts[item.first].strip('"') == "init":
            has_value = item.stop > item.first + 2
            start = tokens.starts[item.first + 2] if has_value else item.offset
            return Edit(source.name, start, end, literal if has_value else f"init: {literal}")
    return Edit(source.name, end, end, f"{',' if items else ''} init: {literal}")
