"""The body of a stage that runs a node array across lanes."""

from __future__ import annotations

from ...ir.program import Endpoint
from ...ir.types import FLOATS
from ..expressions import Expressions
from ..instance import port_type
from .instance import Lanes, into_lane, out_of_lane


def run_lanes(code: Expressions, lanes: Lanes, array: str, count: int, rows: dict[Endpoint, str]) -> None:
    """`rows` has C for the current frame of each buffered port: an array with an item for each element.

    Lanes past the end of the array repeat its last element, and are not stored.
    """
    out, struct = code.out, code.out.use(lanes.struct)
    out.open(f"for (int group = 0; group < {count}; group += CMAJ_LANES)")
    out.line(f"int live = {count} % CMAJ_LANES ? cmaj_min_i32 (CMAJ_LANES, {count} - group) : CMAJ_LANES;")
    # Only `parked` is indexed by lane, which leaves the C compiler free to keep `r` in registers.
    out.line(f"{struct} parked, r;")
    instance = f"&{array}[group + cmaj_min_i32 (l, live - 1)]"
    out.line(f"for (int l = 0; l < CMAJ_LANES; ++l) {out.use(lanes.load)} (cx, {instance}, &parked, l);")
    out.line("r = parked;")
    out.open("for (int frame = from; frame < to; ++frame)")
    for endpoint, row in rows.items():
        if endpoint.is_input:
            out.open("CMAJ_EVERY_LANE (l)")
            into_lane(
                code,
                _vectors(lanes, endpoint),
                port_type(endpoint),
                f"{row}[group + cmaj_min_i32 (l, live - 1)]",
            )
            out.close()
    out.line(f"{out.use(lanes.frame)} (cx, &{array}[group], sizeof ({array}[0]), live, &r);")
    for endpoint, row in rows.items():
        if endpoint.is_input:
            continue
        if port_type(endpoint) in FLOATS:
            out.line(f"CMAJ_STORE_LANES (&{row}[group], {_vectors(lanes, endpoint)[0]});")
        else:
            out.open("CMAJ_EVERY_LANE (l)")
            out_of_lane(code, _vectors(lanes, endpoint), port_type(endpoint), f"{row}[group + l]")
            out.close()
    out.close()
    out.line("parked = r;")
    out.line(f"for (int l = 0; l < live; ++l) {out.use(lanes.store)} (cx, &{array}[group + l], &parked, l);")
    out.close()


def _vectors(lanes: Lanes, endpoint: Endpoint) -> list[str]:
    return [f"r.{name}" for name in lanes.members[endpoint]]
