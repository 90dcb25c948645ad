"""What an inbound message says about a device's parameters and patches."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

from . import banks
from .commands import Sysex
from .encoding import CONTROL
from .fields import Value
from .model import Parameter, Plugin, Response
from .values import from_raw, transformed, untransformed


@dataclass(frozen=True, slots=True)
class Patch:
    """One sound in a device's own list."""

    program: int
    name: str
    category: str


class Decoder:
    """Indexes a plugin's parameters by the messages that concern them, as controllers come in floods."""

    def __init__(self, plugin: Plugin) -> None:
        self._by_controller: dict[bytes, list[Parameter]] = defaultdict(list)
        self._by_source: dict[str, list[Parameter]] = defaultdict(list)
        self._by_command: list[tuple[bytes, Sysex, Parameter]] = []
        for parameter in plugin.parameters:
            if parameter.is_text:
                continue
            if feedback := parameter.receive_cc:
                status = CONTROL | plugin.channel(feedback.channel, parameter.channel)
                self._by_controller[bytes((status, feedback.cc))].append(parameter)
            command = parameter.send_command
            if parameter.source:
                self._by_source[parameter.source].append(parameter)
            elif isinstance(command, Sysex) and "$V" in (tokens := command.template.tokens):
                start = tokens[: tokens.index("$V")]
                literal = bytes(token for token in start if isinstance(token, int))
                if len(literal) == len(start):
                    self._by_command.append((literal, command, parameter))

    def controller(self, message: bytes) -> dict[str, int]:
        return {
            parameter.id: from_raw(parameter, transformed(message[2], parameter.receive_cc.transform))
            for parameter in self._by_controller.get(message[:2], ())
            if parameter.receive_cc
        }

    def echo(self, frame: bytes) -> dict[str, int]:
        """Some devices report a setting with the very frame that sets it."""
        return {
            parameter.id: from_raw(parameter, untransformed(frame[len(start)], command.transform))
            for start, command, parameter in self._by_command
            if frame.startswith(start) and len(frame) >= len(command.template.tokens)
        }

    def holds_parameters(self, response: Response) -> bool:
        return response.id in self._by_source

    def dump(self, response: Response, frame: bytes, values: Mapping[str, Value]) -> dict[str, int]:
        data, found = banks.body(response, frame), {}
        for parameter in self._by_source.get(response.id, ()):
            at = banks.offset(parameter, response, values)
            if at is not None and (value := banks.read(parameter, data, at)) is not None:
                found[parameter.id] = value
        return found


def byte_at(frame: bytes, index: int | None) -> int | None:
    return frame[index] if index is not None and 0 < index < len(frame) - 1 else None


def read_patch(response: Response, frame: bytes) -> Patch | None:
    indices = (response.pc_byte_index, response.internal_id_byte_index, response.version_byte_index)
    program, sound, kind = (byte_at(frame, index) for index in indices)
    if program is None or any(index is not None and byte_at(frame, index) is None for index in indices):
        return None
    names = response.name_map.get(kind, {}) if kind is not None else {}
    name = f"Program {program}" if sound is None else names.get(sound, f"Sound {sound}")
    return Patch(program, name, "" if kind is None else response.type_map.get(kind, ""))
