"""Loads shared objects through cffi, with declarations taken from the headers themselves."""

from __future__ import annotations

import re
from functools import cache as memoised
from pathlib import Path
from typing import Any

import _cffi_backend

from ..failure import Failure
from . import cache, headers

# cffi makes its objects at run time, so these cannot be typed any more closely.
Interface = Any  # new, cast, buffer, from_buffer, callback, addressof, NULL...
Pointer = Any

_COMMENT = re.compile(r"/\*.*?\*/|//[^\n]*", re.DOTALL)
_DIRECTIVE = re.compile(r"^[ \t]*#(?!define[ \t]+\w+[ \t]+-?\d\w*[ \t]*$)(?:.*\\\n)*.*", re.MULTILINE)


@memoised
def interface(*header_names: str) -> Interface:
    """The declarations in these files of `csrc/`, in order. `#define`s of integers are kept.

    Parsing C takes cffi about 0.1 s, so the parsed form is cached, and loads in a millisecond.
    """
    text = "\n".join(headers.read(headers.FOLDER / name) for name in header_names)
    declarations = _DIRECTIVE.sub("", _COMMENT.sub(" ", text)).replace("CMAJ_API", "")
    name = cache.name_for(".py", _cffi_backend.__version__, declarations)
    if not cache.find(name):
        _parse(declarations, name)
    module: dict[str, Any] = {}
    exec((cache.folder() / name).read_text(encoding="utf-8"), module)
    return module["ffi"]


def _parse(declarations: str, name: str) -> None:
    import cffi
    from cffi.recompiler import make_py_source

    parser = cffi.FFI()
    parser.cdef(declarations)
    with cache.making(name) as output:
        make_py_source(parser, "declarations", str(output))


class Library:
    """A loaded shared object. Only `close` unloads it: the audio thread may be running its code."""

    def __init__(self, ffi: Interface, path: Path) -> None:
        self.ffi = ffi
        self.path = path
        try:
            self.functions: Any = ffi.dlopen(str(path), ffi.RTLD_NOW | ffi.RTLD_LOCAL)
        except OSError as error:
            path.unlink(missing_ok=True)  # if the file is damaged, the next build makes it afresh
            raise Failure(f"cannot load the built code: {error}") from None
        _LOADED.add(self)

    def address(self, function: str) -> int:
        return address_of(self.ffi, getattr(self.functions, function))

    def close(self) -> None:
        if self in _LOADED:
            _LOADED.remove(self)
            self.ffi.dlclose(self.functions)


# cffi would otherwise unload a library whenever its object was collected.
_LOADED: set[Library] = set()


def address_of(ffi: Interface, pointer: Pointer) -> int:
    return int(ffi.cast("uintptr_t", pointer))
