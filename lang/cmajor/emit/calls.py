"""How arguments are passed, to our own functions and to the host's."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from ..description import NativeInfo
from ..ir import code as ir
from ..ir.code import Expr, Function, Storage, Variable
from ..ir.layout import size_of
from ..ir.types import VOID, Slice
from ..lower.sequence import is_place
from .complex import is_gathered
from .definition import Definition, hashed_name
from .writer import bare

if TYPE_CHECKING:
    from .expressions import Expressions

# A larger value is passed by address, and copied only if either side might change it meanwhile.
_MAX_BYTES_BY_VALUE = 64


def is_passed_by_address(parameter: Variable) -> bool:
    return parameter.storage is Storage.REFERENCE or size_of(parameter.type) > _MAX_BYTES_BY_VALUE


def call(code: Expressions, value: ir.Call) -> str:
    if value.function.is_native:
        return _native(code, value)
    definition, leading = code.scope.callee(value.function)
    return invoke(code, value.function, definition, leading, value.arguments)


def invoke(
    code: Expressions, function: Function, definition: Definition, leading: str, arguments: Sequence[Expr]
) -> str:
    """The call, or its result if it had to be made already; then nothing for a void function."""
    out, effects = code.out, code.scope.library.functions.effects(function)
    texts = [leading]
    copied: list[tuple[Expr, str]] = []
    for parameter, argument in zip(function.parameters, arguments, strict=True):
        if not is_passed_by_address(parameter):
            texts.append(bare(code.text(argument)))
        elif parameter.storage is not Storage.REFERENCE and effects.is_impure and is_place(argument):
            texts.append(f"&{code.temporary(argument)}")
        elif (
            parameter.storage is Storage.REFERENCE and parameter in effects.writes and _is_scattered(argument)
        ):
            copied.append((argument, code.temporary(argument)))
            texts.append(f"&{copied[-1][1]}")
        else:
            writes = parameter.storage is Storage.REFERENCE and parameter in effects.writes
            texts.append(
                f"({out.type(parameter.type)}*) {code.address(argument, writes)}"
                if _may_be_const(argument)
                else code.address(argument, writes)
            )
    out.work += definition.work
    text = f"{out.use(definition)} ({', '.join(texts)})"
    if not copied:
        return text
    if function.result is VOID:
        out.line(f"{text};")
    result = "" if function.result is VOID else out.temporary(function.result, text)
    for place, name in copied:
        code.assign(place, code.bind(place.type, name))
    return result


def _is_scattered(place: Expr) -> bool:
    """Whether no C object stands for the place, so that a callee has to work on a copy."""
    if isinstance(place, ir.Part) and is_gathered(place.base):
        return isinstance(place.base, ir.Range)
    return isinstance(place, ir.Range) or is_gathered(place)


def _may_be_const(value: Expr) -> bool:
    while isinstance(value, ir.Member | ir.Part | ir.Index):
        value = value.base
    return isinstance(value, ir.Const)


def _native(code: Expressions, value: ir.Call) -> str:
    out, function = code.out, value.function
    types, texts = [], []
    for parameter, argument in zip(function.parameters, value.arguments, strict=True):
        if isinstance(parameter.type, Slice):
            types.append(f"{out.type(parameter.type.element)}*")
            texts.append(f"{code.text(argument)}.data")
        elif parameter.storage is Storage.REFERENCE:
            types.append(f"const {out.type(parameter.type)}*")
            texts.append(code.address(argument, writes=not parameter.is_const))
        else:
            types.append(out.type(parameter.type))
            texts.append(bare(code.text(argument)))
    name = f"{function.scope}::{function.name}" if function.scope else function.name
    info = NativeInfo(name, tuple(each.type for each in function.parameters), function.result)
    number = out.use(Definition(hashed_name(f"native_{function.name}", repr(info)), subject=info))
    pointer = f"{out.type(function.result)} (*) ({', '.join(types) or 'void'})"
    return f"CMAJ_NATIVE (cx, {number}, {pointer}) ({', '.join(texts)})"
