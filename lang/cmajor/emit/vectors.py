"""Vector expressions. A whole tree of lane-wise operations becomes one pass, with no temporaries.

The pass goes by hardware vectors where C has operators for all of the tree, and else by lanes.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from ..ir import code as ir
from ..ir.code import Expr
from ..ir.types import INT32, Array, Vector, lane_type
from ..ir.walk import rebuild
from ..lower.build import arithmetic, element, integer
from ..lower.reductions import WINDOW
from .scalars import SUFFIXES
from .types import is_complex
from .writer import bare, member_of

if TYPE_CHECKING:
    from .expressions import Expressions

# Up to this many lanes are written out one by one, which TinyCC runs faster and gcc keeps in registers.
UNROLLED_LANES = 4

_REORDERED_SIZE = 20
_HARDWARE_OPERATORS = frozenset("+-*/")


def is_lane_wise(value: Expr) -> bool:
    if not isinstance(value.type, Vector) or is_complex(value.type):
        return False
    if isinstance(value, ir.Cast):
        return not isinstance(value.operand.type, Array)
    if isinstance(value, ir.Binary):
        return not is_complex(value.left.type)
    return isinstance(value, ir.Unary | ir.Intrinsic | ir.Splat) and not _has_run_form(value)


def _has_run_form(value: Expr) -> bool:
    """Whether csrc/language/maths.h has a version that works on all the lanes in one call."""
    return isinstance(value, ir.Intrinsic) and value.name in ("sin", "cos", "exp", "log", WINDOW)


def intrinsic(code: Expressions, call: ir.Intrinsic) -> str:
    assert isinstance(call.type, Vector)
    if not _has_run_form(call):
        return code.temporary(call)
    if call.name == WINDOW:
        return f"(*({code.out.type(call.type)}*) {code.address(call.arguments[0], writes=False)})"
    result, lane = code.temporary(call.arguments[0]), call.type.element
    if not code.scope.is_hot:
        each = element(code.bind(call.type, result), code.bind(INT32, code.out.count(call.type.size)))
        code.assign(each, ir.Intrinsic(lane, call.name, (each,)))
        code.out.close()
        return result
    function = f"cmaj_{call.name}_lanes_{SUFFIXES[lane]}"
    code.out.line(f"{function} (({code.out.type(lane)}*) &{result}, {call.type.size});")
    return result


def store(code: Expressions, target: str, value: Expr) -> None:
    type_, out = value.type, code.out
    assert isinstance(type_, Vector)
    tree = _settled(code, value)
    if code.types.is_simd(type_) and _is_hardware(tree):
        name = out.type(type_)
        index = out.numbered("c")
        chunk = _chunk(code, tree, index, name)
        out.line(f"CMAJ_EACH_CHUNK ({name}, {index}) {member_of(target, 'c')}[{index}] = {bare(chunk)};")
        out.work += type_.size
        return
    place = code.bind(type_, target)
    if type_.size <= UNROLLED_LANES:
        for lane in range(type_.size):
            code.assign(element(place, lane), _lane(tree, integer(lane)))
    else:
        out.line("CMAJ_KEEP_LOOP")
        each = code.bind(INT32, out.count(type_.size))
        code.assign(element(place, each), _lane(tree, each))
        out.close()


def _settled(code: Expressions, value: Expr) -> Expr:
    """The same tree, with its leaves evaluated now and not once for each lane."""
    if is_lane_wise(value):
        return rebuild(value, lambda each: _settled(code, each))
    if isinstance(value.type, Vector):
        if isinstance(value, ir.Zero):
            return ir.Splat(value.type, ir.Const(value.type.element, 0))
        if (
            isinstance(value, ir.Const)
            and isinstance(value.value, tuple)
            and len(set(map(repr, value.value))) == 1
        ):
            return ir.Splat(value.type, ir.Const(value.type.element, value.value[0]))
    return code.hold(value)


def _lane(tree: Expr, index: Expr) -> Expr:
    if not isinstance(tree.type, Vector):
        return tree
    if isinstance(tree, ir.Splat):
        return tree.operand
    if not is_lane_wise(tree):
        return element(tree, index)
    scalar = rebuild(tree, lambda each: _lane(each, index))
    scalar.type = lane_type(tree.type)
    return scalar


def _is_hardware(tree: Expr) -> bool:
    if isinstance(tree, ir.Binary):
        return tree.operator in _HARDWARE_OPERATORS and _is_hardware(tree.left) and _is_hardware(tree.right)
    if isinstance(tree, ir.Unary):
        return _is_hardware(tree.operand)
    return isinstance(tree, ir.Splat) or not is_lane_wise(tree)


def _chunk(code: Expressions, tree: Expr, index: str, type_name: str) -> str:
    match tree:
        case ir.Binary():
            left, right = (_chunk(code, each, index, type_name) for each in (tree.left, tree.right))
            return f"({left} {tree.operator} {right})"
        case ir.Unary():
            return f"(-{_chunk(code, tree.operand, index, type_name)})"
        case ir.Splat():
            return f"CMAJ_SPLAT ({type_name}, {bare(code.text(tree.operand))})"
    return f"{member_of(code.text(tree), 'c')}[{index}]"


def sum_of(code: Expressions, vector: Expr) -> str:
    """A long vector of an awkward size is added in the order that suits the hardware, in a frame."""
    type_ = vector.type
    if isinstance(type_, Vector) and code.types.is_simd(type_):
        is_in_order = type_.size & (type_.size - 1) == 0
        if is_in_order or (code.scope.is_hot and type_.size >= _REORDERED_SIZE):
            return f"{code.out.type(type_)}_sum ({code.text(vector)})"
    return code.text(total(code.hold, vector))


def total(hold: Callable[[Expr], Expr], vector: Expr) -> Expr:
    """The sum of the lanes, in the order that the language gives: half on half, the odd one last."""
    type_ = vector.type
    if not isinstance(type_, Vector):
        return vector
    vector, half = hold(vector), type_.size // 2
    if type_.size == 1:
        return element(vector, 0)
    if half == 1:
        halves = arithmetic(element(vector, 0), "+", element(vector, 1))
    else:
        low, high = (ir.Range(Vector(type_.element, half), vector, start) for start in (0, half))
        halves = total(hold, arithmetic(low, "+", high))
    return arithmetic(halves, "+", element(vector, type_.size - 1)) if type_.size % 2 else halves
