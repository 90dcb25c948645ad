"""The `{ name: value }` options of a directive."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Annotated

import msgspec

from ...lang.cmajor.settings import Settings
from ...lang.jsontext import Json
from ..patch.performer import DEFAULT_EVENT_BUFFER_SIZE
from .plan import CaseFailed

_BlockSize = Annotated[int, msgspec.Meta(ge=1, le=2**20)]
_Count = Annotated[int, msgspec.Meta(ge=0, le=2**31 - 1)]
_Rate = Annotated[float, msgspec.Meta(gt=0, le=1e7)]
_DEFAULTS = Settings()


class Options(msgspec.Struct, frozen=True, rename="camel"):
    """Options that only steer the reference's back ends, such as `optimisationLevel`, are ignored."""

    frequency: _Rate = 44100.0
    max_frequency: _Rate = _DEFAULTS.max_frequency
    max_stack_size: _Count = _DEFAULTS.max_stack_size
    event_buffer_size: _Count = DEFAULT_EVENT_BUFFER_SIZE
    session_id: _Count | None = msgspec.field(default=None, name="sessionID")
    main_processor: str = ""
    fail_on_warnings: bool | None = None
    do_not_wrap_in_test_namespace: bool = False
    test_link: bool = True
    patch: str = ""
    source_transformer: str = ""
    sub_dir: str = "."
    block_size: _BlockSize = 1024
    min_block_size: _BlockSize = 4
    max_block_size: _BlockSize = 1024
    samples_to_render: _Count | None = None
    max_diff_db: Annotated[float, msgspec.Meta(le=1000)] = -100.0
    skip_missing: bool = False
    skip_missing_inputs: bool = False
    skip_missing_outputs: bool = False
    expected_overruns: _Count = 0
    reset_every: _Count = 0

    @property
    def frames(self) -> int:
        if self.samples_to_render is None:
            raise CaseFailed("the directive needs the option samplesToRender")
        return self.samples_to_render


@dataclass(frozen=True, slots=True)
class Arguments:
    plain: tuple[Json, ...]
    options: Options

    def text(self, position: int = 0) -> str:
        value = self.plain[position] if position < len(self.plain) else None
        if not isinstance(value, str | None):
            raise CaseFailed(f"argument {position + 1} of the directive must be a string")
        return value or ""


def read_arguments(arguments: tuple[Json, ...]) -> Arguments:
    """The options are the last argument, if that is an object."""
    if not arguments or not isinstance(arguments[-1], dict):
        return Arguments(arguments, Options())
    try:
        return Arguments(arguments[:-1], msgspec.convert(arguments[-1], Options, strict=False))
    except (msgspec.ValidationError, UnicodeError) as error:
        raise CaseFailed(f"an option is wrong: {error}") from None
