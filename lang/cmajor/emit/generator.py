"""A checked program to one C file and its description."""

from __future__ import annotations

from ..description import Description, Generated, NativeInfo, Tier
from ..ir.program import External, Program
from ..lower.functions import Functions
from ..lower.processors import Processors
from ..source import Span
from .definition import Definition, in_order
from .describe import describe_endpoints, describe_nodes
from .entry import entry_points
from .instance import Instance
from .library import Library
from .process import frame_by_frame
from .state import State, build_state


def _sends_between_frames(library: Library, instance: Instance) -> bool:
    """Whether any handler can be run by the program's own frames, and so perhaps very often."""
    frame = instance.unit.frame
    children = dict.fromkeys(instance.children.values())
    return bool(frame and library.functions.effects(frame).sends_events) or any(
        _sends_between_frames(library, each) for each in children
    )


class Generator:
    """Keep one alive between builds: it redoes only the functions and processors that are new."""

    def __init__(self) -> None:
        functions = Functions()
        processors = Processors(functions)
        self._libraries: dict[Tier, Library] = {
            "quick": Library(functions, processors, uses_simd=False),
            "optimised": Library(functions, processors, uses_simd=True),
        }

    def _in_stages(self, library: Library, state: State) -> Definition | None:
        # A save waits for the quick tier, which should not have to import the optimiser.
        from .blocks.process import in_stages

        return in_stages(library, state)

    def generate(self, program: Program, tier: Tier) -> Generated:
        library, main = self._libraries[tier], program.main
        library.begin(program.globals, program.externals, main.span)
        state = build_state(library, program)
        process = self._in_stages(library, state) if tier == "optimised" else None
        definitions = in_order(
            [state.struct, *entry_points(library, state), process or frame_by_frame(library, state)]
        )

        externals: list[External] = []
        natives: list[NativeInfo] = []
        strings: list[tuple[int, str]] = []
        loops: list[Span] = []
        numbers: list[str] = []
        for each in definitions:
            if isinstance(each.subject, External):
                numbers.append(f"enum {{ {each.name} = {len(externals)} }};\n")
                externals.append(each.subject)
            elif isinstance(each.subject, NativeInfo):
                numbers.append(f"enum {{ {each.name} = {len(natives)} }};\n")
                natives.append(each.subject)
            elif each.subject is not None:
                strings.append((int(each.name), each.subject))
            elif each.loops:
                numbers.append(f"enum {{ {each.name}_loops = {len(loops)} }};\n")
                loops += each.loops

        handlers = "static inline" if _sends_between_frames(library, state.main) else "CMAJ_COLD"
        head = f'#include "language/prelude.h"\n\n#define CMAJ_HANDLER {handlers}\n'
        pieces = [head, "".join(numbers), *(each.text for each in definitions)]
        description = Description(
            main_processor=main.name,
            location=main.span.locate(),
            latency=main.latency,
            endpoints=describe_endpoints(main),
            layout=state.layout,
            nodes=tuple(describe_nodes(main)),
            externals=tuple(externals),
            natives=tuple(natives),
            strings=tuple(strings),
            loops=tuple(span.locate() for span in loops),
        )
        return Generated("\n".join(filter(None, pieces)), description)
