"""Makes modules from templates. Equal arguments give the same module."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Hashable, Sequence
from fractions import Fraction
from functools import partial
from itertools import zip_longest
from typing import TYPE_CHECKING

from ..ir import code as ir
from ..limits import MAX_INSTANCES, MAX_SPECIALISATION_DEPTH
from ..problems import CompileError, Problem, Stage
from ..source import Span
from ..syntax import tree
from . import construction, declarations, expressions, externals, library, processors, tables
from .cells import Cell
from .meanings import Items, Meaning, TypeRef, Value
from .scope import Argument, Definition, Effects, Module, Scope, Template, World
from .units import Unit

if TYPE_CHECKING:
    from .hoists import Exposure

_LONGEST_ARGUMENT_NAME = 80
_FULL_RATE = Fraction(1)


class Runaway(Exception):
    """Specialisation that may never end. It stops the whole build: going on could take for ever."""

    def __init__(self, span: Span, message: str) -> None:
        super().__init__(message)
        self.problem = Problem(span, message)


def new_unit(
    world: World, creator: Unit | None, origin: Span | None, name: Span, forget: Callable[[], object]
) -> Unit:
    def forget_everywhere() -> None:
        world.units.discard(unit)
        forget()

    unit = Unit(creator, origin, name, forget_everywhere)
    world.units.add(unit)
    world.new_units += 1
    if unit.lineage[name] > MAX_SPECIALISATION_DEPTH:
        raise Runaway(name, f"this specialises itself more than {MAX_SPECIALISATION_DEPTH} levels deep")
    if world.new_units > MAX_INSTANCES:
        raise Runaway(name, f"the program needs more than {MAX_INSTANCES} specialisations")
    return unit


def module_of(scope: Scope, found: Module | Template, span: Span) -> Module:
    """A bare template stands for its instance with all default arguments."""
    if isinstance(found, Module):
        scope.unit.use(found.unit)
        return found
    return specialise(scope, found, (), span)


def specialise(scope: Scope, template: Template, given: Sequence[tree.Expr], span: Span) -> Module:
    return instance(scope.unit, template, bind(scope, template, given, span), span)


def instance(
    user: Unit | None,
    template: Template,
    arguments: tuple[Argument, ...],
    span: Span,
    ratio: Fraction = _FULL_RATE,
    exposures: tuple[Exposure, ...] = (),
) -> Module:
    key = (key_of(arguments), ratio, exposures) if arguments or not template.is_namespace else ()
    module = template.instances.get(key)
    if module is None:
        header, parent = template.header, template.parent
        # Only what has arguments can multiply, so only that counts towards the depth.
        creator = user if arguments or ratio != 1 else parent.unit if parent else None
        unit = new_unit(template.world, creator, span, header.span, lambda: template.instances.pop(key))
        spelled = header.name + (f"({', '.join(map(_spelling, arguments))})" if arguments else "")
        if parent and parent.name:
            spelled = f"{parent.specialised_name}::{spelled}"
        name = parent.qualify(header.name) if parent else header.name
        module = unit.module = template.instances[key] = Module(template, unit, name, spelled, arguments)
        if parent:
            unit.use(parent.unit)
        for argument in arguments:
            _depend_on(unit, argument.meaning)
        if not template.is_namespace:
            module.wiring = processors.new_wiring(module, ratio, exposures)
        tables.fill(module)
        if arguments and library.is_library(header.span):
            declarations.check_assertions(module)
    if user:
        user.use(module.unit)
    return module


def _depend_on(unit: Unit, meaning: Meaning | None) -> None:
    if isinstance(meaning, Module):
        unit.use(meaning.unit)
    elif isinstance(meaning, Template) and meaning.parent:
        unit.use(meaning.parent.unit)
    elif isinstance(meaning, Value) and meaning.definition:
        unit.use(meaning.definition.module.unit)


def key_of(arguments: Sequence[Argument]) -> Hashable:
    return tuple(map(_key, arguments))


def _key(argument: Argument) -> Hashable:
    meaning = argument.meaning
    if isinstance(meaning, Value):
        # `repr` tells 0.0 from -0.0 and makes NaN equal to itself.
        return meaning.definition or (meaning.type, repr(meaning.constant))
    return meaning


def _spelling(argument: Argument) -> str:
    meaning = argument.meaning if argument.is_final else None
    if isinstance(meaning, Value):
        text = meaning.definition.variable.name if meaning.definition else repr(meaning.constant)
    elif isinstance(meaning, Module):
        text = meaning.specialised_name
    elif isinstance(meaning, Template):
        text = meaning.parent.qualify(meaning.header.name) if meaning.parent else meaning.header.name
    else:
        text = str(meaning) if isinstance(meaning, TypeRef) else "..."
    if len(text) > _LONGEST_ARGUMENT_NAME:
        return f"{text[:20]}...{hashlib.sha256(text.encode(errors='replace')).hexdigest()[:12]}"
    return text


def bind(scope: Scope, template: Template, given: Sequence[tree.Expr], span: Span) -> tuple[Argument, ...]:
    header = template.header
    if not header.parameters and not given:
        return ()
    required = sum(parameter.default is None for parameter in header.parameters)
    if not required <= len(given) <= len(header.parameters):
        wanted = ", ".join(parameter.name for parameter in header.parameters) or "none"
        message = f"the {header.kind} '{header.name}' cannot take {len(given)} arguments"
        if not given:
            message = f"the {header.kind} '{header.name}' needs arguments"
        raise CompileError(span, message, f"its parameters are: {wanted}", Stage.NAMES)
    assert template.parent, "only the root has no parent, and it has no parameters"
    outside = Scope(scope.world, template.parent, scope.unit, Effects())
    raw = [
        Argument(
            _given(scope, node, parameter) if node else None, node.span if node else span, is_final=False
        )
        for parameter, node in zip_longest(header.parameters, given)
    ]
    # A parameter's type or default may use any other parameter, so each is a cell.
    inside = _inner_names(template)
    for parameter, argument in zip(header.parameters, raw, strict=True):
        if _mentioned(parameter, argument.meaning is None) & inside:
            inside.add(parameter.name)
        else:
            compute = partial(_checked, outside, parameter, argument)
            outside.names[parameter.name] = Cell(parameter.name, parameter.span, scope.unit, compute)
    return tuple(
        Argument(cell.get(scope.world.evaluation), argument.span, is_final=True)
        if (cell := outside.names.get(parameter.name))
        else argument
        for parameter, argument in zip(header.parameters, raw, strict=True)
    )


def bind_main(scope: Scope, template: Template) -> tuple[Argument, ...]:
    """The host gives the main processor its arguments, as externals."""
    assert template.parent
    outside = Scope(scope.world, template.parent, scope.unit, Effects())
    arguments = []
    for parameter in template.header.parameters:
        if parameter.type is None:
            message = "the main processor can only take values as parameters"
            raise CompileError(parameter.span, message, stage=Stage.INTERFACE)
        name = f"{template.parent.qualify(template.header.name)}::{parameter.name}"
        value = externals.main_parameter(
            outside, name, parameter, expressions.type_of(outside, parameter.type)
        )
        cell: Cell[Meaning] = Cell(parameter.name, parameter.span, scope.unit, None)
        outside.names[parameter.name] = cell.set(value)
        arguments.append(Argument(value, parameter.span, is_final=True))
    return tuple(arguments)


def _given(scope: Scope, node: tree.Expr, parameter: tree.ModuleParameter) -> Meaning:
    own = Scope(scope.world, scope.module, scope.unit, Effects(), scope)
    meaning = expressions.evaluate(own, node)
    if parameter.kind != "value" or isinstance(meaning, Items):
        return meaning
    return _settled(own, expressions.as_value(own, meaning, node), parameter, node.span)


def _settled(scope: Scope, value: Value, parameter: tree.ModuleParameter, span: Span) -> Value:
    """A constant, or else a value that the whole program can compute once at start-up."""
    if value.definition and value.definition.variable.storage is not ir.Storage.STATE:
        return value
    if isinstance(value.expr, ir.Const | ir.Zero):
        return Value(value.expr, is_const=True)
    if scope.effects.uses_instance or (scope.parent and scope.parent.routine):
        raise CompileError(span, f"the argument for '{parameter.name}' must be a constant")
    variable = ir.Variable(
        scope.module.qualify(parameter.name), value.type, ir.Storage.GLOBAL, True, value.expr
    )
    definition = Definition(variable, scope.module, scope.effects)
    return Value(ir.Load(value.type, variable), is_const=True, is_place=True, definition=definition)


def _inner_names(template: Template) -> set[str]:
    """A parameter that uses one of these can only be checked once the module exists."""
    kinds = tree.Struct | tree.Enum | tree.Alias | tree.Variable
    return {member.name for member in template.members if isinstance(member, kinds)}


def _mentioned(parameter: tree.ModuleParameter, takes_default: bool) -> set[str]:
    written = [part for part in (parameter.type, parameter.default if takes_default else None) if part]
    parts = [part for expr in written for part in tree.parts(expr)]
    after_base = {part.name for part in parts if isinstance(part, tree.Dot | tree.Qualified)}
    return {part.text for part in parts if isinstance(part, tree.Name) and part not in after_base}


def parameter_meaning(module: Module, parameter: tree.ModuleParameter, argument: Argument) -> Meaning:
    if argument.is_final and argument.meaning:
        return argument.meaning
    return _checked(module.scope(), parameter, argument)


def _checked(scope: Scope, parameter: tree.ModuleParameter, argument: Argument) -> Meaning:
    meaning, span = argument.meaning, argument.span
    if meaning is None:
        assert parameter.default
        meaning, span = _given(scope, parameter.default, parameter), parameter.default.span
    if parameter.type is None and parameter.kind != "using":
        return declarations.as_module(meaning, parameter.kind, span)
    declared = (
        expressions.type_ref(scope, parameter.type) if parameter.type else expressions.as_type(meaning, span)
    )
    if declared.is_reference:
        raise CompileError(parameter.span, "a specialisation parameter cannot be a reference")
    if parameter.type is None:
        return declared
    own = Scope(scope.world, scope.module, scope.unit, Effects())
    assert isinstance(meaning, Value | Items)
    if isinstance(meaning, Value) and meaning.definition:
        if meaning.type == declared.type:
            return meaning
        own.effects.definitions[meaning.definition] = None
    expr = construction.initialise(own, meaning, declared.type, span, fills_struct=True)
    if isinstance(meaning, Items):
        own.effects = meaning.scope.effects
    return _settled(own, Value(expr), parameter, span)
