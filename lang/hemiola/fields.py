"""What the records of the format are made of, and the limits on them."""

from __future__ import annotations

from typing import Annotated

from msgspec import Meta, Struct

# The longest real dump, a Theremini's 32 presets, is about 6 KB.
MAX_SYSEX_BYTES = 65536
# Wide enough for a 32-bit mask with an offset, and exact in the doubles of any JSON reader.
MAX_NUMBER = 2**40
# A sequence that waits longer than this for its answer is as good as hung.
MAX_WAIT_MS = 600_000

Number = Annotated[int, Meta(ge=-MAX_NUMBER, le=MAX_NUMBER)]
Data = Annotated[int, Meta(ge=0, le=127)]
Channel = Annotated[int, Meta(ge=0, le=15)]
Index = Annotated[int, Meta(ge=0, le=MAX_SYSEX_BYTES)]
Count = Annotated[int, Meta(ge=1, le=MAX_SYSEX_BYTES)]
Name = Annotated[str, Meta(min_length=1)]

Value = int | str
"""A parameter's logical value: the one in presets and on controls, before any conversion."""


class Record(Struct, frozen=True, rename="camel", forbid_unknown_fields=True):
    """One JSON object of the format."""
