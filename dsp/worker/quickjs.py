"""A bare QuickJS context, whose only way out is the functions that it is given.

`dukpy.JSInterpreter` would also hand a script the environment, and a `require` that reads any file. So
this stands in for it towards dukpy's C module, which calls back the underscored names below. They are
private to dukpy, whose version is pinned for that reason.
"""

from __future__ import annotations

import ctypes
import json
from collections.abc import Callable, Mapping
from typing import Any, Protocol

from dukpy import JSRuntimeError, _dukpy


class Thrown(Exception):
    """An uncaught exception or rejection, as its text and then its stack."""


class Loader(Protocol):
    def name_of(self, importer: str, written: str) -> str: ...

    def text_of(self, name: str) -> str: ...


class Context:
    def __init__(self, modules: Loader, functions: Mapping[str, Callable[..., object]]) -> None:
        """Scripts reach `functions` through `call_python (name, ...)`, with JSON values."""
        self._modules = modules
        self._functions = functions
        self._ctx = _dukpy.create_context()
        self.loader = self._loader = self

    def limit_heap(self, size: int) -> None:
        """dukpy fixes 128 MB. Its context is a capsule whose first member is the QuickJS runtime."""
        as_pointer = ctypes.PYFUNCTYPE(ctypes.POINTER(ctypes.c_void_p), ctypes.py_object, ctypes.c_char_p)
        runtime = as_pointer(("PyCapsule_GetPointer", ctypes.pythonapi))(self._ctx, b"DUKPY_CONTEXT_CAPSULE")[
            0
        ]
        if set_limit := getattr(ctypes.CDLL(_dukpy.__file__), "JS_SetMemoryLimit", None):
            set_limit(ctypes.c_void_p(runtime), ctypes.c_size_t(size))

    def run(self, code: str) -> Any:
        """Also runs every promise job that follows from it."""
        try:
            result = _dukpy.eval_string(self, code.encode(), b"{}", False, "<host>")
        except JSRuntimeError as error:
            raise Thrown(str(error)) from None
        return result and json.loads(result)

    # Called by dukpy

    def load(self, name: str) -> tuple[str, str, str]:
        return name, self._modules.text_of(name), "module"

    def _normalize_module(self, importer: str, written: str) -> str:
        return self._modules.name_of(importer, written)

    def _check_exported_function_exists(self, name: bytes) -> bool:
        return name.decode() in self._functions

    def _call_python(self, name: bytes, arguments: bytes) -> bytes:
        return json.dumps(self._functions[name.decode()](*json.loads(arguments))).encode()
