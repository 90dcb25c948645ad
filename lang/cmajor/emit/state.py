"""The whole state block: the context, the globals, the ramps and the main processor."""

from __future__ import annotations

from dataclasses import dataclass, replace

from ..description import StateField, StateLayout
from ..ir.code import Variable
from ..ir.layout import POINTER_SIZE
from ..ir.program import Endpoint, Program
from ..ir.types import FLOATS, INT32, Struct
from .definition import Definition
from .instance import CACHE_LINE, Instance, StructBuilder
from .library import Library

# The size of `cmaj_context` in csrc/language/context.h.
_CONTEXT_SIZE = 48


@dataclass(frozen=True, slots=True)
class State:
    struct: Definition
    layout: StateLayout
    main: Instance
    # The function that computes each global, in the order that they must run.
    initialisers: tuple[Definition, ...]
    ramps: dict[Endpoint, str]


def build_state(library: Library, program: Program) -> State:
    main = library.instance(program.main)
    builder = StructBuilder(library.types)
    builder.add("context", "cmaj_context context", _CONTEXT_SIZE, POINTER_SIZE)

    globals_: dict[str, tuple[Variable, Definition]] = {}
    for variable in program.globals:
        initialiser = library.initialiser(variable)
        globals_.setdefault(initialiser.name, (variable, initialiser))
    for name, (variable, _) in globals_.items():
        builder.add_value(variable, f"{name}_value", variable.type)

    ramped = [
        each for each in main.ports if each.is_input and each.kind == "value" and each.types[0] in FLOATS
    ]
    ramps = {each: f"{main.names[each]}ramp" for each in ramped}
    for endpoint, name in ramps.items():
        builder.add_value(endpoint, name, _ramp_type(endpoint))
    builder.add_instances("main", "main", main, None)
    members = builder.finish(fixed=1)
    offsets = builder.offsets

    start = offsets["main"]
    inner = main.layout_holding([each for each in main.ports if each.kind == "value"])
    fields = [
        *(replace(field, offset=start + field.offset) for field in inner.fields),
        *(StateField((), f"{each.name}.ramp", "endpoint", _ramp_type(each), offsets[each]) for each in ramps),
        *(StateField((), each.name, "constant", each.type, offsets[each]) for each, _ in globals_.values()),
    ]
    nodes = (replace(node, offset=start + node.offset) for node in inner.nodes)
    assert builder.alignment <= CACHE_LINE
    text = (
        f"typedef struct cmaj_state\n{{\n{members}}} cmaj_state;\n\nCMAJ_CHECK_STATE_SIZE ({builder.size})\n"
    )
    return State(
        Definition("cmaj_state", text, tuple(builder.needs)),
        StateLayout(builder.size, tuple(fields), tuple(nodes)),
        main,
        tuple(initialiser for _, initialiser in globals_.values()),
        ramps,
    )


def _ramp_type(endpoint: Endpoint) -> Struct:
    return Struct("Ramp", (("step", endpoint.types[0]), ("remaining", INT32)))
