"""The host's end of the patch connection, for the live session and for offline rendering alike.

`PatchHost` holds what outlives a build (parameter values, stored state, listeners) and answers the
messages of views and workers. It has no thread or clock: whoever owns it calls it from one thread.
A malformed message changes nothing.
"""

from __future__ import annotations

import contextlib
from array import array
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Protocol, TypeAlias

from ...lang.cmajor.description import Description
from ...lang.cmajor.ir.types import VOID, lane_type
from ...lang.diagnostics import Diagnostic
from ...lang.jsontext import Json
from . import endpoints, values, wire
from .inputs import Input, json_input, midi_inputs, parameter_input
from .listeners import DEFAULT_GRANULARITY, GRANULARITIES, Client, Listener
from .manifest import Manifest
from .parameters import MAX_RAMP_FRAMES, Parameter, parameters_of
from .stored import StoredState

Message: TypeAlias = Mapping[str, Json]

# A script that adds them in a loop must not exhaust the memory of the process that makes the sound.
MAX_LISTENERS = 4096


class Player(Protocol):
    """Whatever runs the program."""

    def send(self, input_: Input, /) -> None:
        """Applies it before the next block."""

    def restart(self) -> None:
        """Puts the program back to how it was after `init()`, ahead of any later `send`."""


class PatchHost:
    def __init__(self, player: Player) -> None:
        self._player = player
        self.manifest: Manifest | None = None
        self.description: Description | None = None
        self.parameters: dict[str, Parameter] = {}
        self.stored = StoredState(partial(self._broadcast, "state_key_value"))
        self.resets = 0
        self._rate = 0.0
        self._diagnostics: tuple[Diagnostic, ...] = ()
        self._numbers: dict[str, int] = {}
        self._strings: dict[int, str] = {}
        # Only what was set away from its default, so that editing an `init` is heard. A parameter
        # that an edit removes keeps its entry, and has its value again when the edit is undone.
        self._chosen: dict[str, float] = {}
        self._other_values: dict[str, Json] = {}
        self._clients: list[Client] = []
        self._listeners: list[Listener] = []
        self._gestures: dict[str, Client] = {}
        self._handlers: dict[str, Callable[[Client, Message], None]] = {
            "req_status": lambda *_: self._broadcast("status", self.status()),
            "req_reset": lambda *_: self.reset(),
            "send_value": self._send_value,
            "send_gesture_start": lambda client, m: self._gesture(client, _text(m, "id"), True),
            "send_gesture_end": lambda client, m: self._gesture(client, _text(m, "id"), False),
            "req_param_value": lambda _, m: self._announce(_text(m, "id")),
            "req_state_value": lambda _, m: self.stored.announce(_text(m, "key")),
            "send_state_value": lambda _, m: self.stored.set(_text(m, "key"), m.get("value")),
            "clear_all_state_values": lambda *_: self.stored.replace({}),
            "req_full_state": self._request_full_state,
            "send_full_state": lambda _, m: self.apply_state(m.get("value")),
            "add_endpoint_listener": self._add_listener,
            "remove_endpoint_listener": self._remove_listener,
        }

    # Clients

    def connect(self, client: Client) -> None:
        self._clients.append(client)

    def disconnect(self, client: Client) -> None:
        self._clients = [other for other in self._clients if other is not client]
        self._listeners = [listener for listener in self._listeners if listener.client is not client]
        for name in [name for name, holder in self._gestures.items() if holder is client]:
            self._gesture(client, name, False)

    def handle(self, client: Client, message: Message) -> bool:
        """False for a type that is the owner's to handle, such as `load_patch` or `set_cpu_info_rate`."""
        handler = self._handlers.get(_text(message, "type"))
        if handler:
            handler(client, message)
        return handler is not None

    # Builds

    def inputs_for(self, description: Description) -> list[Input]:
        """The current values, unramped, for a build that is about to start."""
        inputs = [parameter_input(description, p, self._value_of(p)) for p in parameters_of(description)]
        for number, endpoint in enumerate(description.endpoints):
            is_plain_value = endpoint.kind == "value" and endpoints.purpose(endpoint) != "parameter"
            if is_plain_value and endpoint.name in self._other_values:
                with contextlib.suppress(values.Mismatch):
                    inputs.append(json_input(description, number, self._other_values[endpoint.name]))
        return inputs

    def adopt(
        self, manifest: Manifest, description: Description, rate: float, warnings: Iterable[Diagnostic] = ()
    ) -> None:
        """This build is now the one that plays. Nothing is sent to it: see `inputs_for`."""
        before = self.values()
        self.manifest, self.description, self._rate = manifest, description, rate
        self.parameters = {parameter.id: parameter for parameter in parameters_of(description)}
        self._numbers = {endpoint.name: number for number, endpoint in enumerate(description.endpoints)}
        self._strings = dict(description.strings)
        self.report(warnings)
        for name, value in self.values().items():
            if value != before.get(name):
                self._announce(name)

    def report(self, diagnostics: Iterable[Diagnostic]) -> None:
        """The outcome of the latest build. After an error the one before it plays on."""
        self._diagnostics = tuple(diagnostics)
        self._broadcast("status", self.status())

    def forget(self) -> None:
        """Drops the patch and all its values, before a different one is loaded."""
        self.manifest = self.description = None
        for table in (self.parameters, self.stored.values, self._numbers, self._chosen, self._other_values):
            table.clear()
        self.report(())

    def status(self) -> Json:
        failed = any(diagnostic.severity == "error" for diagnostic in self._diagnostics)
        status: dict[str, Json] = {"error" if failed else "warning": "\n".join(map(str, self._diagnostics))}
        if self.manifest and self.description:
            status["manifest"] = dict(self.manifest.json)
            status["details"] = endpoints.details(self.description)
        return status | {"sampleRate": self._rate, "host": "cmaj-tui"}

    # Parameters and other inputs

    def values(self) -> dict[str, float]:
        return {name: self._value_of(parameter) for name, parameter in self.parameters.items()}

    def set_parameter(
        self, name: str, value: object, ramp_frames: int | None = None, *, force: bool = False
    ) -> None:
        """`value` is a number or a label. Unless forced, a value that changes nothing is dropped."""
        parameter = self.parameters[name]
        snapped = parameter.interpret(value)
        if snapped == self._value_of(parameter) and not force:
            return
        self._chosen[name] = snapped
        if snapped == parameter.default:
            del self._chosen[name]
        assert self.description
        ramp = parameter.ramp_frames if ramp_frames is None else ramp_frames
        self._deliver(parameter_input(self.description, parameter, snapped, ramp))
        self._announce(name)

    def send(self, name: str, value: Json, ramp_frames: int | None = None) -> None:
        """To any event or value input. Raises `values.Mismatch`."""
        if name in self.parameters:
            self.set_parameter(name, value, ramp_frames)
            return
        if self.description is None or name not in self._numbers:
            raise values.Mismatch(f"the patch has no input called '{name}'")
        input_ = json_input(self.description, self._numbers[name], value, ramp_frames or 0)
        if not input_.is_event:
            self._other_values[name] = value
        self._deliver(input_)

    def reset(self) -> None:
        """Restarts the program with every parameter at its default. Stored values stay."""
        self.resets += 1
        self._chosen.clear()
        self._other_values.clear()
        if self.description:
            self._player.restart()
        for name, parameter in self.parameters.items():
            self.set_parameter(name, parameter.default, 0, force=True)

    # The full state

    def full_state(self) -> Json:
        changed = [(n, value) for n, value in self.values().items() if value != self.parameters[n].default]
        return {
            "parameters": [{"name": n, "value": value} for n, value in changed],
            "values": dict(self.stored.values),
        }

    def apply_state(self, state: Json) -> None:
        if not isinstance(state, dict):
            return
        listed = state.get("parameters")
        items = [item for item in listed if isinstance(item, dict)] if isinstance(listed, list) else []
        given = {_text(item, "name"): item.get("value") for item in items}
        for name in self.parameters:
            self.set_parameter(name, given.get(name), force=True)
        self.stored.replace(state["values"] if isinstance(state.get("values"), dict) else {})

    # What the owner sees pass through the program

    def output_event(self, endpoint: int, type_number: int, data: bytes) -> None:
        """Also takes the reading of a value output."""
        assert self.description
        info = self.description.endpoints[endpoint]
        listeners = [listener for listener in self._listeners if listener.endpoint == info.name]
        if listeners and (type_ := info.types[type_number]) is not VOID:
            message = values.to_json(
                type_, wire.decode(type_, data, self._strings), "" if info.is_input else "_type"
            )
            for listener in listeners:
                listener.tell(message)

    def midi_heard(self, packed: int) -> None:
        """A MIDI message that reached the program without passing through here."""
        if self.description and self._listeners:
            for input_ in midi_inputs(self.description, packed):
                self.output_event(input_.endpoint, 0, input_.data)

    def listened_to(self) -> set[int]:
        """The numbers of the endpoints that anybody listens to."""
        return {self._numbers[each.endpoint] for each in self._listeners if each.endpoint in self._numbers}

    def audio(self, endpoint: int, interleaved: bytes) -> None:
        """The next frames of an audio endpoint, in its own type."""
        assert self.description
        info = self.description.endpoints[endpoint]
        for listener in self._listeners:
            if listener.endpoint == info.name and (channels := endpoints.audio_channels(info)):
                listener.hear(
                    array("f", array(wire.code_of(lane_type(info.types[0])), interleaved)), channels
                )

    # Messages

    def _send_value(self, _: Client, message: Message) -> None:
        ramp = message.get("rampFrames")
        frames = int(min(ramp, MAX_RAMP_FRAMES)) if isinstance(ramp, int | float) and ramp >= 0 else None
        with contextlib.suppress(values.Mismatch):
            self.send(_text(message, "id"), message.get("value"), frames)

    def _gesture(self, client: Client, name: str, is_held: bool) -> None:
        if is_held == (name in self._gestures) or (is_held and name not in self.parameters):
            return
        if is_held:
            self._gestures[name] = client
        else:
            del self._gestures[name]
        self._broadcast("param_gesture", {"endpointID": name, "held": is_held})

    def _request_full_state(self, client: Client, message: Message) -> None:
        client.deliver({"type": _text(message, "replyType"), "message": self.full_state()})

    def _add_listener(self, client: Client, message: Message) -> None:
        asked = message.get("granularity")
        granularity = (
            int(asked) if isinstance(asked, int | float) and asked in GRANULARITIES else DEFAULT_GRANULARITY
        )
        endpoint, reply_type = _text(message, "endpoint"), _text(message, "replyType")
        if endpoint and reply_type and len(self._listeners) < MAX_LISTENERS:
            self._remove_listener(client, message)
            listener = Listener(client, endpoint, reply_type, granularity, bool(message.get("fullAudioData")))
            self._listeners.append(listener)

    def _remove_listener(self, client: Client, message: Message) -> None:
        gone = (_text(message, "endpoint"), _text(message, "replyType"))
        self._listeners = [
            each
            for each in self._listeners
            if each.client is not client or (each.endpoint, each.reply_type) != gone
        ]

    def _value_of(self, parameter: Parameter) -> float:
        chosen = self._chosen.get(parameter.id)
        return parameter.default if chosen is None else parameter.snap(chosen)

    def _deliver(self, input_: Input) -> None:
        self._player.send(input_)
        self.output_event(input_.endpoint, input_.type_number, input_.data)

    def _announce(self, name: str) -> None:
        if name in self.parameters:
            self._broadcast(
                "param_value", {"endpointID": name, "value": self._value_of(self.parameters[name])}
            )
        elif name in self._other_values:
            self._broadcast("param_value", {"endpointID": name, "value": self._other_values[name]})

    def _broadcast(self, type_: str, message: Json) -> None:
        for client in list(self._clients):
            client.deliver({"type": type_, "message": message})


def _text(message: Message, key: str) -> str:
    value = message.get(key)
    return value if isinstance(value, str) else ""
