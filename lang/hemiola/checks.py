"""Faults that lie between a plugin's parts: names that lead nowhere, ranges that cannot be sent."""

from __future__ import annotations

import difflib
from collections import ChainMap
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass

from ..diagnostics import Severity
from ..jsontext import JsonPath
from . import banks, commands, keys
from .encoding import encode
from .fields import Value
from .layout import Control, Keyboard
from .model import Parameter, Plugin, Response
from .templates import SYSEX, EncodeError, TextField
from .values import initial

# Looking for a near miss is slow, and pointless among this many names.
_MAX_SUGGESTED_FROM = 500
_NEEDS_NO_PARAMETER = ("action", "preset_picker", "pressed_keys", "custom_fingering_manager")


@dataclass(frozen=True, slots=True)
class Finding:
    path: JsonPath
    cause: str
    severity: Severity = "warning"


def suggestion(name: str, known: Collection[str]) -> str:
    close = difflib.get_close_matches(name[:100], known, 1, 0.75) if len(known) < _MAX_SUGGESTED_FROM else []
    return f" (did you mean '{close[0]}'?)" if close else ""


def check(plugin: Plugin) -> Iterator[Finding]:
    yield from _repeats(("parameters",), [each.id for each in plugin.parameters])
    yield from _repeats(("protocol", "responses"), [each.id for each in plugin.protocol.responses])
    yield from _steps(plugin, ("protocol", "onConnect"), plugin.protocol.on_connect)
    for index, response in enumerate(plugin.protocol.responses):
        yield from _response(("protocol", "responses", index), response)
    defaults = {each.id: initial(each) for each in plugin.parameters}
    for index, parameter in enumerate(plugin.parameters):
        yield from _parameter(plugin, ("parameters", index), parameter, defaults)
    for index, preset in enumerate(plugin.presets):
        for name, value in preset.values.items():
            yield from _value(plugin, ("presets", index, "values", name), name, value)
    for name, keyboard in plugin.ui.keyboard_definitions.items():
        yield from _keyboard(plugin, ("ui", "keyboardDefinitions", name), keyboard)
    labels = [tab.label for tab in plugin.ui.tabs]
    for index, action in enumerate(plugin.ui.actions):
        yield from _steps(plugin, ("ui", "actions", index, "steps"), action.steps)
        for label in action.tabs:
            yield from _known(("ui", "actions", index, "tabs"), "tab", label, labels)
    for (t, s, c), control in plugin.controls(hidden_too=True):
        yield from _control(plugin, ("ui", "tabs", t, "sections", s, "controls", c), control)


def why_unusable(plugin: Plugin, control: Control) -> str:
    """Why `control` can do nothing at all; empty if it can."""
    if control.type == "preset_picker" and not (control.params and control.presets):
        return "a preset picker needs 'params' and 'presets'"
    if control.type == "pressed_keys" and not keys.labels_of(keys.keyboard_of(plugin, control)):
        return "it has no keys"
    if control.type in _NEEDS_NO_PARAMETER:
        return ""
    parameter = plugin.parameter.get(control.param)
    if parameter is None:
        return f"there is no parameter '{control.param}'{suggestion(control.param, plugin.parameter)}"
    if parameter.is_text != (control.type == "text_input"):
        return f"a {control.type} cannot edit '{parameter.id}', whose valueType is {parameter.value_type}"
    return ""


def _repeats(path: JsonPath, names: list[str]) -> Iterator[Finding]:
    first: dict[str, int] = {}
    for index, name in enumerate(names):
        if first.setdefault(name, index) != index:
            yield Finding((*path, index, "id"), f"entry {first[name]} already has the id '{name}'", "error")


def _known(path: JsonPath, kind: str, name: str | None, known: Collection[str]) -> Iterator[Finding]:
    if name is not None and name not in known:
        yield Finding(path, f"there is no {kind} '{name}'{suggestion(name, known)}")


def _value(plugin: Plugin, path: JsonPath, name: str, value: Value | None) -> Iterator[Finding]:
    parameter = plugin.parameter.get(name)
    if parameter is None:
        yield from _known(path, "parameter", name, plugin.parameter)
    elif parameter.is_text != isinstance(value, str):
        yield Finding(path, f"the valueType of '{name}' is {parameter.value_type}, so this is ignored")
    elif isinstance(value, int) and not parameter.min <= value <= parameter.max:
        yield Finding(path, f"{value} is outside the range of '{name}', {parameter.min} to {parameter.max}")


def _response(path: JsonPath, response: Response) -> Iterator[Finding]:
    for key, start in (("match", response.match), ("writePrefix", response.write_prefix)):
        if start and start.data[0] != SYSEX:
            yield Finding((*path, key), "it does not start with F0, as a SysEx frame does")
    box = response.container
    if box and box.record_payload_bytes > box.record_stride:
        yield Finding((*path, "container"), "recordPayloadBytes is over recordStride, so no frame is read")
    if response.role == "battery" and response.byte_index is None:
        yield Finding(path, "a battery needs 'byteIndex'")
    if response.role == "patch_list" and response.pc_byte_index is None:
        yield Finding(path, "a patch list needs 'pcByteIndex'")


def _parameter(
    plugin: Plugin, path: JsonPath, parameter: Parameter, defaults: dict[str, Value]
) -> Iterator[Finding]:
    if parameter.is_text:
        return
    if parameter.default:
        yield from _value(plugin, (*path, "default"), parameter.id, parameter.default)
    yield from _known((*path, "source"), "response", parameter.source, plugin.response)
    selector = parameter.source_record_selector_param
    yield from _known((*path, "sourceRecordSelectorParam"), "parameter", selector, plugin.parameter)
    for index, rule in enumerate(parameter.on_set):
        yield from _value(plugin, (*path, "onSet", index, "param"), rule.param, rule.value)
    for value, rules in parameter.on_set_by_value.items():
        for index, rule in enumerate(rules):
            yield from _value(
                plugin, (*path, "onSetByValue", str(value), index, "param"), rule.param, rule.value
            )
    if decode := parameter.receive_decode:
        if decode.output == "normalized":
            yield Finding(
                (*path, "receiveDecode", "output"), "'normalized' is undocumented, so it is not read"
            )
        if decode.byte_index is not None and decode.triplet_index is not None:
            yield Finding((*path, "receiveDecode"), "'tripletIndex' is ignored beside 'byteIndex'")
    mapped = sorted(parameter.send_value_map, key=parameter.send_value_map.__getitem__)
    for value in (parameter.min, parameter.max, *mapped[:1], *mapped[-1:]):
        try:
            encode(plugin, parameter, ChainMap({parameter.id: value}, defaults))
        except EncodeError as error:
            yield Finding((*path, "sendCommand"), str(error))
            break


def _steps(plugin: Plugin, path: JsonPath, steps: Iterable[commands.Step]) -> Iterator[Finding]:
    for index, step in enumerate(steps):
        if isinstance(step, commands.SendParamStep | commands.ProgramStep):
            yield from _known((*path, index, "param"), "parameter", step.param, plugin.parameter)
        elif isinstance(step, commands.TemplateStep):
            for token in step.template.tokens:
                if isinstance(token, TextField):
                    yield from _value(plugin, (*path, index, "template"), token.param, "")


def _keyboard(plugin: Plugin, path: JsonPath, keyboard: Keyboard) -> Iterator[Finding]:
    for index, name in enumerate(keyboard.note_params):
        yield from _known((*path, "noteParams", index), "parameter", name or None, plugin.parameter)
    for source in keys.sources_of(keyboard):
        yield from _known((*path, "sources"), "response", source.source, plugin.response)
    if keyboard.options and keyboard.option_labels and len(keyboard.options) != len(keyboard.option_labels):
        counts = f"{len(keyboard.option_labels)} labels for {len(keyboard.options)} options"
        yield Finding((*path, "optionLabels"), f"there are {counts}")


def _control(plugin: Plugin, path: JsonPath, control: Control) -> Iterator[Finding]:
    yield from _known(
        (*path, "keyboardRef"), "keyboard", control.keyboard_ref, plugin.ui.keyboard_definitions
    )
    if reason := why_unusable(plugin, control):
        yield Finding((*path, "param") if control.param else path, reason)
        return
    yield from _keyboard(plugin, path, control)
    yield from _steps(plugin, (*path, "steps"), control.steps)
    for key, name in (
        ("patchListSource", control.patch_list_source),
        ("slotDataSource", control.slot_data_source),
        ("disabledDataSource", control.disabled_data_source),
    ):
        yield from _known((*path, key), "response", name, plugin.response)
    for index, name in enumerate(control.params):
        yield from _known((*path, "params", index), "parameter", name, plugin.parameter)
    for index, choice in enumerate(control.presets):
        if len(choice.values) != len(control.params):
            counts = f"{len(choice.values)} values for {len(control.params)} params"
            yield Finding((*path, "presets", index, "values"), f"there are {counts}")
    if control.type not in _NEEDS_NO_PARAMETER:
        for index, value in enumerate(control.options):
            yield from _value(plugin, (*path, "options", index), control.param, value)
        if reason := banks.why_unwritable(plugin, plugin.parameter[control.param]):
            yield Finding((*path, "param"), f"'{control.param}' is read-only: {reason}")
