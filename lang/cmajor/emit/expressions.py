"""Lowered expressions as C expressions.

They have no side effects, so C's freedom over the order of operands does no harm. What C cannot say
in one expression is computed into a temporary by lines written just before.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from ..ir import code as ir
from ..ir.code import Expr, Storage, Variable
from ..ir.layout import size_of
from ..ir.types import STRING, Array, Slice, Struct, Type, Vector
from ..lower.build import converted, element
from . import arrays, calls, complex, scalars, vectors
from .constants import number
from .types import is_complex, is_scalar
from .writer import Writer, address_of, bare, member_of

if TYPE_CHECKING:
    from .scope import Scope

# A longer expression is cut by a temporary: clang stops at 256 levels of brackets.
_MAX_LENGTH = 400
_PLACES = (ir.Load, ir.Member, ir.Part, ir.Index, ir.Read)


class Expressions:
    def __init__(self, scope: Scope, out: Writer) -> None:
        self.scope = scope
        self.out = out
        self.types = scope.library.types
        self.constants = scope.library.constants
        self.names: dict[Variable, str] = {}
        self.sliced: dict[Variable | ir.ToSlice, None] = {}

    def text(self, value: Expr) -> str:
        return _RULES[type(value)](self, value)

    def bind(self, type_: Type, place: str, storage: Storage = Storage.REFERENCE) -> Expr:
        """An expression for a place that is already C."""
        variable = Variable(place, type_, storage)
        self.names[variable] = place
        return ir.Load(type_, variable)

    def hold(self, value: Expr) -> Expr:
        """Evaluates it now. A number is copied, but an aggregate is left where it is."""
        if isinstance(value, ir.Const) or (
            isinstance(value, ir.Load) and value.variable.storage is Storage.LOCAL
        ):
            return value
        if isinstance(value.type, Vector | Array | Struct):
            return self.bind(value.type, self._stored(value, writes=False))
        return self.bind(value.type, self.temporary(value), Storage.LOCAL)

    def temporary(self, value: Expr) -> str:
        return self.declare(self.out.numbered("t"), value)

    def declare(self, name: str, value: Expr) -> str:
        if not self._is_built_in_place(value):
            return self.out.declare(value.type, name, self.text(value))
        self.store(self.out.declare(value.type, name), value)
        return name

    def lasting_temporary(self, view: ir.ToSlice) -> str | None:
        """Room for the array of a slice that is stored, and so may outlive its statement."""
        if view not in self.sliced:
            return None
        return self.scope.temporary(view) or self.for_whole_function(view.base.type, self.out.numbered("t"))

    def for_whole_function(self, type_: Type, name: str) -> str:
        self.out.lines[0] += f"    {self.out.type(type_)} {name}; CMAJ_CLEAR ({name});\n"
        return name

    def address(self, value: Expr, writes: bool) -> str:
        if isinstance(value, ir.Index) and self.types.is_simd(value.base.type):
            value = arrays.without_range(value)
            if self.types.is_simd(value.base.type):
                return f"&{self._lane_in_memory(value, writes)}"
        return address_of(self._stored(value, writes))

    def _stored(self, value: Expr, writes: bool) -> str:
        """C for the value that is an lvalue."""
        if isinstance(value, _PLACES) and not complex.is_gathered(value):
            return self.place(value, writes)
        if isinstance(value, ir.Const) and not is_scalar(value.type):
            return self.text(value)
        return self.temporary(value)

    def place(self, value: Expr, writes: bool) -> str:
        if type(value) is ir.Load:
            return self._load(value)
        if type(value) is ir.Member:
            assert isinstance(value.base.type, Struct)
            return member_of(
                self._stored(value.base, writes), self.types.members(value.base.type)[value.index]
            )
        if type(value) is ir.Index:
            return self._element(value, writes)
        if type(value) is ir.Part:
            if complex.is_gathered(value.base):
                return self._stored(complex.part(value.base, value.imaginary), writes)
            return member_of(self._stored(value.base, writes), "imag" if value.imaginary else "real")
        assert isinstance(value, ir.Read)
        return self.scope.port(value.port, self)

    def _element(self, value: ir.Index, writes: bool) -> str:
        if isinstance(value.base.type, Slice):
            return arrays.slice_element(self, value, writes)
        value = arrays.without_range(value)
        if not self.types.is_simd(value.base.type):
            return f"{member_of(self._stored(value.base, writes), 'e')}[{bare(self.text(value.index))}]"
        if isinstance(value.index, ir.Const):
            vector = self._stored(value.base, writes)
            return f"CMAJ_LANE ({self.out.type(value.base.type)}, {vector}, {self.text(value.index)})"
        return self._lane_in_memory(value, writes)

    def _lane_in_memory(self, value: ir.Index, writes: bool) -> str:
        return f"({arrays.first_element(self, value.base, writes)})[{bare(self.text(value.index))}]"

    def assign(self, target: Expr, value: Expr) -> None:
        if not is_scalar(target.type) and self._assign_in_pieces(target, value):
            return
        self.store(self.place(target, writes=True), value)

    def _assign_in_pieces(self, target: Expr, value: Expr) -> bool:
        if complex.is_gathered(target):
            held = self.bind(value.type, self.temporary(value))
            for imaginary in (False, True):
                self.assign(complex.part(target, imaginary), complex.part(held, imaginary))
        elif isinstance(target, ir.Part) and complex.is_gathered(target.base):
            self.assign(complex.part(target.base, target.imaginary), value)
        elif isinstance(target, ir.Range):
            arrays.copy(self, target, value)
        else:
            return False
        return True

    def _is_built_in_place(self, value: Expr) -> bool:
        if is_scalar(value.type) or (isinstance(value.type, Slice) and isinstance(value, ir.Cast)):
            return False
        if is_complex(value.type):
            return complex.is_computed(value) or isinstance(value, ir.Zero)
        return isinstance(value, ir.Zero | ir.Range | ir.Splat | ir.Cast) or vectors.is_lane_wise(value)

    def store(self, target: str, value: Expr) -> None:
        """Writes a value to a place, which the value may itself read."""
        if not self._is_built_in_place(value):
            self.out.line(f"{target} = {bare(self.text(value))};")
        elif isinstance(value, ir.Zero):
            self._clear(target, value)
        elif is_complex(value.type):
            real, imag = complex.split(value, self.hold)
            real = self.bind(real.type, self.temporary(real))
            self.store(member_of(target, "imag"), imag)
            self.store(member_of(target, "real"), real)
        elif vectors.is_lane_wise(value):
            vectors.store(self, target, value)
        elif isinstance(value, ir.Range):
            arrays.copy(self, self.bind(value.type, target), value)
        elif isinstance(value, ir.Splat):
            arrays.fill(self, target, value)
        else:
            assert isinstance(value, ir.Cast)
            arrays.convert(self, target, value)

    def _clear(self, target: str, zero: ir.Zero) -> None:
        type_ = zero.type
        if (
            isinstance(type_, Vector)
            and not is_complex(type_)
            and (self.types.is_simd(type_) or type_.size <= vectors.UNROLLED_LANES)
        ):
            vectors.store(self, target, zero)
        else:
            self.out.line(f"CMAJ_CLEAR ({target});")
            self.out.work += size_of(type_) // 16

    def _const(self, value: ir.Const) -> str:
        if value.type is STRING:
            return self.out.use(self.constants.string(str(value.value)))
        if is_scalar(value.type):
            return number(value.type, value.value)
        return self.out.use(self.constants.table(value.type, value.value))

    def _zero(self, value: ir.Zero) -> str:
        return number(value.type, 0) if is_scalar(value.type) else self.temporary(value)

    def _load(self, value: ir.Load) -> str:
        name = self.names.get(value.variable)
        if name is None:
            name = self.names[value.variable] = self.scope.variable(value.variable, self.out)
        return name

    def _read(self, value: Expr) -> str:
        return self.temporary(value) if complex.is_gathered(value) else self.place(value, writes=False)

    def _cast(self, value: ir.Cast) -> str:
        operand = value.operand
        if isinstance(value.type, Slice):
            return arrays.retyped_slice(self, value.type, operand)
        if not is_scalar(value.type) or isinstance(operand.type, Array):
            return self._converted_aggregate(value)
        if isinstance(operand.type, Vector):
            return self.text(converted(element(operand, 0), value.type))
        return scalars.cast(value.type, operand, self.text(operand), self.out.temporary)

    def _converted_aggregate(self, value: ir.Cast) -> str:
        name = self.out.temporary(value.type)
        if is_scalar(value.type):
            arrays.convert(self, name, value)
        else:
            self.store(name, value)
        return name

    def _build(self, value: ir.Build) -> str:
        if is_complex(value.type):
            return self.temporary(value)
        items = ", ".join(bare(self.text(item)) for item in value.items) or "0"
        braces = f"{{ {items} }}" if isinstance(value.type, Struct) else f"{{ {{ {items} }} }}"
        return f"CMAJ_BUILD ({self.out.type(value.type)}, {braces})"

    def _unary(self, value: ir.Unary) -> str:
        return (
            scalars.unary(value, self.text(value.operand)) if is_scalar(value.type) else self.temporary(value)
        )

    def _binary(self, value: ir.Binary) -> str:
        if is_scalar(value.left.type):
            text = scalars.binary(value, self.text(value.left), self.text(value.right))
            return text if len(text) < _MAX_LENGTH else self.out.temporary(value.type, text)
        if is_complex(value.left.type) and value.operator in scalars.COMPARISONS:
            return self.text(complex.comparison(value, self.hold))
        return self.temporary(value)

    def _intrinsic(self, value: ir.Intrinsic) -> str:
        if value.name == "vectorSum":
            return vectors.sum_of(self, value.arguments[0])
        if isinstance(value.type, Vector):
            return vectors.intrinsic(self, value)
        return scalars.intrinsic(value, [self.text(each) for each in value.arguments], self.scope.is_hot)

    def _logical(self, value: ir.Logical) -> str:
        left = self.text(value.left)
        lines, right = self.apart(value.right)
        if not lines and len(left) < _MAX_LENGTH:
            return f"({left} {value.operator} {right})"
        result = self.out.temporary(value.type, left)
        self._branch(f"if ({result})" if value.operator == "&&" else f"if (!{result})", lines, result, right)
        return result

    def _choose(self, value: ir.Choose) -> str:
        condition = self.text(value.condition)
        (true_lines, if_true), (false_lines, if_false) = self.apart(value.if_true), self.apart(value.if_false)
        if not true_lines and not false_lines and is_scalar(value.type) and len(if_false) < _MAX_LENGTH:
            return f"({condition} ? {if_true} : {if_false})"
        result = self.out.temporary(value.type)
        self._branch(f"if ({bare(condition)})", true_lines, result, if_true)
        self._branch("else", false_lines, result, if_false)
        return result

    def apart(self, value: Expr) -> tuple[list[str], str]:
        """The text of a value that may not be needed, and the lines that it wants before it."""
        start = len(self.out.lines)
        text = self.text(value)
        lines = self.out.lines[start:]
        del self.out.lines[start:]
        return lines, text

    def _branch(self, head: str, lines: list[str], result: str, text: str) -> None:
        self.out.open(head)
        self.out.lines += [f"    {line}" for line in lines]
        self.out.line(f"{result} = {bare(text)};")
        self.out.close()


_RULES: dict[type, Callable[[Expressions, Any], str]] = {
    ir.Const: Expressions._const,
    ir.Zero: Expressions._zero,
    ir.Load: Expressions._load,
    ir.Member: Expressions._read,
    ir.Part: Expressions._read,
    ir.Index: Expressions._read,
    ir.Read: Expressions._read,
    ir.Range: Expressions.temporary,
    ir.Splat: Expressions.temporary,
    ir.SliceRange: arrays.slice_range,
    ir.ToSlice: arrays.to_slice,
    ir.SliceSize: lambda code, value: member_of(code.text(value.base), "size"),
    ir.Cast: Expressions._cast,
    ir.Build: Expressions._build,
    ir.Unary: Expressions._unary,
    ir.Binary: Expressions._binary,
    ir.Logical: Expressions._logical,
    ir.Choose: Expressions._choose,
    ir.Call: calls.call,
    ir.Intrinsic: Expressions._intrinsic,
    ir.Property: lambda code, value: code.scope.processor_property(value.name),
}
