"""No recursion, and so a known stack size."""

from __future__ import annotations

from collections.abc import Sequence

from ..ir.layout import round_up, size_of
from ..problems import CompileError, Stage
from .scope import Routine

_BYTES_PER_CALL = 16


def check(routines: Sequence[Routine], max_stack_size: int) -> None:
    sizes: dict[Routine, int] = {}
    path: list[Routine] = []
    on_path: set[Routine] = set()

    def stack_size(routine: Routine) -> int:
        if routine in on_path:
            route = " -> ".join(each.function.name for each in [*path[path.index(routine) :], routine])
            message = f"'{routine.function.name}' calls itself, and recursion is not allowed"
            raise CompileError(routine.declaration.span, message, route, Stage.STRUCTURE)
        if routine not in sizes:
            path.append(routine)
            on_path.add(routine)
            deepest = max([stack_size(called) for called, _ in routine.effects.calls], default=0)
            on_path.remove(path.pop())
            own = sum([round_up(size_of(variable.type), 8) for variable in routine.effects.locals])
            sizes[routine] = _BYTES_PER_CALL + own + deepest
        return sizes[routine]

    hungriest = max(routines, key=stack_size, default=None)
    if hungriest and sizes[hungriest] > max_stack_size:
        needed, allowed = (f"{size / 1024:.1f} KB" for size in (sizes[hungriest], max_stack_size))
        message = f"'{hungriest.function.name}' needs {needed} of stack, and the limit is {allowed}"
        hint = "make large arrays state variables of the processor, and pass them by reference"
        raise CompileError(hungriest.declaration.span, message, hint, Stage.STRUCTURE)
