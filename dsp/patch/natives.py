"""Binds a program's `external` functions to Python callables, or to C functions by address."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

from ...lang.cmajor.description import Description, NativeInfo
from ...lang.cmajor.ir.types import VOID, Slice, Type
from ..build.library import Pointer, address_of, interface
from ..failure import Failure
from . import wire

Native: TypeAlias = Callable[..., Any] | int

_C_TYPES = {"?": "_Bool", "i": "int", "q": "long long", "f": "float", "d": "double"}


class BoundNatives:
    """The table behind `cmaj_host.natives`. Keep it for as long as the program may run."""

    def __init__(self, description: Description, functions: Mapping[str, Native]) -> None:
        self._ffi = interface("program.h")
        self._callbacks: list[Pointer] = []
        self._errors: list[BaseException] = []
        addresses = [self._bind(native, functions[native.name]) for native in description.natives]
        self._table = self._ffi.new("uintptr_t[]", [*addresses, 0])
        self.address = address_of(self._ffi, self._table)

    def raise_any_error(self) -> None:
        """An exception cannot pass through C, so the function gives zero and the first one waits here."""
        if self._errors:
            raise self._errors.pop()

    def _bind(self, native: NativeInfo, function: Native) -> int:
        if isinstance(function, int):
            return function
        parameters = ", ".join(_c_type(native, type_) for type_ in native.parameters) or "void"
        signature = f"{_c_type(native, native.result)} ({parameters})"
        self._callbacks.append(self._ffi.callback(signature, function, onerror=self._keep_error))
        return address_of(self._ffi, self._callbacks[-1])

    def _keep_error(self, _: object, error: BaseException, __: object) -> None:
        if not self._errors:
            self._errors.append(error)


def _c_type(native: NativeInfo, type_: Type) -> str:
    if isinstance(type_, Slice):
        return _C_TYPES.get(wire.code_of(type_.element), "void") + "*"
    if type_ is VOID:
        return "void"
    if code := wire.code_of(type_):
        return _C_TYPES[code]
    raise Failure(f"the external '{native.name}' cannot pass a {type_} to or from Python")
