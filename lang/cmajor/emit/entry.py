"""The functions of csrc/program.h, apart from the rendering itself."""

from __future__ import annotations

from .definition import Definition
from .library import Library
from .startup import SENDER_PARAMETERS, call_with_data, starter
from .state import State
from .writer import Writer


def entry_points(library: Library, state: State) -> list[Definition]:
    return [each(library, state) for each in (_init, _send_event, _set_value, _get_value)]


def open_entry(library: Library) -> Writer:
    out = Writer(library.types)
    out.line("cmaj_state* s = (cmaj_state*) state;")
    out.line("cmaj_context* cx = &s->context;")
    out.line("cx->host = host;")
    return out


def close_entry(out: Writer, name: str, parameters: str) -> Definition:
    return Definition(name, f"CMAJ_API void {name} ({parameters})\n{out.text()}", tuple(out.needs))


def _init(library: Library, state: State) -> Definition:
    out = open_entry(library)
    out.line("cx->frequency = frequency;")
    out.line("cx->session = session;")
    for initialiser in state.initialisers:
        out.line(f"{out.use(initialiser)} (cx, &s->{initialiser.name}_value);")
    if state.main.outputs:
        out.line(f"s->main.send = {out.use(_send_to_host(library, state))};")
    out.line(f"{out.use(starter(library, state.main))} (cx, &s->main);")
    return close_entry(out, "cmaj_init", "void* state, cmaj_host* host, double frequency, int session")


def _send_to_host(library: Library, state: State) -> Definition:
    out, endpoints = Writer(library.types), state.main.unit.endpoints
    out.open("switch (event)")
    for (endpoint, type_), event in state.main.outputs.items():
        numbers = f"{endpoints.index(endpoint)}, {endpoint.types.index(type_)}"
        out.line(f"case {event}: cmaj_output_event (cx, {numbers}, data); break;")
    out.line("default: break;")
    out.close()
    return Definition("send_to_host", f"static void send_to_host ({SENDER_PARAMETERS})\n{out.text()}")


def _send_event(library: Library, state: State) -> Definition:
    out, main = open_entry(library), state.main
    out.open("switch (endpoint)")
    for number, endpoint in enumerate(main.unit.endpoints):
        if endpoint.is_input and endpoint.kind == "event":
            out.line(f"case {number}:")
            for type_number, type_ in enumerate(endpoint.types):
                if handler := main.handlers.get((endpoint, type_)):
                    call = call_with_data(library, out, handler, main, ["cx", "&s->main"])
                    out.line(f"    if (type == {type_number}) {call};")
            out.line("    break;")
    out.line("default: break;")
    out.close()
    return close_entry(
        out, "cmaj_send_event", "void* state, cmaj_host* host, int endpoint, int type, const void* data"
    )


def _set_value(library: Library, state: State) -> Definition:
    out = Writer(library.types)
    out.line("cmaj_state* s = (cmaj_state*) state;")
    out.open("switch (endpoint)")
    for number, endpoint in enumerate(state.main.unit.endpoints):
        if endpoint.is_input and endpoint.kind == "value":
            value = f"s->main.{state.main.names[endpoint]}"
            if endpoint in state.ramps:
                target = f"*(const {out.type(endpoint.types[0])}*) data"
                action = f"CMAJ_START_RAMP (s->{state.ramps[endpoint]}, {value}, {target}, ramp_frames)"
            else:
                action = f"CMAJ_MOVE (&{value}, data, sizeof ({value}))"
            out.line(f"case {number}: {action}; break;")
    out.line("default: break;")
    out.close()
    return close_entry(out, "cmaj_set_value", "void* state, int endpoint, const void* data, int ramp_frames")


def _get_value(library: Library, state: State) -> Definition:
    out = Writer(library.types)
    out.line("const cmaj_state* s = (const cmaj_state*) state;")
    out.open("switch (endpoint)")
    for number, endpoint in enumerate(state.main.unit.endpoints):
        if endpoint.kind == "value":
            value = f"s->main.{state.main.names[endpoint]}"
            out.line(f"case {number}: CMAJ_MOVE (data, &{value}, sizeof ({value})); break;")
    out.line("default: break;")
    out.close()
    return close_entry(out, "cmaj_get_value", "const void* state, int endpoint, void* data")
