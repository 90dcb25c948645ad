"""`cmaj_process` as a chain of stages.

Events stay exact to the frame. A stage that can send one ends a *segment*, and before each event
all later segments are brought up to the sender's frame. No earlier stage can receive the event.
"""

from __future__ import annotations

from ...ir.layout import size_of
from ..definition import OWN_NAME, Definition, define, unique_name
from ..entry import close_entry, open_entry
from ..instance import CACHE_LINE, port_type
from ..library import Library
from ..process import PARAMETERS, measure_ramps, step_ramps
from ..state import State
from ..writer import Writer
from .cutting import Stage
from .plan import Plan, plan_stages
from .stage import StageWriter
from .tasks import Wire

# The buffers between stages should stay in the first-level cache, and must fit on any thread's stack.
_CACHED_BYTES = 16 * 1024
_MAX_BYTES = 256 * 1024
# Loading and storing the registers is spread over this many frames.
_MOST_FRAMES = 256
_FEWEST_FRAMES = 32


def in_stages(library: Library, state: State) -> Definition | None:
    """None if the buffers would be too large."""
    plan = plan_stages(library, state.main)
    inner = [wire for wire in plan.buffered if not _is_hosts(plan, wire)]
    frame_size = sum(size_of(port_type(wire.endpoint)) * (wire.site.count or 1) for wire in inner)
    frames = _MOST_FRAMES
    while frames > _FEWEST_FRAMES and frames * frame_size > _CACHED_BYTES:
        frames //= 2
    if frames * frame_size > _MAX_BYTES:
        return None

    segments: list[list[Stage]] = [[]]
    for stage in plan.stages:
        segments[-1].append(stage)
        if stage.sends_events and stage is not plan.stages[-1]:
            segments.append([])
    taken: set[str] = set()
    buffers = {wire: f"{unique_name(wire.endpoint.name, taken)}buffer" for wire in plan.buffered}
    wires = _wires(library, plan, buffers, frames, len(segments))

    following = None
    for number, segment in reversed(list(enumerate(segments))):
        stages = [StageWriter(library, plan, buffers, stage).write(wires) for stage in segment]
        following = _segment(library, wires, number, stages, following)
    assert following is not None

    out = open_entry(library)
    out.line(f"{out.use(wires)} wires;")
    out.line("cx->wires = &wires;")
    measure_ramps(out, state)
    out.open("for (wires.start = 0; wires.start < frames; wires.start = cx->frame)")
    out.line(f"int count = cmaj_min_i32 (frames - wires.start, {frames if inner else 'frames'});")
    if state.ramps:
        # A stage takes the input values to be steady, so while one moves it gets a frame at a time.
        out.open("if (wires.start < ramping)")
        out.line("count = 1;")
        step_ramps(out, state)
        out.close()
    for wire, name in buffers.items():
        if _is_hosts(plan, wire):
            number = state.main.unit.endpoints.index(wire.endpoint)
            out.line(
                f"wires.{name} = ({out.type(port_type(wire.endpoint))}*) streams[{number}] + wires.start;"
            )
    out.line("CMAJ_CLEAR (wires.done);")
    out.line("cx->frame = wires.start + count;")
    out.line(f"{out.use(following)} (cx);")
    out.close()
    out.line("cx->frame = 0;")
    out.line("cx->wires = 0;")
    return close_entry(out, "cmaj_process", PARAMETERS)


def _is_hosts(plan: Plan, wire: Wire) -> bool:
    return wire.site is plan.main and wire.endpoint.kind == "stream"


def _wires(library: Library, plan: Plan, buffers: dict[Wire, str], frames: int, segments: int) -> Definition:
    types = [library.types.of(port_type(wire.endpoint)) for wire in buffers]
    lines = ["int start;", f"int done[{segments}];"]
    for (wire, name), type_ in zip(buffers.items(), types, strict=True):
        rows = f"[{wire.site.count}]" if wire.site.count else ""
        if _is_hosts(plan, wire):
            lines.append(f"{type_.name}* {name};")
        elif wire.site.lanes:
            row = f"[CMAJ_WHOLE_LANES ({wire.site.count})]"
            lines.append(f"CMAJ_ALIGNED ({CACHE_LINE}) {type_.name} {name}[{frames}]{row};")
        else:
            lines.append(f"CMAJ_ALIGNED ({CACHE_LINE}) {type_.name} {name}{rows}[{frames}];")
    return define(
        "wires", "typedef struct\n{\n" + "".join(f"    {line}\n" for line in lines) + "} @;\n", types
    )


def _segment(
    library: Library, wires: Definition, number: int, stages: list[Definition], following: Definition | None
) -> Definition:
    """Runs its stages, and all later ones, up to `cx->frame`."""
    out = Writer(library.types)
    out.line(f"{out.use(wires)}* wires = ({wires.name}*) cx->wires;")
    out.line(f"int from = wires->done[{number}], to = cx->frame - wires->start;")
    out.line("void (*resumed) (cmaj_context*) = cx->catch_up;")
    out.line("if (from >= to) return;")
    out.line(f"wires->done[{number}] = to;")
    out.line(f"cx->catch_up = {out.use(following) if following else 0};")
    for stage in stages:
        out.line(f"{out.use(stage)} (cx, from, to);")
    out.line("cx->frame = wires->start + to;")
    if following:
        out.line(f"{following.name} (cx);")
    out.line("cx->catch_up = resumed;")
    return out.finish("segment", f"static void {OWN_NAME} (cmaj_context* cx)")
