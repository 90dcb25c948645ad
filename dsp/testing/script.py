"""`runScript`: feeds a program from the files in a folder, and compares its outputs with others there."""

from __future__ import annotations

import json
from collections import defaultdict, deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from ...lang.cmajor.description import Description, EndpointInfo
from .. import eventfile, files
from ..eventfile import Timed
from ..patch import values, wire
from ..patch.endpoints import Purpose, purpose, with_purpose
from ..patch.inputs import Input, json_input
from ..patch.performer import Performer
from .comparison import timed_difference
from .plan import CaseFailed
from .trial import Trial

# The reference times MIDI files at this rate, whatever the test's own.
_MIDI_FILE_RATE = 48000


@dataclass(slots=True)
class _Outputs:
    streams: dict[int, bytearray] = field(default_factory=lambda: defaultdict(bytearray))
    timed: dict[int, list[Timed]] = field(default_factory=lambda: defaultdict(list))
    overruns: int = 0


def run_script(trial: Trial) -> None:
    def run(performer: Performer) -> None:
        outputs = _render(trial, performer)
        differences = [
            f"output '{endpoint.name}': {difference}"
            for number, endpoint in enumerate(performer.description.endpoints)
            if not endpoint.is_input and (difference := _compare(trial, number, endpoint, outputs))
        ]
        if outputs.overruns != trial.options.expected_overruns:
            differences.append(
                f"there were {outputs.overruns} overruns, not {trial.options.expected_overruns}"
            )
        if differences:
            raise CaseFailed("\n".join(differences))

    trial.perform(trial.program(trial.check()), run)


def _render(trial: Trial, performer: Performer) -> _Outputs:
    options, endpoints = trial.options, performer.description.endpoints
    streams = _input_streams(trial, performer.description)
    pending = deque(_timed_inputs(trial, performer.description))
    for input_ in _initial_values(performer.description):
        performer.send(input_)
    outputs = _Outputs()
    next_reset = options.reset_every
    while (start := performer.frame) < options.frames:
        if options.reset_every and start >= next_reset:
            performer.restart()
            next_reset += options.reset_every
        while pending and pending[0][0] <= start:
            performer.send(pending.popleft()[1])
        end = min(start + options.block_size, options.frames, pending[0][0] if pending else options.frames)
        chunks = {}
        for number, data in streams.items():
            size = wire.size_of(endpoints[number].types[0])
            chunks[number] = data[start * size : end * size]
            outputs.overruns += len(data) < end * size
        block = performer.process(end - start, chunks)
        outputs.overruns += block.overruns
        for number, data in block.streams.items():
            outputs.streams[number] += data
        for event in block.events:
            outputs.timed[event.endpoint].append(Timed(event.frame, values.to_json(event.type, event.value)))
        for number, endpoint in enumerate(endpoints):
            if endpoint.kind == "value" and not endpoint.is_input:
                outputs.timed[number].append(
                    Timed(start, values.to_json(endpoint.types[0], performer.value(number)))
                )
    return outputs


def _input_streams(trial: Trial, description: Description) -> dict[int, bytes]:
    found = {}
    for number, endpoint in enumerate(description.endpoints):
        if endpoint.is_input and endpoint.kind == "stream" and (path := _input_file(trial, endpoint, ".wav")):
            from . import streams

            found[number] = streams.read(path, endpoint.types[0], trial.options.frames)
    return found


def _timed_inputs(trial: Trial, description: Description) -> list[tuple[int, Input]]:
    """In order of frame; within a frame, events and then values, each in the order of their endpoints."""
    found = []
    for number, endpoint in enumerate(description.endpoints):
        if endpoint.is_input and endpoint.kind != "stream":
            for item in _items_for(trial, endpoint):
                try:
                    found.append((item.frame, json_input(description, number, item.value, item.ramp_frames)))
                except values.Mismatch as error:
                    # The reference drops these too, and its own tests rely on that.
                    trial.notes.append(f"input '{endpoint.name}' at frame {item.frame} was dropped: {error}")
    return sorted(found, key=lambda pair: (pair[0], not pair[1].is_event))


def _items_for(trial: Trial, endpoint: EndpointInfo) -> list[Timed]:
    suffixes = (".json", ".mid") if purpose(endpoint) is Purpose.MIDI_IN else (".json",)
    path = _input_file(trial, endpoint, *suffixes)
    if path and path.suffix == ".mid":
        (member,) = values.describe_type(endpoint.types[0])["members"]
        return [
            Timed(frame, {member: packed}) for frame, packed in eventfile.read_midi(path, _MIDI_FILE_RATE)
        ]
    return eventfile.read_json_events(path, endpoint.kind) if path else []


def _initial_values(description: Description) -> Iterator[Input]:
    """Each `init` as it is written: a test has no host to snap it, or to invent one."""
    for number in with_purpose(description, Purpose.PARAMETER):
        initial = dict(description.endpoints[number].annotation).get("init")
        if isinstance(initial, int | float):
            yield json_input(description, number, initial)


def _input_file(trial: Trial, endpoint: EndpointInfo, *suffixes: str) -> Path | None:
    candidates = [trial.data_folder / f"{endpoint.name}{suffix}" for suffix in suffixes]
    found = next((path for path in candidates if path.exists()), None)
    if not found and not (trial.options.skip_missing or trial.options.skip_missing_inputs):
        raise CaseFailed(f"the input '{endpoint.name}' needs the file {candidates[0]}")
    return found


def _compare(trial: Trial, number: int, endpoint: EndpointInfo, outputs: _Outputs) -> str:
    """What differs; empty if nothing does."""
    options = trial.options
    path = (
        trial.data_folder / f"expectedOutput-{endpoint.name}.{'wav' if endpoint.kind == 'stream' else 'json'}"
    )
    if not path.exists():
        if not (options.skip_missing or options.skip_missing_outputs):
            _offer(trial, path, number, endpoint, outputs)
        return ""
    tolerance = 10 ** (options.max_diff_db / 20)
    if endpoint.kind != "stream":
        return timed_difference(
            eventfile.read_json_events(path, endpoint.kind), outputs.timed[number], tolerance
        )
    from . import streams

    return streams.difference(
        path, endpoint.types[0], bytes(outputs.streams[number]), options.frequency, tolerance
    )


def _offer(trial: Trial, path: Path, number: int, endpoint: EndpointInfo, outputs: _Outputs) -> None:
    if not trial.plan.update:
        trial.notes.append(f"'{endpoint.name}' was not compared: --update would write {path}")
        return
    files.make_folder(path.parent)
    if endpoint.kind == "stream":
        from . import streams

        streams.write(path, endpoint.types[0], bytes(outputs.streams[number]), trial.options.frequency)
    else:
        items = [{"frameOffset": item.frame, endpoint.kind: item.value} for item in outputs.timed[number]]
        files.save_text(path, "[\n" + ",\n".join(map(json.dumps, items)) + "\n]\n")
    trial.notes.append(f"wrote {path}")
