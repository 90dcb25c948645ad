"""Streams of any type to and from audio files. A complex number takes two channels."""

from __future__ import annotations

import math
from pathlib import Path

import numpy as np

from ...lang.cmajor.ir.types import COMPLEXES, Array, Type, Vector, lane_type, part_type
from .. import audiofile
from ..audiofile import Samples
from ..patch import wire
from .plan import CaseFailed


def read(path: Path, type_: Type, most_frames: int) -> bytes:
    code, channels = _shape(type_)
    with audiofile.Reader(path) as reader:
        if reader.channels != channels:
            raise CaseFailed(f"{path} has {reader.channels} channels, but a {type_} stream needs {channels}")
        with np.errstate(invalid="ignore"):
            samples = reader.read(min(reader.frames, most_frames)).astype(code)
    return samples[:, _wire_order(type_)].tobytes()


def write(path: Path, type_: Type, data: bytes, rate: float) -> None:
    samples = _samples(type_, data)
    with audiofile.writing(path, round(rate), samples.shape[1], len(samples)) as append:
        append(samples)


def difference(path: Path, type_: Type, data: bytes, rate: float, tolerance: float) -> str:
    """Empty if the stream matches the file. `tolerance` is a share of the file's peak."""
    actual = _samples(type_, data)
    with audiofile.Reader(path) as reader:
        wanted, got = (reader.frames, reader.channels, reader.rate), (*actual.shape, round(rate))
        if wanted != got:
            return f"expected frames, channels and rate of {wanted}, but got {got}"
        expected = reader.read(reader.frames)
    with np.errstate(invalid="ignore"):
        errors = np.where(actual == expected, 0, np.abs(actual.astype(np.float64) - expected))
    peak = float(np.abs(expected[np.isfinite(expected)]).max(initial=0)) or 1.0
    wrong = np.argwhere(~(errors <= tolerance * peak))  # so that a NaN is wrong too
    if not len(wrong):
        return ""
    frame, channel = wrong[0]
    return (
        f"it differs by {20 * math.log10(errors.max() / peak):.1f} dB, first at frame {frame}, "
        f"channel {channel}: expected {expected[frame, channel]:.9g}, got {actual[frame, channel]:.9g}"
    )


def _samples(type_: Type, data: bytes) -> Samples:
    code, channels = _shape(type_)
    with np.errstate(over="ignore"):
        return (
            np.frombuffer(data, code)
            .reshape(-1, channels)[:, np.argsort(_wire_order(type_))]
            .astype(np.float32)
        )


def _wire_order(type_: Type) -> list[int]:
    """The file's channel for each number in a frame. A complex vector has all its real parts first."""
    if isinstance(type_, Array):
        inner = _wire_order(type_.element)
        return [index * len(inner) + channel for index in range(type_.size) for channel in inner]
    channels = list(range(_shape(type_)[1]))
    return channels[0::2] + channels[1::2] if lane_type(type_) in COMPLEXES else channels


def _shape(type_: Type) -> tuple[str, int]:
    if isinstance(type_, Vector | Array):
        code, channels = _shape(type_.element)
        return code, channels * type_.size
    return (wire.code_of(part_type(type_)), 2) if type_ in COMPLEXES else (wire.code_of(type_), 1)
