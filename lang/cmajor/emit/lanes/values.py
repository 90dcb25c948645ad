"""Expressions across lanes. A value is a list of C expressions, one vector for each of its leaves."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ...ir import code as ir
from ...ir.code import Expr, Port, Statement, Storage, Variable
from ...ir.types import BOOL, INT32, Type, Vector
from ...ir.walk import Tree, descendants, rebuild
from ...lower.build import converted, load
from .. import complex, vectors
from ..expressions import Expressions
from ..scalars import COMPARISONS
from ..types import is_complex, is_scalar
from ..writer import Writer, bare
from . import operations
from .leaves import NotSuited, constants, first_leaf, is_small, kinds, leaf_count, leaves

_PARTS = (ir.Member, ir.Part, ir.Index, ir.Range)
# A wider vector already fills a register by itself.
_MAX_VECTOR_SIZE = 4


def _is_looked_up(tree: Tree) -> bool:
    return isinstance(tree, ir.Index) and not isinstance(tree.index, ir.Const)


def _joined(kind: Type, array: str) -> str:
    return f"CMAJ_JOIN_LANES ({operations.c_type(kind)}, {array})"


class Values:
    def __init__(self, code: Expressions, port: Callable[[Port], list[str] | None]) -> None:
        """`code` writes for the one lane `l`, whose instance is `self`."""
        self.out: Writer = code.out
        self.vectors: dict[Variable, list[str]] = {}
        # For each slice that no frame changes: an array of pointers that can be read, and the sizes.
        self.slices: dict[Variable, tuple[str, str]] = {}
        self.mask = "m"
        self.is_full = True  # whether every lane is known to be running
        # How much of the work was done across lanes, and how much lane by lane.
        self.together = 0
        self.apart = 0
        self.weight = 1
        self.code = code
        self._port = port

    def variable(self, kind: Type, stem: str, value: str | None = None) -> str:
        """Declared at the top and zero until set, so that lanes which sit out never hold rubbish."""
        name = self.out.numbered(stem)
        self.out.lines[0] += f"    {operations.c_type(kind)} {name} = CMAJ_ZERO;\n"
        if value is not None:
            self.out.line(f"{name} = {bare(value)};")
        return name

    def declare_in_memory(self, variable: Variable) -> None:
        name = self.out.name(variable.name)
        self.out.lines[0] += f"    {self.out.type(variable.type)} {name}[CMAJ_LANES]; CMAJ_CLEAR ({name});\n"
        self.code.names[variable] = f"{name}[l]"
        self.apart += leaf_count(variable.type)

    def save(self, kind: Type, text: str) -> str:
        return self.variable(kind, "t", text)

    def hold(self, value: Expr) -> Expr:
        if isinstance(value, ir.Const):
            return value
        variable = Variable("held", value.type, Storage.LOCAL)
        self.vectors[variable] = [
            self.save(*each) for each in zip(kinds(value.type), self.of(value), strict=True)
        ]
        return load(variable)

    def place(self, value: Expr) -> list[str] | None:
        """The vectors that hold a place; None if it is in memory."""
        if isinstance(value, ir.Load):
            return self.vectors.get(value.variable)
        if isinstance(value, ir.Read):
            return self._port(value.port)
        if not isinstance(value, _PARTS):
            return None
        if complex.is_gathered(value):
            real, imag = (self.place(complex.part(value, each)) for each in (False, True))
            return real + imag if real and imag else None
        whole, first = self.place(value.base), first_leaf(value)
        return None if whole is None or first is None else whole[first : first + leaf_count(value.type)]

    def of(self, value: Expr) -> list[str]:
        type_ = value.type
        if not is_small(type_) or (isinstance(type_, Vector) and type_.size > _MAX_VECTOR_SIZE):
            raise NotSuited
        self.together += self.weight
        return self.place(value) or self._computed(value) or self._lane_by_lane(value)

    def _computed(self, value: Expr) -> list[str] | None:
        if is_complex(value.type) and complex.is_computed(value):
            return [leaf for each in complex.split(value, self.hold) for leaf in self.of(each)]
        match value:
            case ir.Const():
                return [
                    operations.splat(each.type, self.code.text(each))
                    for each in constants(value.type, value.value)
                ]
            case ir.Zero():
                return [operations.splat(kind, "0") for kind in kinds(value.type)]
            case ir.Member() | ir.Part() | ir.Index() | ir.Range() if not self._is_in_memory(value):
                first = first_leaf(value)
                return None if first is None else self.of(value.base)[first : first + leaf_count(value.type)]
            case ir.SliceSize(base=ir.Load(variable=variable)) if variable in self.slices:
                return [self.slices[variable][1]]
            case ir.Index(base=ir.Load(variable=variable)) if variable in self.slices:
                return self._slice_element(value, *self.slices[variable])
            case ir.Build():
                return [leaf for item in value.items for leaf in self.of(item)]
            case ir.Splat():
                one = self.of(self.hold(value.operand))
                return one * (leaf_count(value.type) // len(one))
            case ir.Cast():
                ends = zip(
                    leaves(ir.Zero(value.type)), leaves(value.operand), self.of(value.operand), strict=True
                )
                return [operations.cast(new.type, old.type, old, text, self.save) for new, old, text in ends]
            case ir.Unary():
                return [operations.unary(value, each) for each in self.of(value.operand)]
            case ir.Binary() if is_complex(value.left.type) and value.operator in COMPARISONS:
                return self.of(complex.comparison(value, self.hold))
            case ir.Binary():
                return self._each(
                    value,
                    [value.left, value.right],
                    lambda pair: operations.binary(value, pair[0], pair[1], self.mask),
                )
            case ir.Intrinsic(name="vectorSum"):
                return self.of(vectors.total(self.hold, value.arguments[0]))
            case ir.Intrinsic():
                return self._each(
                    value, list(value.arguments), lambda each: operations.intrinsic(value, each, self.mask)
                )
            case ir.Logical():
                (left,) = self.of(self.hold(value.left))
                (right,) = self._under(left if value.operator == "&&" else f"~{left}", value.right)
                return [f"({left} {value.operator[0]} {right})"]
            case ir.Choose():
                (condition,) = self.of(self.hold(value.condition))
                sides = zip(
                    kinds(value.type),
                    self._under(condition, value.if_true),
                    self._under(f"~{condition}", value.if_false),
                    strict=True,
                )
                return [operations.select(kind, condition, *pair) for kind, *pair in sides]
        return None

    def _each(
        self, value: Expr, operands: list[Expr], operation: Callable[[list[str]], str | None]
    ) -> list[str] | None:
        if operation(["x"] * len(operands)) is None:
            return None
        results = (operation(list(each)) or "" for each in zip(*map(self.of, operands), strict=True))
        return [self.save(*each) for each in zip(kinds(value.type), results, strict=True)]

    def _under(self, condition: str, value: Expr) -> list[str]:
        """A value that only some lanes need. The rest must not make its calls, which may never return."""
        outer, self.mask = self.mask, f"({self.mask} & {condition})"
        result = self.of(value)
        self.mask = outer
        return result

    def _is_in_memory(self, value: Tree) -> bool:
        while isinstance(value, _PARTS):
            if not is_small(value.base.type):
                return True
            value = value.base
        return isinstance(value, ir.Load | ir.Read) and self.place(value) is None

    def _lane_by_lane(self, value: Expr) -> list[str]:
        # Reading memory is safe in any lane, and quicker than asking which lanes want it if most do.
        trees = list(descendants(value))
        is_read = isinstance(value, (*_PARTS, ir.Load, ir.Read, ir.SliceSize, ir.Property))
        is_read &= not any(isinstance(each, ir.Call) for each in trees)
        if is_read and (self.is_full or not any(map(_is_looked_up, trees))):
            arrays = self._arrays_for(value.type)
            self.for_each_lane(value, lambda each: self._spread(each, arrays), in_every_lane=True)
            return [
                self.save(kind, _joined(kind, name))
                for kind, name in zip(kinds(value.type), arrays, strict=True)
            ]
        results = [self.variable(kind, "t") for kind in kinds(value.type)]
        self.for_each_lane(value, lambda each: self._spread(each, results))
        return results

    def _slice_element(self, value: ir.Index, data: str, size: str) -> list[str]:
        """One test finds whether any index needs wrapping, which is rare."""
        out, index = self.out, self.hold(converted(value.index, INT32))
        (position,) = self.of(index)
        results = [self.variable(kind, "t") for kind in kinds(value.type)]
        out.open(
            f"if (CMAJ_RARELY (cmaj_any ({self.mask} & ((cmaj_u32s) {position} >= (cmaj_u32s) {size}))))"
        )
        self.for_each_lane(ir.Index(value.type, value.base, index), lambda each: self._spread(each, results))
        out.close()
        out.open("else")
        arrays, safe = self._arrays_for(value.type), self.save(INT32, f"{position} & {self.mask}")
        out.line(f"CMAJ_SPILL_LANES (indexes, {safe});")
        out.open("CMAJ_EVERY_LANE (l)")
        self._spread(self.code.bind(value.type, f"{data}[l][indexes[l]]"), arrays)
        out.close()
        for kind, result, name in zip(kinds(value.type), results, arrays, strict=True):
            out.line(f"{result} = {_joined(kind, name)};")
        out.close()
        return results

    def _arrays_for(self, type_: Type) -> list[str]:
        names = [self.out.numbered("each") for _ in kinds(type_)]
        for kind, name in zip(kinds(type_), names, strict=True):
            self.out.line(f"{self.out.type(INT32 if kind is BOOL else kind)} {name}[CMAJ_LANES];")
        return names

    def _spread(self, value: Expr, targets: list[str]) -> None:
        """Puts each leaf of one lane's value in that lane of its target."""
        value = value if is_scalar(value.type) else self.code.hold(value)
        for target, leaf in zip(targets, leaves(value), strict=True):
            self.out.line(f"{target}[l] = {'-' * (leaf.type is BOOL)}{self.code.text(leaf)};")

    def for_each_lane(
        self, tree: Expr | Statement, write: Callable[[Any], None], in_every_lane: bool = False
    ) -> None:
        """Computes across lanes what operands it can, and has `write` make plain C of what is left."""
        held: list[Variable] = []

        def reduce(each: Tree) -> Any:
            if isinstance(each, ir.Const):
                return each
            if not isinstance(each, Expr):
                return rebuild(each, reduce)
            if self._is_in_memory(each) or not is_small(each.type):
                return rebuild(each, reduce)
            value = self.hold(each)
            assert isinstance(value, ir.Load)
            held.append(value.variable)
            return value

        tree, out, code = rebuild(tree, reduce), self.out, self.code
        self.apart += self.weight
        if in_every_lane:
            out.open("CMAJ_EVERY_LANE (l)")
        else:
            out.open(f"CMAJ_RUNNING_LANES (l, {self.save(BOOL, self.mask)}, live)")
        instance = out.use(code.scope.instance.struct)
        out.line(f"{instance}* self = CMAJ_LANE_INSTANCE ({instance}, first, stride, live, l);")
        for variable in held:
            code.names[variable] = out.temporary(variable.type)
            for leaf, vector in zip(leaves(load(variable)), self.vectors[variable], strict=True):
                out.line(f"{code.place(leaf, writes=True)} = {vector}[l]{' & 1' * (leaf.type is BOOL)};")
        write(tree)
        out.close()
