"""Plugins for tests: the real ones, ours, and small ones made on the spot."""

import json

from cmaj.lang.hemiola import Device, parse_plugin
from tests.needs import ROOT, need_corpus

EXAMPLES = ROOT / "examples" / "devices"
REAL = [
    *(f"devices/{name}" for name in ("ae01", "clariimini", "theremini", "windkey", "example_cc_controller")),
    *(f"templates/plugin{kind}.template" for kind in ("", ".cc", ".sysex")),
]


def real_path(name):
    return need_corpus("hemiola") / f"{next(each for each in REAL if each.endswith(name))}.json"


def real(name):
    return Device(parse_plugin(real_path(name).read_text("utf-8")))


def document(*parameters, controls=(), ui=None, protocol=None, **fields):
    return {
        "slug": "test",
        "name": "Test",
        "manufacturer": "Nobody",
        "triggers": ["Test Gear"],
        "protocol": {"type": "mixed", **(protocol or {})},
        "parameters": list(parameters),
        "ui": {"tabs": [{"label": "Main", "sections": [{"controls": list(controls)}]}], **(ui or {})},
        **fields,
    }


def made(*parameters, **fields):
    return Device(parse_plugin(json.dumps(document(*parameters, **fields))))


def hexes(messages):
    return [message.hex(" ").upper() for message in messages]


def frame(start, length, at=None):
    """`start`, then zeros up to the F7, with the bytes of `at` in their places."""
    data = bytearray(bytes.fromhex(start).ljust(length - 1, b"\0") + b"\xf7")
    for index, byte in (at or {}).items():
        data[index] = byte
    return bytes(data)
