"""Values for `external` variables: JSON, audio files and waveforms, fitted to their declared types.

Fitting checks shapes and reads no samples, so the checker can afford to ask on every build. Binding
lays the values out in memory, in the process that runs the program.
"""

from __future__ import annotations

import contextlib
import weakref
from array import array
from collections.abc import Container, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeGuard

from ...lang.cmajor.description import Description, string_handle
from ...lang.cmajor.ir.program import External
from ...lang.cmajor.ir.types import (
    BOOL,
    COMPLEXES,
    FLOATS,
    INT32,
    INTEGERS,
    STRING,
    Array,
    Constant,
    Enumeration,
    Slice,
    Struct,
    Type,
    Vector,
    zero_value,
)
from ...lang.cmajor.settings import ExternalError, Externals
from ...lang.jsontext import Json
from ..build.library import Pointer, address_of, interface
from ..failure import Failure
from . import paths, values, wire
from .audio import Recording, Wave, recording_of, wave_of

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from .manifest import Manifest

_RATE_MEMBERS = ("sampleRate", "rate", "frequency")


@dataclass(frozen=True, slots=True)
class _Frames:
    """Audio that stands where an array or a slice is wanted."""

    audio: Recording | Wave
    frame_type: Type

    def array(self) -> NDArray[Any]:
        """Shared while any build uses it, so a rebuild decodes nothing and its slices keep their address."""
        found = _ARRAYS.get(self)
        if found is None:
            import numpy as np

            samples = self.audio.samples()
            sample_type, channels = _frame_shape(self.frame_type)
            if channels != self.audio.channels:  # surplus channels go, and missing ones repeat the last
                samples = samples[:, np.minimum(np.arange(channels), self.audio.channels - 1)]
            with np.errstate(invalid="ignore"):
                found = _ARRAYS[self] = np.ascontiguousarray(samples, wire.code_of(sample_type))
        return found


_ARRAYS: weakref.WeakValueDictionary[_Frames, NDArray[Any]] = weakref.WeakValueDictionary()


class ExternalValues:
    """`table` maps qualified names to JSON, in which file names are relative to `folder`."""

    def __init__(self, table: Mapping[str, Json], folder: Path) -> None:
        self._table = table
        self._folder = folder

    def for_checker(self, natives: Container[str] = ()) -> Externals:
        return Externals(
            lambda external: self._fitted(external) is not None, self.constant, natives.__contains__
        )

    def constant(self, external: External) -> Constant:
        """The whole value, with any audio spelled out. Raises `ExternalError`."""
        try:
            return _spelled_out(self._required(external))
        except Failure as failure:
            raise ExternalError(failure.diagnostics[0].message) from None

    def bind(self, description: Description) -> BoundExternals:
        """Raises `Failure`, since a file may have changed since the check."""
        try:
            return BoundExternals(description, [self._required(each) for each in description.externals])
        except ExternalError as error:
            raise Failure(str(error)) from None

    def _required(self, external: External) -> Any:
        fitted = self._fitted(external)
        if fitted is None:
            raise ExternalError(f"no value was given for '{external.name}'")
        return fitted

    def _fitted(self, external: External) -> Any:
        annotation = {key: constant.value for key, constant in external.annotation.items()}
        wave = wave_of(annotation)
        if self._table.get(external.name) is not None:
            return self._fit(self._table[external.name], external.type, external.name, annotation)
        return wave and _fit_audio(wave, external.type, external.name)

    def _fit(self, value: Json, type_: Type, where: str, annotation: Mapping[str, Constant]) -> Any:
        is_number = isinstance(value, int | float) and not isinstance(value, bool)
        if isinstance(value, str) and isinstance(type_, Array | Slice | Struct):
            return _fit_audio(recording_of(self._audio_file(value, where), annotation), type_, where)
        if isinstance(type_, Array | Vector | Slice) and isinstance(value, list):
            if not isinstance(type_, Slice) and len(value) != type_.size:
                raise ExternalError(f"'{where}' is a {type_}, but was given {len(value)} items")
            if type_.element in FLOATS and set(map(type, value)) <= {float, int}:
                # A network's weights are fitted on every save, so they must not take a call each.
                with contextlib.suppress(OverflowError):
                    return tuple(array(wire.code_of(type_.element), value))
            return tuple(
                self._fit(v, type_.element, f"{where}[{i}]", annotation) for i, v in enumerate(value)
            )
        if isinstance(type_, Struct) and isinstance(value, dict):
            if value and not value.keys() & dict(type_.members):
                raise ExternalError(f"'{where}' is a {type_}, which has no member '{next(iter(value))}'")
            return tuple(
                self._fit(value[name], member, f"{where}.{name}", annotation)
                if name in value
                else zero_value(member)
                for name, member in type_.members
            )
        if type_ in COMPLEXES and (is_number or isinstance(value, dict)):
            parts = values.complex_parts(type_)
            assert parts
            return complex(*self._fit({"real": value, "imag": 0} if is_number else value, parts, where, {}))
        if isinstance(type_, Vector) and type_.size == 1:
            return (self._fit(value, type_.element, where, annotation),)
        if isinstance(type_, Enumeration) and value in type_.items:
            return type_.items.index(value)
        if (type_ is STRING and isinstance(value, str)) or (type_ is BOOL and isinstance(value, bool)):
            return value
        if is_number and type_ is not BOOL and wire.code_of(type_):
            return values.in_range(type_, wire.number_as(type_, value))
        raise ExternalError(f"'{where}' is a {type_}, but was given {_sort_of(value)}")

    def _audio_file(self, written: str, where: str) -> Path:
        try:
            found = paths.resolve(self._folder, written)
        except Failure as failure:
            raise ExternalError(failure.diagnostics[0].message) from None
        if not found.exists:
            raise ExternalError(
                f"'{where}' names the audio file '{written}', which is not in the patch's folder"
            )
        return found.path


class BoundExternals:
    """The memory behind `cmaj_host.externals`. Keep it for as long as any state points into it."""

    def __init__(self, description: Description, fitted: list[Any]) -> None:
        self._ffi = interface("program.h")
        self._kept: list[Pointer] = []
        self.strings = dict(description.strings)
        self.regions: list[tuple[int, int]] = []  # the address and size of each block of memory
        places = [
            self._place(each.type, value) for each, value in zip(description.externals, fitted, strict=True)
        ]
        self._table = self._ffi.new("uintptr_t[]", [*places, 0])
        self.address = address_of(self._ffi, self._table)

    def _place(self, type_: Type, value: Any) -> int:
        block: Any
        if isinstance(value, _Frames) and isinstance(type_, Array):
            block = value.array()
        else:
            block = bytearray(max(wire.size_of(type_), 1))
            wire.write(block, 0, type_, value, self._write_special)
        self._kept.append(self._ffi.from_buffer(block))
        self.regions.append((address_of(self._ffi, self._kept[-1]), len(self._kept[-1])))
        return self.regions[-1][0]

    def _write_special(self, data: bytearray, at: int, type_: Type, value: Any) -> bool:
        if isinstance(type_, Slice):
            size = value.audio.frames if isinstance(value, _Frames) else len(value)
            wire.SLICE.pack_into(
                data, at, self._place(Array(type_.element, size), value) if size else 0, size
            )
        elif isinstance(value, _Frames):
            data[at : at + wire.size_of(type_)] = value.array().tobytes()
        elif type_ is STRING:
            self.strings[string_handle(value)] = value
            data[at : at + 4] = wire.encode(INT32, string_handle(value))
        else:
            return False
        return True


def bind_externals(manifest: Manifest, description: Description) -> BoundExternals:
    return ExternalValues(manifest.externals, manifest.folder).bind(description)


def _fit_audio(audio: Recording | Wave, type_: Type, where: str) -> Any:
    if isinstance(type_, Struct) and any(_holds_frames(member) for _, member in type_.members):
        return tuple(_audio_member(audio, name, member, f"{where}.{name}") for name, member in type_.members)
    if not _holds_frames(type_):
        raise ExternalError(f"'{where}' is a {type_}, which cannot hold audio")
    channels = _frame_shape(type_.element)[1]
    if channels != audio.channels:
        raise ExternalError(
            f"'{where}' holds {channels}-channel frames, but its audio has {audio.channels} channels"
        )
    return _frames_for(audio, type_, where)


def _audio_member(audio: Recording | Wave, name: str, type_: Type, where: str) -> Any:
    if _holds_frames(type_):
        return _frames_for(audio, type_, where)
    if name in _RATE_MEMBERS and type_ in FLOATS + INTEGERS:
        return wire.number_as(type_, audio.rate)
    return zero_value(type_)


def _frames_for(audio: Recording | Wave, type_: Array | Slice, where: str) -> _Frames:
    if isinstance(type_, Array) and type_.size != audio.frames:
        raise ExternalError(f"'{where}' is a {type_}, but its audio has {audio.frames} frames")
    return _Frames(audio, type_.element)


def _holds_frames(type_: Type) -> TypeGuard[Array | Slice]:
    return isinstance(type_, Array | Slice) and _frame_shape(type_.element)[0] in FLOATS + INTEGERS


def _frame_shape(frame_type: Type) -> tuple[Type, int]:
    return (
        (frame_type.element, frame_type.size) if isinstance(frame_type, Vector | Array) else (frame_type, 1)
    )


def _spelled_out(fitted: Any) -> Constant:
    if isinstance(fitted, _Frames):
        if isinstance(fitted.frame_type, Vector | Array):
            return tuple(map(tuple, fitted.array().tolist()))
        return tuple(fitted.array()[:, 0].tolist())
    constant: Constant = tuple(map(_spelled_out, fitted)) if isinstance(fitted, tuple) else fitted
    return constant


def _sort_of(value: Json) -> str:
    sorts = {bool: "a bool", str: "a string", list: "a list", dict: "an object", type(None): "null"}
    return sorts.get(type(value), "a number")
