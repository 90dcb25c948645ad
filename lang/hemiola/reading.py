"""JSON to a `Plugin`, with each fault named by its path.

msgspec stops at the first fault. So the entries of the long lists are tried one by one first, which finds
a fault in each, and lets a flawed control be set aside while the rest of the plugin loads.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice

from .. import jsontext
from ..diagnostics import Diagnostic
from ..jsontext import Document, Json, JsonPath
from .checks import Finding, check
from .layout import Action, Control, HelpSection
from .model import Parameter, Place, Plugin, Preset, Response
from .shapes import convert, value_at

# The largest real plugin is 97 KB, with 89 controls.
MAX_PLUGIN_BYTES = 4 * 1024 * 1024
MAX_CONTROLS = 4096
MAX_FINDINGS = 100

_CONTROLS = ("ui", "tabs", "*", "sections", "*", "controls", "*")
_LISTS: dict[tuple[str, ...], type] = {
    ("protocol", "responses", "*"): Response,
    ("parameters", "*"): Parameter,
    ("presets", "*"): Preset,
    ("ui", "actions", "*"): Action,
    ("help", "*"): HelpSection,
}
_STEPS = (("protocol", "onConnect", "*"), ("ui", "actions", "*", "steps", "*"), (*_CONTROLS, "steps", "*"))


class PluginError(ValueError):
    def __init__(self, diagnostics: list[Diagnostic]) -> None:
        super().__init__("\n".join(map(str, diagnostics)))
        self.diagnostics = diagnostics


@dataclass(frozen=True, slots=True)
class Reading:
    plugin: Plugin | None
    """None if any diagnostic is an error."""
    diagnostics: list[Diagnostic]
    flaws: dict[Place, str] = field(default_factory=dict)
    """The controls that could not be read. Each stands in the plugin as a slider with no parameter."""


def parse_plugin(text: str, file: str = "") -> Plugin:
    """Raises `PluginError`, which lists the faults."""
    try:
        reading = read_plugin(jsontext.parse(text, file))
    except jsontext.JsonError as error:
        raise PluginError([error.diagnostic]) from None
    if reading.plugin is None:
        raise PluginError(reading.diagnostics)
    return reading.plugin


def read_plugin(document: Document) -> Reading:
    root, findings, flaws = _with_integers(document.value), list[Finding](), {}
    for pattern in _STEPS:
        for _, step in _walk(root, pattern):
            if isinstance(step, dict) and "bytes" in step:
                step.setdefault("type", "sysex")

    controls = list(_walk(root, _CONTROLS))
    if len(controls) > MAX_CONTROLS:
        findings.append(Finding(("ui",), f"it has over {MAX_CONTROLS} controls", "error"))
    for path, control in controls[:MAX_CONTROLS]:
        if isinstance(fault := convert(control, Control, path), Finding):
            findings.append(Finding(fault.path, fault.cause))
            flaws[int(path[2]), int(path[4]), int(path[6])] = fault.cause
            value_at(root, path[:-1])[path[-1]] = _stand_in(control)

    entries = (convert(v, kind, path) for pattern, kind in _LISTS.items() for path, v in _walk(root, pattern))
    findings += islice((each for each in entries if isinstance(each, Finding)), MAX_FINDINGS)
    plugin = convert(root, Plugin, ())
    if isinstance(plugin, Finding):
        findings += [] if plugin in findings else [plugin]
    else:
        is_set_aside = {("ui", "tabs", t, "sections", s, "controls", c) for t, s, c in flaws}.__contains__
        findings += islice((each for each in check(plugin) if not is_set_aside(each.path)), MAX_FINDINGS)

    findings.sort(key=lambda finding: finding.severity != "error")
    diagnostics = [
        Diagnostic(each.severity, f"{_dotted(each.path)}: {each.cause}", document.locate(*each.path))
        for each in findings[:MAX_FINDINGS]
    ]
    failed = any(each.severity == "error" for each in findings)
    usable = None if failed or isinstance(plugin, Finding) else plugin
    return Reading(usable, [*diagnostics, *document.warnings], flaws)


def _with_integers(value: Json) -> Json:
    """A copy in which 12.0 is 12, since JavaScript and JSON Schema do not tell them apart."""
    if isinstance(value, list):
        return [_with_integers(item) for item in value]
    if isinstance(value, dict):
        return {key: _with_integers(item) for key, item in value.items()}
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 2**53 else value


def _walk(value: Json, pattern: tuple[str, ...], path: JsonPath = ()) -> Iterator[tuple[JsonPath, Json]]:
    if not pattern:
        yield path, value
    elif pattern[0] == "*" and isinstance(value, list):
        for index, item in enumerate(value):
            yield from _walk(item, pattern[1:], (*path, index))
    elif pattern[0] != "*" and isinstance(value, dict) and pattern[0] in value:
        yield from _walk(value[pattern[0]], pattern[1:], (*path, pattern[0]))


def _stand_in(control: Json) -> Json:
    given = control if isinstance(control, dict) else {}
    kept = {"label": str, "inline": bool, "enabled": bool}
    return {"type": "slider"} | {k: given[k] for k, kind in kept.items() if isinstance(given.get(k), kind)}


def _dotted(path: JsonPath) -> str:
    return "$" + "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in path)
