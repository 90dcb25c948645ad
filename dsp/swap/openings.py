"""The numbers that `main()` gives its variables before it does anything else.

Comparing states cannot show an edit to one of these if the variable then moves on every frame, as
`level` does in `var level = 0.5f; loop { level *= 0.999f; ... }`: no state is ever seen between the
two. So they are read from the checked program.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, TypeAlias

if TYPE_CHECKING:
    from ...lang.cmajor.ir.program import Processor

# By the names on the node's path, then the variable's.
Openings: TypeAlias = dict[tuple[str, ...], float]


def openings_of(processor: Processor) -> Openings:
    return dict(_within(processor, ()))


def edited(old: Openings, new: Openings) -> set[tuple[str, ...]]:
    return {name for name, value in new.items() if old.get(name, value) != value}


def _within(processor: Processor, path: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], float]]:
    from ...lang.cmajor.ir import code as ir
    from ...lang.cmajor.ir.walk import descendants

    # The last statement is the loop, and usually nearly all of the code.
    for statement in processor.main.body.statements[:-1] if processor.main else ():
        if isinstance(statement, ir.Declare):
            variable = statement.variable
        elif isinstance(statement, ir.Assign) and isinstance(statement.target, ir.Load):
            variable = statement.target.variable
        elif any(isinstance(each, ir.Advance) for each in descendants(statement)):
            break
        else:
            continue
        if isinstance(statement.value, ir.Zero):
            yield (*path, variable.name), 0
        elif isinstance(statement.value, ir.Const) and isinstance(statement.value.value, int | float):
            yield (*path, variable.name), statement.value.value
    for node in processor.nodes:
        yield from _within(node.processor, (*path, node.name))
