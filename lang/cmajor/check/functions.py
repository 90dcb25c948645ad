"""Checks a function: its signature when it is first considered, its body when it is first wanted."""

from __future__ import annotations

from ..ir import code as ir
from ..ir.types import BOOL, FLOATS, INTEGERS, VOID, Slice, Type, lane_type, without_single_lane
from ..problems import CompileError, Stage, note
from ..source import Span
from ..syntax import tree
from . import declarations, expressions, flow, generics, library, names, statements
from .meanings import TypeRef, Value
from .scope import FunctionSymbol, Module, Overloads, Routine, Scope, World


def plain_routine(module: Module, declaration: tree.Function) -> Routine:
    return signature(module.scope(), declaration)


def signature(outer: Scope, declaration: tree.Function) -> Routine:
    """A parameter's type, and the result's, may use the types of the parameters before it."""
    scope = outer.inner()
    parameters, variables = [], []
    for node in declaration.parameters:
        assert node.type
        declared = expressions.type_ref(scope, node.type)
        if declared.type is VOID:
            raise CompileError(node.span, "a parameter cannot be void")
        storage = ir.Storage.REFERENCE if declared.is_reference else ir.Storage.LOCAL
        variable = ir.Variable(node.name, declared.type, storage, declared.is_const)
        value = Value(ir.Load(declared.type, variable), declared.is_const, True, declared)
        names.declare_local(scope, node.name, node.span).set(value)
        parameters.append(declared)
        variables.append(variable)
    result = expressions.type_ref(scope, declaration.result)
    is_const = isinstance(declaration.result, tree.ConstType) and not isinstance(result.type, Slice)
    if result.is_reference or is_const:
        raise CompileError(tree.first_span(declaration.result), f"a function cannot return {result}")
    module = scope.module
    function = ir.Function(
        declaration.name,
        module.name,
        tuple(variables),
        result.type,
        declaration.span,
        in_processor=not module.is_namespace,
        is_native=declaration.body is None,
    )
    if function.is_native:
        _check_native(declaration, function)
    is_intrinsic = library.is_library(declaration.span) and any(
        key.text == "intrinsic" for key, _ in declaration.annotation
    )
    scope.routine = Routine(declaration, scope, tuple(parameters), function, is_intrinsic)
    return scope.routine


def _check_native(declaration: tree.Function, function: ir.Function) -> None:
    def is_simple(type_: Type) -> bool:
        return type_ is BOOL or type_ in INTEGERS or type_ in FLOATS

    if function.result is not VOID and not is_simple(function.result):
        raise CompileError(declaration.result.span, f"an external function cannot return {function.result}")
    for node, parameter in zip(declaration.parameters, function.parameters, strict=True):
        type_ = parameter.type
        if not is_simple(lane_type(type_.element) if isinstance(type_, Slice) else type_):
            hint = "it can take numbers, bools and slices of them"
            raise CompileError(node.span, f"an external function cannot take {type_}", hint)


def want(routine: Routine, span: Span) -> None:
    """Sees to it that the body gets checked. A generic's is checked now, to blame the call at `span`."""
    unit = routine.scope.unit
    if not routine.is_wanted:
        routine.is_wanted = True
        unit.routines.append(routine)
        if not routine.declaration.wildcards:
            routine.scope.world.unchecked.append(routine)
            return
        check_body(routine)
        routine.failure = tuple(problem for problem in unit.problems if problem.severity == "error")
        unit.problems = [problem for problem in unit.problems if problem.severity != "error"]
    if routine.failure:
        written = f"{routine.function.name} ({', '.join(str(each.type) for each in routine.parameters)})"
        raise generics.failed_call(written, routine.failure, span)


def check_body(routine: Routine) -> None:
    declaration, scope, function = routine.declaration, routine.scope, routine.function
    if declaration.body is None:
        return
    scope.effects.locals += [each for each in function.parameters if each.storage is ir.Storage.LOCAL]
    function.body, is_whole = statements.sequence(scope, declaration.body.statements)
    if (
        is_whole
        and function.result is not VOID
        and not routine.is_intrinsic
        and flow.can_finish(function.body)
    ):
        message = f"'{function.name}' can reach its end without returning a value"
        scope.unit.error(declaration.span, message, stage=Stage.STRUCTURE)


def check_all(module: Module, overloads: Overloads) -> None:
    """Checks functions of the user's, whether or not anything calls them."""
    seen: dict[tuple[Type, ...], list[Routine]] = {}
    for symbol in overloads.functions:
        declaration = symbol.declaration
        with module.unit.recovering():
            _check_placement(module, symbol)
            if not declaration.wildcards:
                declarations.annotation(module.scope(), declaration.annotation)
            if declaration.wildcards:
                declarations.require_distinct(
                    ((name.text, name.span) for name in declaration.wildcards), module
                )
                continue
            routine = symbol.routine.get(module.template.world.evaluation)
            types = tuple(without_single_lane(parameter.type) for parameter in routine.parameters)
            if twin := next((each for each in seen.get(types, ()) if _is_twin(each, routine)), None):
                message = f"'{declaration.name}' is already defined with these parameters"
                notes = (note(twin.declaration.span, "the other one is here"),)
                raise CompileError(declaration.span, message, stage=Stage.DUPLICATES, notes=notes)
            seen.setdefault(types, []).append(routine)
            if not library.is_library(declaration.span):
                want(routine, declaration.span)


def _is_twin(first: Routine, second: Routine) -> bool:
    """Of functions with the same parameter types, only `T&` and `const T&` can be told apart."""
    pairs = zip(first.parameters, second.parameters, strict=True)
    return not any(a.is_reference and b.is_reference and a.is_const != b.is_const for a, b in pairs)


def is_entry(symbol: FunctionSymbol) -> bool:
    """`main` or `init`. A struct's member function may have either name."""
    declaration = symbol.declaration
    is_member = bool(declaration.parameters) and declaration.parameters[0].name == "this"
    return declaration.name in ("main", "init") and not is_member


def _check_placement(module: Module, symbol: FunctionSymbol) -> None:
    declaration = symbol.declaration
    if not is_entry(symbol):
        return
    if module.kind != "processor":
        raise CompileError(
            declaration.span, f"only a processor can have a function called '{declaration.name}'"
        )
    if declaration.parameters or declaration.wildcards or not _returns_void(module, declaration):
        raise CompileError(
            declaration.span, f"'{declaration.name}' must be declared as void {declaration.name}()"
        )


def _returns_void(module: Module, declaration: tree.Function) -> bool:
    return expressions.type_ref(module.scope(), declaration.result) == TypeRef(VOID)


def parameterless(module: Module, name: str) -> Routine | None:
    """A function that is run from outside its processor: `main`, `init` or `reset`."""
    for symbol in module.functions[name].functions if name in module.functions else ():
        declaration = symbol.declaration
        if not declaration.parameters and not declaration.wildcards and not declaration.is_handler:
            routine = symbol.routine.get(module.template.world.evaluation)
            want(routine, declaration.span)
            return routine
    return None


def check_waiting_bodies(world: World) -> None:
    while world.unchecked:
        batch, world.unchecked = world.unchecked, []
        for routine in batch:
            check_body(routine)
