"""What is known of one device, and the messages that keep the device in step with it.

Nothing here sends. Each method returns the messages, or raises `EncodeError` having changed nothing.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field

from . import banks, commands, keys
from .decoding import Decoder, Patch, byte_at, read_patch
from .encoding import CONTROL, PROGRAM, data_byte, encode, encode_text, number_of
from .fields import Value
from .layout import Action
from .model import Parameter, Plugin, Preset, Response
from .templates import SYSEX, EncodeError, is_frame
from .values import fitted, initial

# Real rules go one deep, and the longest real job, a Windkey's Send All, is under 5 KB.
MAX_RULE_DEPTH = 200
MAX_RULE_STEPS = 10_000
MAX_JOB_BYTES = 1 << 20


@dataclass(frozen=True, slots=True)
class Wait:
    """In a sequence: hold the rest until the device sends this controller, and drop it if none comes."""

    channel: int
    cc: int
    seconds: float

    def is_met_by(self, message: bytes) -> bool:
        return message[:2] == bytes((CONTROL | self.channel, self.cc))


Script = list[bytes | Wait]


@dataclass(slots=True)
class _Edit:
    messages: list[bytes] = field(default_factory=list)
    banks: dict[str, Response] = field(default_factory=dict)
    fired: set[tuple[str, int]] = field(default_factory=set)
    steps: int = 0
    size: int = 0


class Device:
    def __init__(self, plugin: Plugin) -> None:
        self.plugin = plugin
        self.values: dict[str, Value] = {each.id: initial(each) for each in plugin.parameters}
        self.frames: dict[str, bytes] = {}
        """The latest frame of each response, with the edits made since."""
        self.battery: int | None = None
        self.patches: dict[str, dict[int, Patch]] = {}
        """By response, then by program."""
        self.remark = ""
        """What was odd about the last frame, if anything."""
        self._decoder = Decoder(plugin)
        self._pads = [
            (keys.keyboard_of(plugin, control), keys.pad_switch(plugin, control), control.note_on_velocity)
            for _, control in plugin.controls()
            if control.type == "pressed_keys"
        ]

    def adopt(self, earlier: Device) -> None:
        """Takes over what was known under an earlier version of the plugin."""
        for frame in earlier.frames.values():
            self.receive(frame)
        self.patches = {
            name: found for name, found in earlier.patches.items() if name in self.plugin.response
        }
        for before in earlier.plugin.parameters:
            now = self.plugin.parameter.get(before.id)
            if now is None or now.is_text != before.is_text:
                continue
            # A parameter that an edit has moved within its frame keeps what was just read there.
            if (now.source, now.byte_index, now.receive_decode) == (
                before.source,
                before.byte_index,
                before.receive_decode,
            ):
                self.values[now.id] = fitted(now, earlier.values[now.id])

    def assume(self, values: Mapping[str, Value]) -> None:
        """Takes values that the device already holds. What does not apply is skipped."""
        for each in self.plugin.parameters:
            if isinstance(values.get(each.id), str if each.is_text else int):
                self.values[each.id] = fitted(each, values[each.id])

    def forget(self) -> None:
        """The device has gone. It may come back changed, so its banks must be read before any is written."""
        self.frames, self.patches, self.battery = {}, {}, None

    @property
    def presets(self) -> tuple[Preset, ...]:
        defaults = {each.id: initial(each) for each in self.plugin.parameters if not each.is_text}
        return self.plugin.presets or (Preset("Default", defaults),)

    def set(self, name: str, value: Value) -> list[bytes]:
        """An edit: the parameter's own command, then what its rules set off. `value` is clamped."""
        parameter = self.plugin.parameter.get(name)
        if parameter is None:
            raise EncodeError(f"{self.plugin.name} has no parameter '{name}'")
        if reason := banks.why_unwritable(self.plugin, parameter):
            raise EncodeError(f"'{name}' is read-only: {reason}")
        with self._editing() as edit:
            self._set(parameter, value, (), edit)
        return edit.messages

    def load(self, values: Mapping[str, Value]) -> list[bytes]:
        """A preset: all are set before any is sent, and no rule fires. What does not apply is skipped."""
        parameters = [
            each
            for each in self.plugin.parameters
            if isinstance(values.get(each.id), str if each.is_text else int)
            and not banks.why_unwritable(self.plugin, each)
        ]
        with self._editing() as edit:
            self.values.update({each.id: fitted(each, values[each.id]) for each in parameters})
            # Parameters that share a frame each render all of it. Once is enough.
            shared: set[tuple[bytes, ...]] = set()
            for parameter in parameters:
                messages = tuple(self._store_and_encode(parameter, edit))
                if messages not in shared:
                    edit.messages += messages
                if isinstance(parameter.command, commands.MultiSysex):
                    shared.add(messages)
        return edit.messages

    def write_all(self) -> list[bytes]:
        kind, parameters = self.plugin.protocol.type, self.plugin.parameters
        if kind == "sysex":
            return self._write_banks(self._banks())
        if kind == "cc":
            parameters = tuple(p for p in parameters if isinstance(p.command, commands.ControllerCommand))
        return [message for each in parameters for message in encode(self.plugin, each, self.values)]

    def unread_banks(self) -> list[str]:
        """The banks that cannot be written, because the device has not sent them yet."""
        return [bank.id for bank in self._banks() if bank.id not in self.frames]

    def request(self) -> Script:
        """The plugin's `onConnect`."""
        return self._render(self.plugin.protocol.on_connect)

    def run(self, action: Action) -> Script:
        match action.action:
            case "request":
                return self.request()
            case "writeAll":
                return list(self.write_all())
            case "sysex" if action.literal:
                return list(action.literal.messages)
            case "cc" if action.cc is not None:
                return self._render([commands.CcStep(action.cc, action.value, action.channel)])
            case _:
                return self._render(action.steps)

    def receive(self, message: bytes) -> dict[str, int]:
        """Takes in one message, and returns the values that it changed. Fires no rule."""
        if len(message) == 3 and message[0] & 0xF0 == CONTROL and message[1:].isascii():
            found = self._decoder.controller(message)
        elif is_frame(message):
            self.remark = ""
            found = self._decoder.echo(message)
            for response in self.plugin.protocol.responses:
                if message.startswith(response.match.data):
                    found |= self._take(response, message)
        else:
            return {}
        changed = {name: value for name, value in found.items() if self.values[name] != value}
        self.values.update(changed)
        # What a controller reports must reach the stored bank too, or the next write would undo it.
        for name in changed if message[0] != SYSEX else ():
            with suppress(EncodeError):
                self._store(self.plugin.parameter[name])
        return changed

    def pad_notes(self) -> dict[int, int]:
        """The velocity of each note that keys in pad mode are holding."""
        return {
            note: velocity
            for keyboard, switch, velocity in self._pads
            if self.values.get(switch)
            for key in sorted(keys.keys_down(keyboard, self.frames))
            if (note := keys.note_of(keyboard, key, self.values)) is not None
        }

    def _take(self, response: Response, frame: bytes) -> dict[str, int]:
        if not banks.is_whole(response, frame):
            self.remark = (
                f"ignored a '{response.id}' frame: its {len(frame)} bytes do not hold all its records"
            )
            return {}
        if not banks.has_separators(response, frame):
            self.remark = f"the records of '{response.id}' are not separated as the plugin says"
        if response.role == "battery" and (charge := byte_at(frame, response.byte_index)) is not None:
            self.battery = min(charge, 100)
        if response.role == "patch_list" and (patch := read_patch(response, frame)):
            self.patches.setdefault(response.id, {})[patch.program] = patch
        found = self._decoder.dump(response, frame, self.values)
        # A stub that reaches no parameter must not replace a bank, or it would be written back.
        if found or response.container or not self._decoder.holds_parameters(response):
            self.frames[response.id] = frame
        return found

    @contextmanager
    def _editing(self) -> Iterator[_Edit]:
        values, frames, edit = dict(self.values), dict(self.frames), _Edit()
        try:
            yield edit
            if self.plugin.protocol.auto_write:
                edit.messages += self._write_banks(edit.banks.values())
        except EncodeError:
            self.values, self.frames = values, frames
            raise

    def _set(self, parameter: Parameter, value: Value, chain: tuple[str, ...], edit: _Edit) -> None:
        edit.steps += 1
        if len(chain) > MAX_RULE_DEPTH or edit.steps > MAX_RULE_STEPS:
            raise EncodeError(f"the onSet rules of '{chain[0]}' set off too many others")
        value = self.values[parameter.id] = fitted(parameter, value)
        edit.messages += self._store_and_encode(parameter, edit)
        if isinstance(value, str) or (parameter.id, value) in edit.fired:
            return
        edit.fired.add((parameter.id, value))
        chain += (parameter.id,)
        for rule in (*parameter.on_set, *parameter.on_set_by_value.get(value, ())):
            target = self.plugin.parameter.get(rule.param)
            # A rule that leads back to one of its own causes would undo it, or never end.
            if target is None or target.id in chain or target.is_text:
                continue
            if not banks.why_unwritable(self.plugin, target):
                self._set(target, value if rule.value is None else rule.value, chain, edit)

    def _store(self, parameter: Parameter) -> Response | None:
        """Puts its value into its bank, if it has one that has been received."""
        bank = banks.bank_of(self.plugin, parameter)
        if bank is None or bank.id not in self.frames:
            return None
        self.frames[bank.id] = banks.patched(parameter, bank, self.frames[bank.id], self.values)
        return bank

    def _store_and_encode(self, parameter: Parameter, edit: _Edit) -> list[bytes]:
        if bank := self._store(parameter):
            edit.banks[bank.id] = bank
        messages = encode(self.plugin, parameter, self.values)
        edit.size += sum(map(len, messages))
        if edit.size > MAX_JOB_BYTES:
            raise EncodeError(f"the edit is over the limit of {MAX_JOB_BYTES} bytes")
        return messages

    def _banks(self) -> Iterable[Response]:
        found = (banks.bank_of(self.plugin, each) for each in self.plugin.parameters)
        return {bank.id: bank for bank in found if bank}.values()

    def _write_banks(self, wanted: Iterable[Response]) -> list[bytes]:
        return [banks.written(bank, self.frames[bank.id]) for bank in wanted if bank.id in self.frames]

    def _render(self, steps: Iterable[commands.Step]) -> Script:
        script: Script = []
        size = 0
        for number, step in enumerate(steps, 1):
            try:
                rendered = self._step(step)
            except EncodeError as error:
                raise EncodeError(f"step {number}: {error}") from None
            script += rendered
            size += sum(len(each) for each in rendered if isinstance(each, bytes))
            if size > MAX_JOB_BYTES:
                raise EncodeError(f"the sequence is over the limit of {MAX_JOB_BYTES} bytes")
        return script

    def _step(self, step: commands.Step) -> Script:
        plugin = self.plugin
        match step:
            case commands.BytesStep():
                return list(step.literal.messages)
            case commands.TemplateStep():
                return [encode_text(plugin, step.template, self.values)]
            case commands.WriteAllStep():
                return list(self.write_all())
            case commands.SendParamStep():
                parameter = plugin.parameter.get(step.param)
                if parameter is None:
                    raise EncodeError(f"there is no parameter '{step.param}'")
                return list(encode(plugin, parameter, self.values)) if parameter.send_command else []
            case commands.ProgramStep():
                program = number_of(step.param, self.values) if step.param else step.value or 0
                return [bytes((PROGRAM | plugin.channel(step.channel), data_byte(program)))]
            case commands.CcStep():
                return [bytes((CONTROL | plugin.channel(step.channel), step.cc, step.value))]
            case commands.ExpectCc():
                return [Wait(plugin.channel(step.channel), step.cc, step.timeout_ms / 1000)]
