"""Declarations are worked out when first needed, since their order in a module means nothing."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Generic, Literal, TypeVar

from ..problems import AlreadyReported, CompileError, Stage
from ..source import Span
from .units import Unit

T = TypeVar("T")
# A bare variable has no initialiser. A synonym is an alias for a bare name, a type any other.
CellKind = Literal[
    "variable", "bare variable", "endpoint", "node", "struct", "enum", "synonym", "type", "other"
]


_VALUE_KINDS = ("variable", "bare variable", "endpoint", "node")


@dataclass(eq=False, slots=True)
class Evaluation:
    """The cells being worked out, and how often a processor property has been read.

    The properties are unknown while a host reads the endpoints, so what depends on them is *late*.
    Comparing a count before and after an expression tells whether it is.
    """

    open_cells: list[Cell[Any]] = field(default_factory=list)
    late_values: int = 0
    late_types: int = 0


class Cell(Generic[T]):
    __slots__ = ("_compute", "_is_open", "_value", "has_late_type", "is_late", "kind", "name", "span", "unit")

    def __init__(
        self,
        name: str,
        span: Span,
        unit: Unit,
        compute: Callable[[], T] | None,
        kind: CellKind = "other",
    ) -> None:
        """With no `compute`, the cell stands for a declaration that failed, until it is `set`."""
        self.name, self.span, self.unit, self.kind = name, span, unit, kind
        self._compute = compute
        self._value: T | None = None
        self._is_open = self.is_late = self.has_late_type = False

    def set(self, value: T) -> Cell[T]:
        self._value = value
        return self

    @property
    def is_type_or_module(self) -> bool:
        return self.kind not in _VALUE_KINDS

    @property
    def known(self) -> T | None:
        return self._value

    def get(self, evaluation: Evaluation) -> T:
        if self._value is None:
            return self._work_out(evaluation)
        evaluation.late_values += self.is_late
        evaluation.late_types += self.has_late_type
        return self._value

    def _work_out(self, evaluation: Evaluation) -> T:
        if self._is_open:
            raise _cycle(evaluation.open_cells[evaluation.open_cells.index(self) :])
        if self._compute is None:
            raise AlreadyReported
        compute, self._compute = self._compute, None
        late_values = evaluation.late_values
        evaluation.open_cells.append(self)
        self._is_open = True
        with self.unit.recovering():
            self._value = compute()
        self._is_open = False
        evaluation.open_cells.pop()
        self.is_late = evaluation.late_values != late_values
        if self._value is None:
            raise AlreadyReported
        return self._value


def _cycle(cells: list[Cell[Any]]) -> CompileError:
    """Blames the declaration that closes the loop, or a better one among types of mixed kinds."""
    kinds = {cell.kind for cell in cells}
    blamed = cells[-1]
    if len(kinds) > 1 or kinds & {"type", "bare variable"}:
        blamed = next((cell for cell in cells if cell.kind == "struct"), cells[0])
    route = " -> ".join(cell.name for cell in [*cells, cells[0]])
    return CompileError(blamed.span, f"'{blamed.name}' is defined in terms of itself", route, Stage.NAMES)
