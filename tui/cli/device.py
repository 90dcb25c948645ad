"""`cmaj-tui device`: send values to a device from the command line."""

from __future__ import annotations

import argparse
import re
from pathlib import Path
from typing import TYPE_CHECKING

from ...dsp.failure import Failure
from ...lang.diagnostics import Diagnostic, printable
from .terminal import UsageError, report

if TYPE_CHECKING:
    from ...lang.hemiola import Device
    from ...lang.hemiola.device import Script


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("job", choices=["send"], help="send: set parameters, as their controls would")
    parser.add_argument("file", type=Path, metavar="FILE", help="a Hemiola plugin")
    parser.add_argument("settings", nargs="*", metavar="NAME=VALUE", help="logical values, set in this order")
    parser.add_argument("--dry-run", action="store_true", help="print each message as hex, and send nothing")
    parser.add_argument("--preset", metavar="NAME", help="load this preset of the plugin's first")
    parser.add_argument("--action", metavar="LABEL", help="run this action last, without asking")
    parser.add_argument("--port", metavar="TEXT", help="use the port whose name holds TEXT, not the triggers")
    parser.add_argument(
        "--received",
        metavar="HEX",
        action="append",
        default=[],
        help="take this as having come from the device, such as a bank to edit (may be repeated)",
    )


def run(arguments: argparse.Namespace) -> int:
    from ...dsp.devices.direct import connected
    from ...dsp.devices.loading import load_plugin
    from ...dsp.midi.wire import to_hex
    from ...lang.hemiola import Device
    from ...lang.hemiola.templates import for_port

    if not (arguments.settings or arguments.preset or arguments.action):
        raise UsageError("there is nothing to send: give NAME=VALUE, --preset or --action")
    for setting in arguments.settings:
        if "=" not in setting:
            raise UsageError(f"expected NAME=VALUE, not {printable(setting)!r}")
    device = Device(load_plugin(arguments.file))
    for message in _received(arguments.received):
        device.receive(message)

    if arguments.dry_run:
        messages = [step for step in _script(device, arguments) if isinstance(step, bytes)]
        for message in messages:
            print(to_hex(message))
        if any(message != for_port(message) for message in messages):
            _warn("MIDI forbids a byte over 7F inside SysEx, so a port is sent the frame without it")
        return 0
    with connected(device, arguments.port) as line:
        if _needs_banks(device, arguments):
            line.read_banks()
        line.send(_script(device, arguments))
    return 0


def _received(texts: list[str]) -> list[bytes]:
    from ...lang.hemiola.templates import Messages

    try:
        return [message for text in texts for message in Messages(text).messages]
    except ValueError as error:
        raise UsageError(f"--received: {printable(str(error))}") from None


def _needs_banks(device: Device, arguments: argparse.Namespace) -> bool:
    from ...lang.hemiola.banks import bank_of

    named = (device.plugin.parameter.get(each.partition("=")[0]) for each in arguments.settings)
    return bool(arguments.preset or arguments.action or any(p and bank_of(device.plugin, p) for p in named))


def _script(device: Device, arguments: argparse.Namespace) -> Script:
    """Everything is encoded before anything is sent."""
    from ...lang.hemiola import EncodeError

    plugin, banks = device.plugin, dict(device.frames)
    script: Script = []
    try:
        if arguments.preset:
            presets = {preset.name: preset for preset in device.presets}
            script += device.load(presets[_one_of("preset", arguments.preset, list(presets))].values)
        for setting in arguments.settings:
            script += _set(device, *setting.split("=", 1))
        if arguments.action:
            inline = [control.as_action() for _, control in plugin.controls() if control.type == "action"]
            actions = {action.label: action for action in (*inline, *plugin.ui.actions)}
            script += device.run(actions[_one_of("action", arguments.action, list(actions))])
        elif device.frames != banks and not plugin.protocol.auto_write:
            script += device.write_all()
    except EncodeError as error:
        raise Failure(str(error)) from None
    if not script:
        _warn("these values make no MIDI message")
    return script


def _set(device: Device, name: str, text: str) -> list[bytes]:
    from ...lang.hemiola.banks import bank_of

    parameter = device.plugin.parameter[_one_of("parameter", name, list(device.plugin.parameter))]
    if parameter.is_text:
        return device.set(name, text)
    if not re.fullmatch(r"[+-]?[0-9]{1,18}", text):
        raise Failure(f"'{name}' takes a whole number from {parameter.min} to {parameter.max}, not '{text}'")
    messages = device.set(name, int(text))
    if not parameter.min <= int(text) <= parameter.max:
        _warn(f"'{name}' goes from {parameter.min} to {parameter.max}, so it is set to {device.values[name]}")
    bank = bank_of(device.plugin, parameter)
    if bank and not parameter.command and bank.id not in device.frames:
        raise Failure(
            Diagnostic(
                "error",
                f"'{name}' is part of the bank '{bank.id}', which the device must send first",
                hint="for a dry run, give the device's frame with --received",
            )
        )
    return messages


def _one_of(kind: str, name: str, known: list[str]) -> str:
    from ...lang.hemiola.checks import suggestion

    if name not in known:
        hint = f"it has {', '.join(known)}" if known else ""
        raise Failure(
            Diagnostic("error", f"the plugin has no {kind} '{name}'{suggestion(name, known)}", hint=hint)
        )
    return name


def _warn(text: str) -> None:
    report([Diagnostic("warning", text)])
