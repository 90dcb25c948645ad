"""Typed expressions, statements and functions.

Nothing is implicit here. Every conversion is a node, generics are instantiated, and `if const` is
gone. Operands and arguments run left to right; an assignment's value runs before its target.

A *place* is a `Load`, or a `Member`, `Part`, `Index` or `Range` of a place, or an `Index` of any
slice. Nodes are never changed once the checker returns them, and a function whose source and
dependencies were not edited is the same object in the next build.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import Enum
from typing import TYPE_CHECKING, Literal, TypeAlias

from ..source import Span
from .types import Constant, Type

if TYPE_CHECKING:
    from .program import Endpoint, Node


class Storage(Enum):
    LOCAL = "local"  # also a parameter passed by value
    REFERENCE = "reference"  # a `T&` or `const T&` parameter
    STATE = "state"  # one for each instance of its processor
    GLOBAL = "global"  # a namespace's constant that does not fold: computed once at start-up
    EXTERNAL = "external"  # bound by the host at load


@dataclass(eq=False, slots=True)
class Variable:
    """Compared by identity: locals in different blocks may share a name."""

    name: str  # qualified for GLOBAL and EXTERNAL
    type: Type
    storage: Storage
    is_const: bool = False
    initial: Expr | None = None  # for STATE and GLOBAL; None leaves it zero


@dataclass(eq=False)
class Function:
    name: str  # overloads and instances of a generic share it
    scope: str  # qualified name of the declaring module
    parameters: tuple[Variable, ...]
    result: Type
    span: Span
    in_processor: bool  # may use its processor's state, endpoints, nodes and properties
    is_native: bool = False  # declared `external`: the host supplies it, and `body` is empty
    body: Block = field(default_factory=lambda: Block(()))


@dataclass(eq=False, slots=True)
class Port:
    """One element of an endpoint: the processor's own, or one on a child `node`.

    An index is present exactly when the node or endpoint is an array, and is always in range.
    """

    endpoint: Endpoint
    index: Expr | None = None
    node: Node | None = None
    node_index: Expr | None = None


# Expressions


@dataclass(eq=False, slots=True)
class Const:
    """A folded value. A slice constant points at read-only data that lives as long as the code."""

    type: Type
    value: Constant


@dataclass(eq=False, slots=True)
class Zero:
    """All zeros, for an aggregate that would be wasteful to spell out."""

    type: Type


@dataclass(eq=False, slots=True)
class Load:
    type: Type
    variable: Variable


@dataclass(eq=False, slots=True)
class Member:
    type: Type
    base: Expr
    index: int


@dataclass(eq=False, slots=True)
class Part:
    """`.real` or `.imag` of a complex number, or of each lane of a complex vector."""

    type: Type
    base: Expr
    imaginary: bool


@dataclass(eq=False, slots=True)
class Index:
    """An element of a vector, array or slice.

    For a vector or array the index is a constant or bounded value that is in range. For a slice it
    is any int32 or bounded value and wraps; an empty slice reads as zero and ignores writes.
    """

    type: Type
    base: Expr
    index: Expr


@dataclass(eq=False, slots=True)
class Range:
    """As many elements of a vector or array as `type` holds, from `start`; always in range."""

    type: Type
    base: Expr
    start: int


@dataclass(eq=False, slots=True)
class SliceRange:
    """Part of a slice. Negative bounds add its size, and both are then limited to 0 ... size."""

    type: Type
    base: Expr
    start: int
    end: int | None


@dataclass(eq=False, slots=True)
class ToSlice:
    """A slice over an array. One that is not a place lives until its function returns."""

    type: Type
    base: Expr


@dataclass(eq=False, slots=True)
class SliceSize:
    type: Type
    base: Expr


@dataclass(eq=False, slots=True)
class Cast:
    """Converts leaf by leaf between types with equally many leaves.

    That covers scalars, bounded types, vectors of one size, `T<1>` and `T`, and arrays of one total
    size whatever their shape.
    """

    type: Type
    operand: Expr


@dataclass(eq=False, slots=True)
class Splat:
    """A vector or array with `operand`, which has its element type, in every element."""

    type: Type
    operand: Expr


@dataclass(eq=False, slots=True)
class Build:
    """A vector, array, struct or complex number from one value per element, member or part."""

    type: Type
    items: tuple[Expr, ...]


@dataclass(eq=False, slots=True)
class Unary:
    type: Type
    operator: str  # - ! ~
    operand: Expr


@dataclass(eq=False, slots=True)
class Binary:
    """Both operands have one type, which is never bounded. Vectors work lane by lane."""

    type: Type
    operator: str  # + - * / % ** & | ^ << >> >>> == != < <= > >=
    left: Expr
    right: Expr


@dataclass(eq=False, slots=True)
class Logical:
    """`&&` or `||` on two bools; the right one runs only when it matters."""

    type: Type
    operator: str
    left: Expr
    right: Expr


@dataclass(eq=False, slots=True)
class Choose:
    """`?:`; only the chosen branch runs."""

    type: Type
    condition: Expr
    if_true: Expr
    if_false: Expr


@dataclass(eq=False, slots=True)
class Step:
    """`++` or `--` on a numeric, bounded or vector place."""

    type: Type
    target: Expr
    amount: Literal[1, -1]
    gives_old_value: bool


@dataclass(eq=False, slots=True)
class Call:
    """A reference parameter gets a place of exactly its type; a const one may get any value."""

    type: Type
    function: Function
    arguments: tuple[Expr, ...]
    span: Span


@dataclass(eq=False, slots=True)
class Intrinsic:
    """A function of `std::intrinsics` that is marked `[[ intrinsic ]]`, and so has no Cmajor body.

    It works on ints, floats or vectors of them: never complex or bounded. `select` also takes vectors
    of bool, and `vectorSum` adds a vector's lanes by halves.
    """

    type: Type
    name: str
    arguments: tuple[Expr, ...]


@dataclass(eq=False, slots=True)
class Property:
    """`processor.id`, `processor.session`, or the host's rate when that is set at run time.

    `hostFrequency` is not scaled: the checker multiplies it by the processor's clock ratio.
    """

    type: Type
    name: Literal["id", "session", "hostFrequency"]


@dataclass(eq=False, slots=True)
class Read:
    """The current frame of a stream or value: an input of our own, or an output of a node."""

    type: Type
    port: Port
    span: Span


Expr: TypeAlias = (
    Const
    | Zero
    | Load
    | Member
    | Part
    | Index
    | Range
    | SliceRange
    | ToSlice
    | SliceSize
    | Cast
    | Splat
    | Build
    | Unary
    | Binary
    | Logical
    | Choose
    | Step
    | Call
    | Intrinsic
    | Property
    | Read
)


# Statements


@dataclass(eq=False, slots=True)
class Label:
    """What a jump aims at. Compared by identity; `name` is empty unless the source gave one."""

    name: str = ""


@dataclass(eq=False, slots=True)
class Block:
    statements: tuple[Statement, ...]
    label: Label | None = None


@dataclass(eq=False, slots=True)
class Declare:
    variable: Variable
    value: Expr


@dataclass(eq=False, slots=True)
class Assign:
    """The value has the target's type. The two may overlap, as in `a[1:] = a[:-1]`."""

    target: Expr
    value: Expr
    span: Span


@dataclass(eq=False, slots=True)
class Update:
    """`target op= value`: done in the value's type and cast back, finding the target once."""

    target: Expr
    operator: str
    value: Expr


@dataclass(eq=False, slots=True)
class FillSlice:
    """Writes through a slice. `value` is one element, or a slice that repeats (empty: zeros)."""

    target: Expr
    value: Expr
    span: Span


@dataclass(eq=False, slots=True)
class Evaluate:
    value: Expr


@dataclass(eq=False, slots=True)
class If:
    condition: Expr
    then: Block
    otherwise: Block


@dataclass(eq=False, slots=True)
class Loop:
    """`loop`, `while` and three-part `for`. `continue` goes to `step`."""

    label: Label
    condition: Expr | None
    body: Block
    step: Block
    span: Span


@dataclass(eq=False, slots=True)
class Repeat:
    """`loop (count)`, with an int32, int64 or bounded count that is read once."""

    label: Label
    count: Expr
    body: Block
    span: Span


@dataclass(eq=False, slots=True)
class ForRange:
    """Declares a bounded variable and steps it from `start`; ends after the pass that leaves it at
    its last value. The body may change it."""

    label: Label
    variable: Variable
    start: Expr
    body: Block
    span: Span


@dataclass(eq=False, slots=True)
class Break:
    """Leaves a loop or a labelled block."""

    label: Label


@dataclass(eq=False, slots=True)
class Continue:
    label: Label


@dataclass(eq=False, slots=True)
class ForwardBranch:
    """Jumps to the start of the block `targets[selector - 1]`, nested in the statements that
    follow. Any other selector falls through. Skipped declarations leave their variables zero."""

    selector: Expr
    targets: tuple[Label, ...]


@dataclass(eq=False, slots=True)
class Return:
    value: Expr | None
    span: Span


@dataclass(eq=False, slots=True)
class Advance:
    """Ends the frame. It may stand in `main` or in any function that only `main` reaches."""

    span: Span


@dataclass(eq=False, slots=True)
class AdvanceNode:
    node: Node
    index: Expr | None


@dataclass(eq=False, slots=True)
class ResetNode:
    """Calls `node.processor.reset`, which exists."""

    node: Node
    index: Expr | None


@dataclass(eq=False, slots=True)
class Write:
    """`<-` to an output of our own or an input of a node.

    The value's type is exactly one of the endpoint's types; None sends a void event.
    """

    port: Port
    value: Expr | None
    span: Span


Statement: TypeAlias = (
    Block
    | Declare
    | Assign
    | Update
    | FillSlice
    | Evaluate
    | If
    | Loop
    | Repeat
    | ForRange
    | Break
    | Continue
    | ForwardBranch
    | Return
    | Advance
    | AdvanceNode
    | ResetNode
    | Write
)
