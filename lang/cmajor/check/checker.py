"""Runs one build's checks.

The text is parsed, the units that an edit touched are dropped, and then all of the user's code is
visited. Whatever is still checked from the last build costs nothing; the library is checked only
as far as the user's code reaches into it.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from ...diagnostics import Diagnostic
from ..ir.program import Processor, Program
from ..limits import MAX_DIAGNOSTICS
from ..problems import Problem, note
from ..settings import Externals, Settings
from ..source import Source
from ..syntax import tree
from ..syntax.parser import FileParser
from . import (
    callgraph,
    completion,
    edits,
    endpoints,
    library,
    lifetimes,
    specialisation,
    tables,
    toplevel,
    usage,
)
from .scope import Module, Template, World
from .units import Unit

_ROOT = tree.Header(library.SPAN, "", "namespace")
# Units that the program has stopped using are kept up to this many, since it may soon use them again.
_SPARE_UNITS = 1000

Outcome = tuple[Program | None, tuple[Diagnostic, ...]]


class Checker:
    def __init__(self) -> None:
        self._parsers: dict[tuple[str, int], FileParser] = {}
        self._root: Template | None = None

    def check(
        self, sources: Sequence[Source], settings: Settings, externals: Externals, interface_only: bool
    ) -> Outcome:
        members, problems = self._parse(sources)
        if not problems:
            problems += tables.duplicates(
                _ROOT, members, {} if tables.extends_std(members) else {"std": library.SPAN}
            )
        if problems:
            return None, _listed(problems)
        # Until this build ends well, nothing half-checked may be seen by the next one.
        root, self._root = self._root, None
        if root is None or root.world.settings != settings or interface_only or tables.extends_std(members):
            root = _new_root(settings, members)
        root.world.externals, root.world.new_units = externals, 0
        for unit in list(root.world.units):
            if not all(answer.still_holds(externals) for answer in unit.external_answers):
                unit.drop()
        edits.apply(root, _ROOT, members if root.world.std else (library.whole(), *members))
        build = _Build(root)
        try:
            program = build.interface() if interface_only else build.whole()
        except specialisation.Runaway as runaway:
            return None, _listed([runaway.problem])
        except RecursionError:
            return None, _listed(
                [Problem(None, "the program's declarations depend on each other too deeply")]
            )
        diagnostics = _listed(build.problems())
        if not interface_only and root.world.std:
            build.drop_failed_and_spare_units()
            self._root = root
        return None if any(each.severity == "error" for each in diagnostics) else program, diagnostics

    def _parse(self, sources: Sequence[Source]) -> tuple[tuple[tree.Member, ...], list[Problem]]:
        seen: Counter[str] = Counter()
        parsers, files = {}, []
        for source in sources:
            key = (source.name, seen[source.name])
            seen[source.name] += 1
            parsers[key] = self._parsers.get(key) or FileParser()
            files.append(parsers[key].parse(source))
        self._parsers = parsers
        return tuple(each for file in files for each in file.members), [
            each for file in files for each in file.problems
        ]


def _new_root(settings: Settings, members: tuple[tree.Member, ...]) -> Template:
    """`std` has a root of its own so that it outlives edits, unless the user's code adds to it."""
    world = World(settings)
    if not tables.extends_std(members):
        library_root = specialisation.instance(
            None, Template(_ROOT, (tree.Module(library.HEADER, ()),), None, world), (), library.SPAN
        )
        world.std = library_root.templates["std"]
    return Template(_ROOT, (), None, world)


class _Build:
    def __init__(self, root: Template) -> None:
        self._world = root.world
        self._root = specialisation.instance(None, root, (), library.SPAN)
        # What is asked afresh in every build hangs from this unit, so that no module depends on it.
        self._unit = Unit(None, None, library.SPAN, lambda: None)
        self._unit.use(self._root.unit)

    def _main(self) -> Module | None:
        with self._unit.recovering():
            template = toplevel.choose(self._unit, self._root, self._world.settings.main_processor)
            scope = replace(self._root.scope(), unit=self._unit)
            arguments = specialisation.bind_main(scope, template)
            return specialisation.instance(self._unit, template, arguments, template.header.span)
        return None

    def interface(self) -> Program | None:
        main = self._main()
        with self._unit.recovering():
            if main and main.wiring:
                processor: Processor = replace(main.wiring.processor, is_graph=True)
                processor.endpoints = tuple(endpoints.all_of(main))
                return Program(processor)
        return None

    def whole(self) -> Program | None:
        self._complete_tree(self._root)
        main = self._main()
        while unfinished := [
            unit.module for unit in self._unit.reachable() if unit.module and not unit.module.is_complete
        ]:
            for module in unfinished:
                self._complete_tree(module)
        units = self._unit.reachable()
        with self._unit.recovering():
            self._check_code(units)
            if main and main.wiring and not any(unit.has_failed for unit in units):
                toplevel.check_endpoints(main.scope(), main.wiring.processor.endpoints)
                return toplevel.program(main)
        return None

    def _complete_tree(self, module: Module) -> None:
        """Checks a module and each module inside it that needs no arguments."""
        completion.complete(module)
        for template in module.templates.values() if completion.has_users_code(module) else ():
            if not template.header.parameters and (
                template.is_namespace or not library.is_library(template.header.span)
            ):
                self._complete_tree(specialisation.instance(self._unit, template, (), template.header.span))

    def _check_code(self, units: Sequence[Unit]) -> None:
        routines = [routine for unit in units for routine in unit.routines if not routine.is_intrinsic]
        for routine in routines:
            function = routine.function
            if function.is_native and not self._world.externals.has_native(
                f"{function.scope}::{function.name}"
            ):
                hint = "only a program that embeds the patch, through the Python API, can supply one"
                self._unit.error(
                    function.span, f"nothing supplies the external function '{function.name}'", hint
                )
        if any(routine.effects.failures for routine in routines):
            return
        callgraph.check(routines, self._world.settings.max_stack_size)
        run_by_mains = usage.run_by_mains(routines)
        for routine in routines:
            with self._unit.recovering():
                usage.check_routine(routine, routine.effects in run_by_mains)
        lifetimes.check([routine.effects for routine in routines])

    def problems(self) -> list[Problem]:
        return [_in_users_code(problem, unit) for unit in self._unit.reachable() for problem in unit.problems]

    def drop_failed_and_spare_units(self) -> None:
        in_use = set(self._unit.reachable())
        if self._world.std and self._world.std.parent:
            in_use.add(self._world.std.parent.unit)
        is_crowded = len(self._world.units) - len(in_use) > _SPARE_UNITS
        for unit in list(self._world.units):
            if unit.has_failed or (is_crowded and unit not in in_use):
                unit.drop()
        self._unit.drop()


def _in_users_code(problem: Problem, unit: Unit) -> Problem:
    """An error inside the library is the fault of the code that specialised it."""
    origin = unit.origin
    if problem.span and library.is_library(problem.span) and origin and not library.is_library(origin):
        return replace(problem, span=origin, notes=(note(problem.span, "in the library, here"),))
    return problem


def _listed(problems: Sequence[Problem]) -> tuple[Diagnostic, ...]:
    """Errors by stage, then warnings. Instances of one template may repeat a problem; it is listed once."""
    ordered = sorted(
        problems, key=lambda problem: (problem.severity != "error", problem.stage, problem.number)
    )
    groups = dict.fromkeys(tuple(problem.diagnostics()) for problem in ordered[: 20 * MAX_DIAGNOSTICS])
    return tuple(diagnostic for group in list(groups)[:MAX_DIAGNOSTICS] for diagnostic in group)
