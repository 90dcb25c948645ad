"""The C type for each Cmajor type. All of them have wire layout.

Arrays are wrapped in structs, so that C copies, passes and returns them as values.
"""

from __future__ import annotations

from ..ir.types import (
    BOOL,
    COMPLEX32,
    COMPLEX64,
    COMPLEXES,
    FLOAT32,
    FLOAT64,
    FLOATS,
    INT64,
    VOID,
    Array,
    Slice,
    Struct,
    Type,
    Vector,
    lane_type,
    part_type,
)
from .definition import Definition, define, unique_name

_INT = Definition("int")
_BUILT_IN: dict[Type, Definition] = {
    VOID: Definition("void"),
    BOOL: Definition("cmaj_bool"),
    INT64: Definition("cmaj_int64"),
    FLOAT32: Definition("float"),
    FLOAT64: Definition("double"),
    COMPLEX32: Definition("cmaj_complex32"),
    COMPLEX64: Definition("cmaj_complex64"),
}


def is_complex(type_: Type) -> bool:
    return lane_type(type_) in COMPLEXES


def is_scalar(type_: Type) -> bool:
    """Whether C has it as a plain number."""
    return not isinstance(type_, Vector | Array | Struct | Slice) and type_ not in COMPLEXES


def has_array(type_: Type) -> bool:
    if isinstance(type_, Struct):
        return any(has_array(member) for _, member in type_.members)
    return isinstance(type_, Array)


def parts_of(type_: Type) -> Type:
    """The type of the `real` of a complex number or complex vector."""
    part = part_type(lane_type(type_))
    return Vector(part, type_.size) if isinstance(type_, Vector) else part


class Types:
    def __init__(self, uses_simd: bool) -> None:
        self._uses_simd = uses_simd
        self._definitions = dict(_BUILT_IN)
        self._members: dict[Struct, list[str]] = {}

    def of(self, type_: Type) -> Definition:
        definition = self._definitions.get(type_)
        if definition is None:
            definition = self._definitions[type_] = self._define(type_)
        return definition

    def is_simd(self, type_: Type) -> bool:
        """Whether it is made of the C compiler's own vectors; see csrc/language/vectors.h."""
        return (
            self._uses_simd and isinstance(type_, Vector) and type_.element in FLOATS and type_.size % 2 == 0
        )

    def members(self, struct: Struct) -> list[str]:
        names = self._members.get(struct)
        if names is None:
            taken: set[str] = set()
            names = self._members[struct] = [unique_name(name, taken) for name, _ in struct.members]
        return names

    def _define(self, type_: Type) -> Definition:
        if isinstance(type_, Struct):
            members = [self.of(member) for _, member in type_.members]
            lines = [
                f"    {each.name} {name};\n" for each, name in zip(members, self.members(type_), strict=True)
            ]
            body = "".join(lines) or "    char nothing;\n"
            return define(type_.short_name, f"typedef struct\n{{\n{body}}} @;\n", members)
        if not isinstance(type_, Vector | Array | Slice):
            return _INT
        element = self.of(type_.element)
        if isinstance(type_, Slice):
            name = f"{element.name}_slice"
            return Definition(name, f"CMAJ_DEFINE_SLICE ({name}, {element.name})\n", (element,))
        name = f"{element.name}_{'vector' if isinstance(type_, Vector) else 'array'}{type_.size}"
        if is_complex(type_):
            part = self.of(parts_of(type_))
            return Definition(name, f"typedef struct {{ {part.name} real, imag; }} {name};\n", (part,))
        if self.is_simd(type_):
            return Definition(name, f"CMAJ_DEFINE_VECTOR ({name}, {element.name}, {type_.size})\n")
        return Definition(name, f"typedef struct {{ {element.name} e[{type_.size}]; }} {name};\n", (element,))
