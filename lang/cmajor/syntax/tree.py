"""The syntax tree. It is never changed after parsing, and nodes compare by identity.

A node's `span` is its anchor, the token that an error about it points at: a name, an operator, or a
keyword. Types are expressions too, since only name lookup can tell `a[2]` from `T[2]`.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, fields
from typing import Literal as OneOf
from typing import TypeAlias, get_args

from ..ir.program import EndpointKind, Resampling
from ..ir.types import Constant, Primitive
from ..source import Span

# Expressions


@dataclass(eq=False, slots=True)
class Literal:
    span: Span
    type: Primitive
    value: Constant


@dataclass(eq=False, slots=True)
class Name:
    span: Span
    text: str


@dataclass(eq=False, slots=True)
class TypeKeyword:
    span: Span
    type: Primitive


@dataclass(eq=False, slots=True)
class Qualified:
    """`base::name`; with no base, `::name` starts at the root."""

    span: Span
    base: Expr | None
    name: Name


@dataclass(eq=False, slots=True)
class Dot:
    span: Span
    base: Expr
    name: Name


@dataclass(eq=False, slots=True)
class Property:
    """`processor.name`"""

    span: Span
    name: str


@dataclass(eq=False, slots=True)
class Call:
    """A call, a cast or a specialisation."""

    span: Span
    callee: Expr
    arguments: tuple[Expr, ...]


@dataclass(eq=False, slots=True)
class Sized:
    """`base<size>`"""

    span: Span
    base: Expr
    size: Expr


@dataclass(eq=False, slots=True)
class SubscriptItem:
    span: Span
    start: Expr | None
    end: Expr | None
    is_range: bool


@dataclass(eq=False, slots=True)
class Subscript:
    """`base[items]`. Empty brackets hold one item with nothing in it."""

    span: Span
    base: Expr
    items: tuple[SubscriptItem, ...]


@dataclass(eq=False, slots=True)
class Group:
    """`(items)`: brackets around one expression, or a list that takes its type from its use."""

    span: Span
    items: tuple[Expr, ...]


@dataclass(eq=False, slots=True)
class ConstType:
    span: Span
    base: Expr


@dataclass(eq=False, slots=True)
class ReferenceType:
    span: Span
    base: Expr


@dataclass(eq=False, slots=True)
class Unary:
    span: Span
    operator: str
    operand: Expr


@dataclass(eq=False, slots=True)
class Step:
    span: Span
    operand: Expr
    amount: OneOf[1, -1]
    is_postfix: bool


@dataclass(eq=False, slots=True)
class Binary:
    span: Span
    operator: str
    left: Expr
    right: Expr


@dataclass(eq=False, slots=True)
class Ternary:
    span: Span
    condition: Expr
    if_true: Expr
    if_false: Expr


Expr: TypeAlias = (
    Literal
    | Name
    | TypeKeyword
    | Qualified
    | Dot
    | Property
    | Call
    | Sized
    | Subscript
    | Group
    | ConstType
    | ReferenceType
    | Unary
    | Step
    | Binary
    | Ternary
)

# A key with no value means true.
Annotation: TypeAlias = tuple[tuple[Name, Expr | None], ...]


# Declarations that can stand in a module or in a block


@dataclass(eq=False, slots=True)
class Variable:
    """With no `type` it is a `let` (`is_let`) or a `var`."""

    span: Span
    name: str
    type: Expr | None
    value: Expr | None
    is_let: bool = False
    is_external: bool = False
    annotation: Annotation = ()


@dataclass(eq=False, slots=True)
class Alias:
    span: Span
    name: str
    kind: OneOf["using", "namespace", "processor"]
    target: Expr


@dataclass(eq=False, slots=True)
class StaticAssert:
    span: Span
    condition: Expr
    message: str


# Statements


@dataclass(eq=False, slots=True)
class Block:
    span: Span
    statements: tuple[Statement, ...]
    label: Name | None = None


@dataclass(eq=False, slots=True)
class ExpressionStatement:
    span: Span
    value: Expr


@dataclass(eq=False, slots=True)
class Assignment:
    span: Span
    operator: str  # empty for `=`, `+` for `+=`
    target: Expr
    value: Expr


@dataclass(eq=False, slots=True)
class Write:
    span: Span
    target: Expr
    values: tuple[Expr, ...]


@dataclass(eq=False, slots=True)
class If:
    span: Span
    is_const: bool
    condition: Expr
    then: Block
    otherwise: Block | None


@dataclass(eq=False, slots=True)
class Loop:
    """`loop`, with or without a count."""

    span: Span
    label: Name | None
    count: Expr | None
    body: Block


@dataclass(eq=False, slots=True)
class For:
    """A three-part `for`, or a `while`."""

    span: Span
    label: Name | None
    start: tuple[Statement, ...]
    condition: Expr | None
    step: Statement | None
    body: Block


@dataclass(eq=False, slots=True)
class ForRange:
    span: Span
    label: Name | None
    variable: Variable
    body: Block


@dataclass(eq=False, slots=True)
class Jump:
    span: Span
    keyword: str  # break or continue
    label: Name | None


@dataclass(eq=False, slots=True)
class ForwardBranch:
    span: Span
    selector: Expr
    labels: tuple[Name, ...]


@dataclass(eq=False, slots=True)
class Return:
    span: Span
    value: Expr | None


Statement: TypeAlias = (
    Variable
    | Alias
    | StaticAssert
    | Block
    | ExpressionStatement
    | Assignment
    | Write
    | If
    | Loop
    | For
    | ForRange
    | Jump
    | ForwardBranch
    | Return
)


# Members of modules


@dataclass(eq=False, slots=True)
class Function:
    """A struct's member function has `this` as its first parameter. An external one has no body."""

    span: Span
    name: str
    result: Expr
    wildcards: tuple[Name, ...]
    parameters: tuple[Variable, ...]
    annotation: Annotation
    body: Block | None
    is_handler: bool = False


@dataclass(eq=False, slots=True)
class Struct:
    span: Span
    name: str
    members: tuple[Variable, ...]
    functions: tuple[Function, ...]


@dataclass(eq=False, slots=True)
class Enum:
    span: Span
    name: str
    items: tuple[Name, ...]


@dataclass(eq=False, slots=True)
class Endpoint:
    span: Span
    name: str
    is_input: bool
    kind: EndpointKind
    types: tuple[Expr, ...]
    size: Expr | None
    annotation: Annotation


@dataclass(eq=False, slots=True)
class Hoist:
    """`path` names nodes, and its last item names an endpoint or is a wildcard pattern."""

    span: Span
    is_input: bool
    path: tuple[Name, ...]
    rename: str
    annotation: Annotation


@dataclass(eq=False, slots=True)
class Node:
    span: Span
    name: str
    processor: Expr
    size: Expr | None
    ratio: Expr | None
    is_undersampled: bool


@dataclass(eq=False, slots=True)
class Link:
    span: Span
    delay: Expr | None
    targets: tuple[Expr, ...]


@dataclass(eq=False, slots=True)
class Chain:
    span: Span
    resampling: Resampling | None
    sources: tuple[Expr, ...]
    links: tuple[Link, ...]


@dataclass(eq=False, slots=True)
class ConnectionIf:
    span: Span
    condition: Expr
    then: tuple[Chain | ConnectionIf, ...]
    otherwise: tuple[Chain | ConnectionIf, ...]


@dataclass(eq=False, slots=True)
class Latency:
    span: Span
    value: Expr


@dataclass(eq=False, slots=True)
class ModuleParameter:
    span: Span
    name: str
    kind: OneOf["using", "namespace", "processor", "value"]
    type: Expr | None
    default: Expr | None


@dataclass(eq=False, slots=True)
class Header:
    """`namespace a::b` is parsed as `a` holding `b`, so a header always has one name."""

    span: Span
    name: str
    kind: OneOf["namespace", "processor", "graph"]
    parameters: tuple[ModuleParameter, ...] = ()
    annotation: Annotation = ()


@dataclass(eq=False, slots=True)
class Module:
    header: Header
    members: tuple[Member, ...]


Member: TypeAlias = (
    Module
    | Function
    | Variable
    | Alias
    | StaticAssert
    | Struct
    | Enum
    | Endpoint
    | Hoist
    | Node
    | Chain
    | ConnectionIf
    | Latency
)


def first_operand(expr: Expr) -> Expr:
    """The part that an expression starts with."""
    while True:
        if isinstance(expr, Dot | Sized | Subscript | ReferenceType | Qualified) and expr.base:
            expr = expr.base
        elif isinstance(expr, Call):
            expr = expr.callee
        elif isinstance(expr, Binary):
            expr = expr.left
        else:
            return expr


def first_span(expr: Expr) -> Span:
    return first_operand(expr).span


def without_brackets(expr: Expr) -> Expr:
    while isinstance(expr, Group) and len(expr.items) == 1:
        expr = expr.items[0]
    return expr


def parts(expr: Expr | SubscriptItem) -> Iterator[Expr | SubscriptItem]:
    """An expression and everything in it."""
    yield expr
    for field in fields(expr):
        value = getattr(expr, field.name)
        for item in value if type(value) is tuple else (value,):
            if isinstance(item, _PARTS):
                yield from parts(item)


_PARTS = (*get_args(Expr), SubscriptItem)
