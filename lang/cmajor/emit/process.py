"""`cmaj_process`, the loop over a block's frames."""

from __future__ import annotations

from .definition import Definition
from .entry import close_entry, open_entry
from .library import Library
from .state import State
from .writer import Writer

PARAMETERS = "void* state, cmaj_host* host, void* const* streams, int frames"


def frame_by_frame(library: Library, state: State) -> Definition:
    out, main = open_entry(library), state.main
    streams = [(i, each) for i, each in enumerate(main.unit.endpoints) if each.kind == "stream"]
    for number, endpoint in streams:
        pointer = f"{out.type(endpoint.types[0])}*"
        out.line(f"{pointer} {main.names[endpoint]} = ({pointer}) streams[{number}];")
    measure_ramps(out, state)
    out.open("for (int frame = 0; frame < frames; ++frame)")
    out.line("cx->frame = frame;")
    if state.ramps:
        out.open("if (frame < ramping)")
        step_ramps(out, state)
        out.close()
    for name in (main.names[each] for _, each in streams if each.is_input):
        out.line(f"s->main.{name} = {name}[frame];")
    if main.unit.frame:
        out.line(f"{out.use(library.function(main.unit.frame, main))} (cx, &s->main);")
    for name in (main.names[each] for _, each in streams if not each.is_input):
        out.line(f"{name}[frame] = s->main.{name};")
    out.close()
    out.line("cx->frame = 0;")
    return close_entry(out, "cmaj_process", PARAMETERS)


def measure_ramps(out: Writer, state: State) -> None:
    """Declares `ramping`: for how many more frames any value is on the move."""
    out.line("int ramping = 0;")
    for ramp in state.ramps.values():
        out.line(f"ramping = cmaj_max_i32 (ramping, s->{ramp}.remaining_);")


def step_ramps(out: Writer, state: State) -> None:
    for endpoint, ramp in state.ramps.items():
        out.line(f"CMAJ_STEP_RAMP (s->{ramp}, s->main.{state.main.names[endpoint]});")
