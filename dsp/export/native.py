"""The `c` and `cpp` targets: one file with the API of `csrc/export/patch.h`."""

from __future__ import annotations

import re
import zlib
from collections.abc import Iterator

from ...lang.cmajor.description import Description
from ...lang.cmajor.ir.layout import member_offsets, size_of
from ...lang.cmajor.ir.types import FLOAT64, Struct, lane_type
from ..patch import wire
from ..patch.endpoints import Purpose, audio_channels, channel_count, with_purpose
from ..patch.parameters import Parameter, parameters_of
from .quoting import c_float, c_text
from .subject import Subject, template

_TIMELINE_INPUTS = {
    "time_signature": (Purpose.TIME_SIGNATURE, ("numerator", "denominator")),
    "tempo": (Purpose.TEMPO, ("bpm",)),
    "transport_state": (Purpose.TRANSPORT_STATE, ("flags",)),
    "position": (Purpose.POSITION, ("frameIndex", "quarterNote", "barStartQuarterNote")),
}
# Our own names, outside string literals. The templates are written with the prefix `patch`.
_PREFIXED = re.compile(r'"(?:[^"\\\n]|\\.)*"|\b(patch|PATCH)(?=_)')


def source(subject: Subject, prefix: str = "patch", with_class: bool = False) -> str:
    def renamed(text: str) -> str:
        names = {"patch": prefix, "PATCH": prefix.upper()}
        return _PREFIXED.sub(lambda match: names.get(match[1], match[0]), text)

    interface = template("outline.h").replace("/* constants */", "\n".join(_constants(subject)))
    interface = interface.replace("/* interface */", template("patch.h"))
    interface = interface.replace("/* class */\n", template("patch.hpp") if with_class else "")
    head, _, tail = renamed(interface).partition("/* implementation */")
    tables = "\n".join(_tables(subject.description))
    wrapper = "\n".join((template("tables.h"), tables, template("parameters.c"), template("instance.c")))
    # The program keeps its own names, and so the table of externals that ends it does too.
    wrapper = renamed(wrapper).replace(f"= {prefix}_externals;", "= patch_externals;")
    return "\n".join((head, template("opening.h"), subject.program, wrapper, tail))


def _constants(subject: Subject) -> Iterator[str]:
    manifest, description = subject.manifest, subject.description
    texts = {
        "NAME": manifest.name,
        "ID": manifest.id,
        "VERSION": manifest.version,
        "MANUFACTURER": manifest.manufacturer,
        "DESCRIPTION": manifest.description,
        "URL": manifest.url,
    }
    for name, text in texts.items():
        yield f"#define PATCH_{name} " + c_text(text).replace("\n", " \\\n")
    numbers = {
        "INPUT_CHANNELS": channel_count(description, inputs=True),
        "OUTPUT_CHANNELS": channel_count(description, inputs=False),
        "TAKES_MIDI": int(subject.takes_midi),
        "SENDS_MIDI": int(subject.sends_midi),
        "IS_INSTRUMENT": int(subject.is_instrument),
        "LATENCY": description.latency,
        "MAX_RATE": int(subject.max_rate),
        "PARAMETER_COUNT": len(parameters_of(description)),
        "ENDPOINT_COUNT": len(description.endpoints),
    }
    yield ""
    yield from (f"#define PATCH_{name} {number}" for name, number in numbers.items())
    yield ""
    for index, parameter in enumerate(parameters_of(description)):
        yield f"#define PATCH_INDEX_OF_{parameter.id} {index}"
    for number, endpoint in enumerate(description.endpoints):
        yield f"#define PATCH_NUMBER_OF_{endpoint.name} {number}"


def _tables(description: Description) -> Iterator[str]:
    yield "static const patch_stream patch_streams[] = {"
    for number, endpoint in enumerate(description.endpoints):
        if endpoint.kind == "stream":
            type_ = endpoint.types[0]
            row = (
                number,
                endpoint.is_input,
                audio_channels(endpoint),
                lane_type(type_) is FLOAT64,
                size_of(type_),
            )
            yield f"    {{ {', '.join(str(int(item)) for item in row)} }},"
    yield "    CMAJ_ZERO\n};\n"
    for name, purpose in (("inputs", Purpose.MIDI_IN), ("outputs", Purpose.MIDI_OUT)):
        numbers = [*with_purpose(description, purpose), -1]
        yield f"static const int patch_midi_{name}[] = {{ {', '.join(map(str, numbers))} }};"
    for name, (purpose, members) in _TIMELINE_INPUTS.items():
        row_text = _timeline_row(description, purpose, members)
        yield f"static const patch_timeline_input patch_{name}_input = {{ {row_text} }};"
    parameters = parameters_of(description)
    for index, parameter in enumerate(parameters):
        if parameter.labels:
            labels = ", ".join(map(c_text, parameter.labels))
            yield f"static const char* const patch_labels_{index}[] = {{ {labels} }};"
    yield "\nstatic const patch_parameter patch_parameters[] = {"
    keys: set[int] = set()
    for index, parameter in enumerate(parameters):
        yield f"    {{ {_parameter_row(description, parameter, index, _fresh_key(parameter.id, keys))} }},"
    yield "    CMAJ_ZERO\n};\n"


def _fresh_key(name: str, taken: set[int]) -> int:
    """Hosts store automation under it, so it follows from the name alone. 31 bits suit them all."""
    key = zlib.crc32(name.encode()) >> 1
    while key in taken:
        key = (key + 1) % 2**31
    taken.add(key)
    return key


def _timeline_row(description: Description, purpose: Purpose, members: tuple[str, ...]) -> str:
    numbers = [
        number for number in with_purpose(description, purpose) if description.endpoints[number].is_input
    ]
    if not numbers:
        return "-1, 0, { { 0, 0 } }"
    endpoint = description.endpoints[numbers[-1]]
    type_ = endpoint.types[0]
    assert isinstance(type_, Struct)
    positions = [type_.positions[name] for name in members]
    places = ", ".join(f"{{ {member_offsets(type_)[i]}, {size_of(type_.members[i][1])} }}" for i in positions)
    return f"{numbers[-1]}, {int(endpoint.kind == 'event')}, {{ {places} }}"


def _parameter_row(description: Description, parameter: Parameter, index: int, key: int) -> str:
    endpoint = description.endpoints[parameter.endpoint]
    texts = (parameter.id, parameter.name, parameter.unit, parameter.group, parameter.template)
    floats = (parameter.minimum, parameter.maximum, parameter.default, parameter.step)
    flags = (parameter.is_hidden, parameter.is_automatable)
    whole = (parameter.options, parameter.ramp_frames, *flags, parameter.endpoint, endpoint.kind == "event")
    return ", ".join(
        (
            *map(c_text, texts),
            f"patch_labels_{index}" if parameter.labels else "NULL",
            str(key),
            *(c_float(float(number)) for number in floats),
            *(str(int(number)) for number in whole),
            f"'{wire.code_of(endpoint.types[0])}'",
        )
    )
