"""What a host tells the checker about a build."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from .ir.program import External
from .ir.types import Constant


@dataclass(frozen=True, slots=True)
class Settings:
    frequency: float | None = 44100.0  # None: given at start-up, as exported code needs
    max_frequency: float = 192000.0
    max_stack_size: int = 5 * 1024 * 1024
    main_processor: str = ""  # unqualified; overrides `[[ main ]]`


class ExternalError(Exception):
    """The host's value does not suit an external. The checker reports it at the declaration."""


@dataclass(frozen=True, slots=True)
class Externals:
    """The host's values for `external` variables.

    `check` is asked about every external. It says whether the host has a value, from its own table
    or from a waveform annotation, and raises `ExternalError` if that value cannot take the type.
    `constant` is asked only for values that are compiled in: small ones without slices, and those
    that the program needs as constants. `has_native` is asked about each `external` function, by
    its qualified name.
    """

    check: Callable[[External], bool]
    constant: Callable[[External], Constant]
    has_native: Callable[[str], bool] = lambda _: False


def _no_constant(external: External) -> Constant:
    raise ExternalError(f"no value was given for '{external.name}'")


NO_EXTERNALS = Externals(check=lambda _: False, constant=_no_constant)
