"""The one repair that TinyCC's shared objects need."""

from __future__ import annotations

import struct
from pathlib import Path

_ELF64_LITTLE_ENDIAN = b"\x7fELF\x02\x01"
_TABLE_PLACE = struct.Struct("<32xQ14xHH")
_PROGRAM_HEADER = struct.Struct("<II6Q")
_GNU_EH_FRAME, _GNU_STACK = 0x6474E550, 0x6474E551
_READ_WRITE = 6


def disclaim_executable_stack(path: Path) -> None:
    """Says that the library needs no executable stack, unless it already says either way.

    A library that is silent on this makes glibc turn every stack executable, and from version 2.41
    refuse to load it. The entry takes the place of the unwinder's index, which C has no use for.
    """
    with path.open("r+b") as file:
        header = file.read(_TABLE_PLACE.size)
        if not header.startswith(_ELF64_LITTLE_ENDIAN):
            return
        start, entry_size, count = _TABLE_PLACE.unpack(header)
        file.seek(start)
        table = file.read(entry_size * count)
        sorts = [_PROGRAM_HEADER.unpack_from(table, index * entry_size)[0] for index in range(count)]
        if _GNU_STACK not in sorts and _GNU_EH_FRAME in sorts:
            file.seek(start + sorts.index(_GNU_EH_FRAME) * entry_size)
            file.write(_PROGRAM_HEADER.pack(_GNU_STACK, _READ_WRITE, 0, 0, 0, 0, 0, 16))
