"""Fills a new module's table of names. Nothing is worked out here; each name gets a cell."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import get_args

from ..problems import Problem, Stage, note
from ..source import Span
from ..syntax import tree
from . import declarations, endpoints, functions, library, nodes, specialisation
from .cells import Cell, CellKind
from .meanings import Meaning
from .scope import FunctionSymbol, Module, Overloads, Template

Named = tree.Endpoint | tree.Variable | tree.Node | tree.Struct | tree.Enum | tree.Alias | tree.Function
# When two declarations share a name, the one of the later kind is blamed.
_KIND_ORDER = {kind: rank for rank, kind in enumerate(get_args(Named))}


def group_modules(members: Iterable[tree.Member]) -> list[list[tree.Module]]:
    """The modules among `members`, with plain namespaces of one name gathered together."""
    groups: list[list[tree.Module]] = []
    open_namespaces: dict[str, list[tree.Module]] = {}
    for member in members:
        if isinstance(member, tree.Module):
            header = member.header
            merges = header.kind == "namespace" and not header.parameters
            if merges and header.name in open_namespaces:
                open_namespaces[header.name].append(member)
                continue
            groups.append([member])
            if merges:
                open_namespaces[header.name] = groups[-1]
    return groups


def merged_members(parts: Sequence[tree.Module]) -> tuple[tree.Member, ...]:
    return tuple(member for part in parts for member in part.members)


def fill(module: Module) -> None:
    template = module.template
    if template.parent is None and template.world.std and not extends_std(template.members):
        _declare(module, "std", library.SPAN, partial(_known, template.world.std))
    if template.header is library.HEADER and not template.members:
        for name in library.namespace_names():
            _declare(module, name, library.SPAN, partial(_library_template, module, name))
    for parameter, argument in zip(template.header.parameters, module.arguments, strict=True):
        compute = partial(specialisation.parameter_meaning, module, parameter, argument)
        _declare(module, parameter.name, parameter.span, compute, "variable" if parameter.type else "other")
    for parts in group_modules(template.members):
        header = parts[0].header
        if header.name not in module.symbols:
            child = module.templates[header.name] = Template(
                header, merged_members(parts), module, template.world
            )
            _declare(module, header.name, header.span, partial(_known, child))
    for member in _named(template.members):
        _declare_member(module, member)


def _named(members: Sequence[tree.Member]) -> list[Named]:
    named = [member for member in members if isinstance(member, Named)]
    named += [each for member in named if isinstance(member, tree.Struct) for each in member.functions]
    return sorted(named, key=lambda member: _KIND_ORDER[type(member)])


def duplicates(
    header: tree.Header, members: Sequence[tree.Member], taken: dict[str, Span]
) -> Iterator[Problem]:
    """Names declared twice, here or in any module inside, whether or not that is ever specialised."""
    groups = group_modules(members)
    declared: list[tree.ModuleParameter | tree.Header | Named] = [
        *header.parameters,
        *(parts[0].header for parts in groups),
        *_named(members),
    ]
    for each in declared:
        # Functions may share a name with each other, and a handler shares its endpoint's.
        if each.name in taken and not (isinstance(each, tree.Function) and each.is_handler):
            yield duplicate(each.name, each.span, taken[each.name])
        elif not isinstance(each, tree.Function):
            taken[each.name] = each.span
    for parts in groups:
        yield from duplicates(parts[0].header, merged_members(parts), {})


def extends_std(members: Iterable[tree.Member]) -> bool:
    return any(
        isinstance(member, tree.Module) and (member.header.name, member.header.kind) == ("std", "namespace")
        for member in members
    )


def _known(meaning: Meaning) -> Meaning:
    return meaning


def _library_template(std: Module, name: str) -> Meaning:
    parts = library.declarations(name)
    return Template(parts[0].header, merged_members(parts), std, std.template.world)


def _declare_member(module: Module, member: Named) -> None:
    if isinstance(member, tree.Function):
        _declare_function(module, member)
    elif isinstance(member, tree.Variable):
        _declare(
            module,
            member.name,
            member.span,
            partial(declarations.variable, module, member),
            "variable" if member.value else "bare variable",
        )
    elif isinstance(member, tree.Endpoint):
        _declare(module, member.name, member.span, partial(endpoints.declare, module, member), "endpoint")
    elif isinstance(member, tree.Node):
        _declare(module, member.name, member.span, partial(nodes.declare, module, member), "node")
    elif isinstance(member, tree.Struct):
        _declare(module, member.name, member.span, partial(declarations.struct, module, member), "struct")
    elif isinstance(member, tree.Enum):
        _declare(module, member.name, member.span, partial(declarations.enum, module, member), "enum")
    else:
        kind: CellKind = "synonym" if isinstance(member.target, tree.Name | tree.Qualified) else "type"
        _declare(module, member.name, member.span, lambda: declarations.alias(module.scope(), member), kind)


def _declare_function(module: Module, declaration: tree.Function) -> None:
    name = declaration.name
    routine = Cell(name, declaration.span, module.unit, partial(functions.plain_routine, module, declaration))
    if name not in module.functions:
        module.functions[name] = Overloads(name, [])
    module.functions[name].functions.append(FunctionSymbol(declaration, module, routine))


def _declare(
    module: Module, name: str, span: Span, compute: Callable[[], Meaning], kind: CellKind = "other"
) -> None:
    if name not in module.symbols:
        module.symbols[name] = Cell(name, span, module.unit, compute, kind)


def duplicate(name: str, span: Span, earlier: Span) -> Problem:
    notes = () if library.is_library(earlier) else (note(earlier, f"the other '{name}' is here"),)
    return Problem(span, f"the name '{name}' is already taken", stage=Stage.DUPLICATES, notes=notes)
