"""Ranges, slices, and the other work that is done on a run of elements."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..ir import code as ir
from ..ir.code import Expr
from ..ir.layout import size_of
from ..ir.types import INT32, Array, Slice, Type, Vector, flattened
from ..lower.build import arithmetic, converted, element, integer
from ..lower.sequence import is_place
from .writer import address_of, bare

if TYPE_CHECKING:
    from .expressions import Expressions


def without_range(index: ir.Index) -> ir.Index:
    """An element of a range, as an element of what the range is taken from."""
    while isinstance(index.base, ir.Range):
        position, start = index.index, index.base.start
        if isinstance(position, ir.Const) and isinstance(position.value, int):
            position = integer(position.value + start)
        else:
            position = arithmetic(converted(position, INT32), "+", integer(start))
        index = ir.Index(index.type, index.base.base, position)
    return index


def first_element(code: Expressions, run: Expr, writes: bool) -> str:
    """A pointer to the elements of an array, a vector, or a range of either."""
    start = 0
    while isinstance(run, ir.Range):
        start += run.start
        run = run.base
    assert isinstance(run.type, Array | Vector)
    pointer = f"({code.out.type(run.type.element)}*) {code.address(run, writes)}"
    return f"{pointer} + {start}" if start else pointer


def copy(code: Expressions, target: Expr, source: Expr) -> None:
    """Either may be a range, and they may overlap."""
    elements = first_element(code, source, writes=False)
    size = f"sizeof ({code.out.type(source.type)})"
    code.out.line(f"CMAJ_MOVE ({first_element(code, target, writes=True)}, {elements}, {size});")
    code.out.work += size_of(source.type) // 16


def fill(code: Expressions, target: str, splat: ir.Splat) -> None:
    assert isinstance(splat.type, Array)
    value = code.hold(splat.operand)
    index = code.bind(INT32, code.out.count(splat.type.size))
    code.assign(element(code.bind(splat.type, target), index), value)
    code.out.close()


def convert(code: Expressions, target: str, cast: ir.Cast) -> None:
    """Converts between arrays of any shape, as flat runs of their innermost elements."""
    (old, count), (new, new_count) = flattened(cast.operand.type), flattened(cast.type)
    if count != new_count:
        (old, count), (new, _) = _lanes(old, count), _lanes(new, new_count)
    out, source = code.out, code.address(cast.operand, writes=False)
    index = out.count(count)
    value = code.bind(old, f"(({out.type(old)}*) {source})[{index}]")
    code.store(f"(({out.type(new)}*) {address_of(target)})[{index}]", converted(value, new))
    out.close()


def _lanes(type_: Type, count: int) -> tuple[Type, int]:
    return (type_.element, count * type_.size) if isinstance(type_, Vector) else (type_, count)


def to_slice(code: Expressions, view: ir.ToSlice) -> str:
    array = view.base
    assert isinstance(array.type, Array | Vector)
    size = array.type.size
    if isinstance(array, ir.Const):
        return code.text(ir.Const(view.type, array.value))
    if not is_place(array):
        if home := code.lasting_temporary(view):
            code.store(home, array)
        array = code.bind(array.type, home or code.temporary(array))
    return f"{code.out.type(view.type)}_of ({first_element(code, array, writes=True)}, {size})"


def retyped_slice(code: Expressions, type_: Slice, view: Expr) -> str:
    """Between `T[]` and `T<1>[]`, whose elements are laid out alike."""
    text = code.text(code.hold(view))
    return f"{code.out.type(type_)}_of (({code.out.type(type_.element)}*) {text}.data, {text}.size)"


def slice_range(code: Expressions, part: ir.SliceRange) -> str:
    end = "CMAJ_SLICE_END" if part.end is None else code.text(integer(part.end))
    return (
        f"{code.out.type(part.type)}_range ({code.text(part.base)}, {code.text(integer(part.start))}, {end})"
    )


def slice_element(code: Expressions, index: ir.Index, writes: bool) -> str:
    """An empty slice has a stand-in element: zero to read, or a temporary to write."""
    view, position = code.text(index.base), bare(code.text(index.index))
    stand_in = (
        code.temporary(ir.Zero(index.type)) if writes else code.out.use(code.constants.zero(index.type))
    )
    return f"(*{code.out.type(index.base.type)}_at ({view}, {position}, &{stand_in}))"


def fill_slice(code: Expressions, statement: ir.FillSlice) -> None:
    out, type_ = code.out, statement.target.type
    assert isinstance(type_, Slice)
    if statement.value.type == type_:
        source = code.text(statement.value)
        out.line(f"{out.type(type_)}_repeat ({code.text(statement.target)}, {source});")
    else:
        value = code.temporary(statement.value)
        out.line(f"{out.type(type_)}_fill ({code.text(statement.target)}, &{value});")
