"""The few letters beside a control that say what else moves it."""

from __future__ import annotations

from ...dsp.midi.protocol import Flow, MidiMap, Target

FLOWS: dict[Flow, str] = {"both": "⇄", "to_patch": "→", "to_device": "←"}


def badge(map_: MidiMap, target: Target) -> str:
    if map_.learning == target:
        return "CC?"
    # In a narrow pane only the first four letters show.
    start = {1: "↑", -1: "↓"}.get(dict(map_.waiting).get(target, 0), "CC")
    text = "".join(f"{start}{each.cc}" for each in map_.controllers if each.target == target)
    is_linked = any(target in (link.target, Target(link.endpoint)) for link in map_.links)
    return text + ("⇄" if is_linked else "")


def patch_badges(map_: MidiMap) -> dict[str, str]:
    targets = [each.target for each in map_.controllers] + [Target(link.endpoint) for link in map_.links]
    targets += [map_.learning] if map_.learning else []
    return {target.parameter: badge(map_, target) for target in targets if not target.device}
