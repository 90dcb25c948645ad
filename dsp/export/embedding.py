"""Externals as static C data.

What holds no slice is copied as bytes. What does becomes a struct with real pointers, so the same
text serves 64-bit machines and WebAssembly.
"""

from __future__ import annotations

import struct

from ...lang.cmajor.description import Description
from ...lang.cmajor.ir.layout import POINTER_SIZE, alignment_of, member_offsets, size_of
from ...lang.cmajor.ir.types import Array, Slice, Struct, Type, contains_slice
from ..build.library import interface
from ..patch import wire
from ..patch.externals import BoundExternals
from .quoting import c_bytes


def embedded_externals(description: Description, bound: BoundExternals) -> str:
    writer = _Writer()
    addresses = struct.unpack(
        f"{len(description.externals)}P", _read(bound.address, len(description.externals) * POINTER_SIZE)
    )
    names = [
        writer.define(each.type, address)
        for each, address in zip(description.externals, addresses, strict=True)
    ]
    table = "".join(f"&{name}, " for name in names)
    return "\n".join([*writer.lines, f"static const void* const patch_externals[] = {{ {table}0 }};\n"])


def _read(address: int, size: int) -> bytes:
    ffi = interface("program.h")
    return bytes(ffi.buffer(ffi.cast("char*", address), size))


class _Writer:
    def __init__(self) -> None:
        self.lines: list[str] = []

    def define(self, type_: Type, address: int) -> str:
        """Not const, since the language lets a program write through a slice of an external."""
        if contains_slice(type_):
            declarator, value = _declarator(type_), self._initialiser(type_, address)
        else:
            size = size_of(type_)
            declarator, value = f"CMAJ_ALIGNED (64) char {{}}[{size + 1}]", c_bytes(_read(address, size))
        name = f"patch_data_{len(self.lines)}"
        self.lines.append(f"static {declarator.replace('{}', name)} =\n    {value};\n")
        return name

    def _initialiser(self, type_: Type, address: int) -> str:
        if isinstance(type_, Slice):
            data, size = wire.SLICE.unpack(_read(address, wire.SLICE.size))
            return f"{{ &{self.define(Array(type_.element, size), data)}, {size} }}" if size else "{ 0, 0 }"
        if not contains_slice(type_):
            return f"{{ {', '.join(map(str, _read(address, size_of(type_))))} }}"
        if isinstance(type_, Struct):
            parts = [
                (member, offset)
                for (_, member), offset in zip(type_.members, member_offsets(type_), strict=True)
            ]
        else:
            assert isinstance(type_, Array)
            parts = [(type_.element, index * size_of(type_.element)) for index in range(type_.size)]
        return f"{{ {', '.join(self._initialiser(part, address + offset) for part, offset in parts)} }}"


def _declarator(type_: Type) -> str:
    """With `{}` where the name goes."""
    if isinstance(type_, Slice):
        return "struct { void* data; int size; } {}"
    if not contains_slice(type_):
        return f"CMAJ_ALIGNED ({alignment_of(type_)}) unsigned char {{}}[{size_of(type_)}]"
    if isinstance(type_, Array):
        return _declarator(type_.element).replace("{}", f"{{}}[{type_.size}]")
    assert isinstance(type_, Struct)
    members = " ".join(
        _declarator(member).replace("{}", f"m{i}") + ";" for i, (_, member) in enumerate(type_.members)
    )
    return f"struct {{ {members} }} {{}}"
