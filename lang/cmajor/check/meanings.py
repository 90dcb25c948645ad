"""What an expression can turn out to be: a value, a type, a module, an endpoint, and so on."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeAlias

from ..ir import code as ir
from ..ir.program import Endpoint, Node
from ..ir.types import Bounded, Constant, Type
from ..syntax import tree

if TYPE_CHECKING:
    from .scope import Definition, Module, Overloads, Scope, Template


@dataclass(slots=True)
class Value:
    expr: ir.Expr
    is_const: bool = False
    is_place: bool = False  # a variable or part of one
    declared: TypeRef | None = None  # as written, on a variable itself; `let` does not show as const
    definition: Definition | None = None  # set on a module's variable itself
    # The counter of `for (wrap<n> i)`, and what is computed from it, is accepted wherever this type
    # is. But its arithmetic does not wrap, so `a[i + j]` reaches past n.
    passes_for: Bounded | None = None

    @property
    def type(self) -> Type:
        return self.expr.type

    def towards(self, target: Type) -> ir.Expr:
        """The expression, as a value of `target` if it only passes for that."""
        fits = self.passes_for and isinstance(target, Bounded) and self.passes_for.size <= target.size
        return ir.Cast(target, self.expr) if fits and self.type != target else self.expr

    @property
    def is_mutable(self) -> bool:
        return self.is_place and not self.is_const

    @property
    def constant(self) -> Constant | None:
        return self.expr.value if isinstance(self.expr, ir.Const) else None


@dataclass(frozen=True, slots=True)
class TypeRef:
    type: Type
    is_const: bool = False
    is_reference: bool = False

    def __str__(self) -> str:
        return f"{'const ' if self.is_const else ''}{self.type}{'&' if self.is_reference else ''}"


@dataclass(frozen=True, slots=True)
class Items:
    """`()` or `(a, b)`, waiting for a type."""

    node: tree.Group
    scope: Scope


@dataclass(frozen=True, slots=True)
class NodeRef:
    node: Node
    module: Module
    index: ir.Expr | None = None

    @property
    def is_whole_array(self) -> bool:
        return self.node.size is not None and self.index is None


@dataclass(frozen=True, slots=True)
class EndpointRef:
    endpoint: Endpoint
    index: ir.Expr | None = None
    on: NodeRef | None = None

    @property
    def is_whole_array(self) -> bool:
        return self.endpoint.size is not None and self.index is None

    @property
    def is_readable(self) -> bool:
        """Data comes in through our own inputs and our nodes' outputs."""
        return self.endpoint.is_input == (self.on is None)

    def __str__(self) -> str:
        return f"{self.on.node.name}.{self.endpoint.name}" if self.on else self.endpoint.name


@dataclass(frozen=True, slots=True)
class Action:
    """`advance()` and its kin, which look like calls but can only be statements."""

    statement: ir.Statement


@dataclass(frozen=True, slots=True)
class Mistake:
    """A name whose declaration is wrong in such a way that every use of it is wrong too."""

    description: str


Meaning: TypeAlias = (
    "Value | TypeRef | Items | NodeRef | EndpointRef | Action | Mistake | Module | Template | Overloads"
)
