"""Cuts a frame's tasks into stages.

Neighbouring nodes share a stage while their state fits in registers: a filter spends most of a frame
waiting for its last result, and others can use that time. But a long chain of nodes is slower in one
loop than in several, because the processor can then look no further ahead than one frame.
"""

from __future__ import annotations

from dataclasses import dataclass, field

from .tasks import Kind, Task, Wire

# A few more values than a processor has registers: those that spill cost less than another stage.
_REGISTERS_PER_STAGE = 64
# IR nodes. Smaller functions compile faster, and stay in the processor's cache of decoded operations.
_MAX_STAGE_SIZE = 2500


@dataclass(eq=False, slots=True)
class Stage:
    tasks: list[Task] = field(default_factory=list)
    kind: Kind | None = None
    registers: int = 0
    size: int = 0

    @property
    def sends_events(self) -> bool:
        return any(task.sends_events for task in self.tasks)


def cut(tasks: list[Task]) -> list[Stage]:
    free, bound = _free_of_lockstep(tasks)
    stages = [Stage()]
    # A node's inputs are best summed in the node's own stage.
    waiting: list[Task] = []
    for task in free:
        if task.kind is None:
            waiting += [task] if task.statements or task.writes else []
            continue
        registers = task.leaf.registers.count if task.leaf and task.leaf.registers else 0
        if task.kind == "array":
            _append(stages, waiting)
            stages.append(Stage(kind="array"))
            waiting = []
        elif not _fits(stages[-1], task.kind, registers, task.size):
            stages.append(Stage())
        stage = stages[-1]
        stage.tasks += [*waiting, task]
        stage.kind = task.kind
        stage.registers += registers
        stage.size += task.size
        waiting = []
    if bound:
        # These cannot be cut, and mostly wait on their own results, so they take the last stage for company.
        if not _fits(stages[-1], "plain", registers=0, size=0):
            stages.append(Stage())
        stages[-1].tasks += [*waiting, *bound]
        stages[-1].kind = "plain"
    else:
        _append(stages, waiting)
    return [stage for stage in stages if stage.tasks]


def _free_of_lockstep(tasks: list[Task]) -> tuple[list[Task], list[Task]]:
    """Those that can run ahead of every node which sends in each frame, and the rest."""
    free: list[Task] = []
    bound: list[Task] = []
    late: set[Wire] = set()
    for task in tasks:
        sites = [task.leaf, *(wire.site for wire in (*task.reads, *task.writes))]
        is_reached = any(site and site.gets_events for site in sites) or not late.isdisjoint(task.reads)
        if task.in_lockstep and (task.sends_events or is_reached):
            bound.append(task)
            late.update(task.writes)
        else:
            free.append(task)
    return free, bound


def _fits(stage: Stage, kind: Kind, registers: int, size: int) -> bool:
    return not stage.tasks or (
        stage.kind in (None, kind)
        and not stage.sends_events
        and stage.registers + registers <= _REGISTERS_PER_STAGE
        and stage.size + size <= _MAX_STAGE_SIZE
    )


def _append(stages: list[Stage], tasks: list[Task]) -> None:
    last = stages[-1]
    if last.kind == "array" or (last.tasks and last.sends_events):
        stages.append(Stage())
    stages[-1].tasks += tasks
