"""Works out variables, aliases, structs, enums, annotations and assertions."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace

from ..ir import code as ir
from ..ir.types import BOOL, VOID, Array, Bounded, Enumeration, Slice, Struct, Type, flattened
from ..limits import MAX_STRUCT_MEMBERS
from ..problems import CompileError, Stage
from ..source import Span
from ..syntax import tree
from . import construction, expressions, externals, folding, tables
from .meanings import Items, Meaning, Mistake, TypeRef, Value
from .scope import Definition, Module, Scope, StructOrigin, Template


class TypeAsValue(CompileError):
    """`let x = float;`"""


@dataclass(frozen=True, slots=True)
class Initialised:
    type: Type
    is_const: bool
    value: ir.Expr
    has_late_type: bool = False
    declared: TypeRef | None = None
    passes_for: Bounded | None = None

    @property
    def is_folded(self) -> bool:
        return self.is_const and isinstance(self.value, ir.Const | ir.Zero)


def initialised(scope: Scope, node: tree.Variable) -> Initialised:
    """The type and first value of a local or module variable."""
    if node.type is None:
        assert node.value
        meaning = expressions.evaluate(scope, node.value)
        if isinstance(meaning, TypeRef):
            hint = f"for its zero value write {meaning}(), and to name the type write 'using'"
            raise TypeAsValue(node.value.span, f"expected a value, but this is the type {meaning}", hint)
        value = expressions.without_idle_bounds(expressions.as_value(scope, meaning, node.value), node.value)
        _check_variable_type(TypeRef(value.type), node.span)
        return Initialised(value.type, node.is_let, value.expr, passes_for=value.passes_for)
    late_values = scope.world.evaluation.late_values
    declared = expressions.type_ref(scope, node.type)
    is_late = scope.world.evaluation.late_values != late_values
    _check_variable_type(declared, node.span)
    type_ = declared.type
    if node.value is None:
        return Initialised(type_, declared.is_const, folding.zero(type_), is_late, declared)
    given = expressions.operand(scope, node.value)
    if isinstance(type_, Slice):
        type_ = _type_for_slice(type_, given)
    expr = construction.initialise_from(scope, given, node.value, type_)
    return Initialised(type_, declared.is_const, expr, is_late, declared)


def _type_for_slice(declared: Slice, given: Value | Items) -> Type:
    """`T[] x = ...` is a fixed array when there is no variable for it to be a slice of."""
    if isinstance(given, Items):
        return Array(declared.element, len(given.node.items)) if given.node.items else declared
    if isinstance(given.type, Array) and not given.is_place:
        return Array(declared.element, given.type.size)
    return declared if isinstance(given.type, Array | Slice) else Array(declared.element, 1)


def _check_variable_type(declared: TypeRef, span: Span) -> None:
    if declared.is_reference:
        raise CompileError(span, "only a function's parameters can be references")
    if declared.type is VOID:
        raise CompileError(span, "a variable cannot be void")


def variable(module: Module, node: tree.Variable) -> Meaning:
    scope = module.scope()
    if node.is_external:
        assert node.type
        declared = expressions.type_ref(scope, node.type)
        _check_variable_type(declared, node.span)
        return externals.variable(scope, node, declared.type)
    try:
        first = initialised(scope, node)
    except TypeAsValue as error:
        # Its uses show which was meant, so their errors are the more telling ones and come first.
        module.unit.report(replace(error.problem, stage=Stage.STRUCTURE))
        return Mistake(f"'{node.name}', which was given a type as its value")
    annotation(module.scope(), node.annotation)
    module.symbols[node.name].has_late_type = first.has_late_type
    if not first.is_const and module.kind != "processor":
        message = f"a {module.kind} can only hold constants"
        hint = "declare it with 'let' or 'const', or move it into a processor"
        module.unit.error(node.span, message, hint, Stage.STRUCTURE)
    if first.is_folded:
        return Value(first.value, is_const=True, declared=first.declared)
    is_global = module.is_namespace or (module.kind == "graph" and not scope.effects.uses_instance)
    stored = ir.Variable(
        module.qualify(node.name) if is_global else node.name,
        first.type,
        ir.Storage.GLOBAL if is_global else ir.Storage.STATE,
        first.is_const,
        first.value if node.value else None,
    )
    definition = Definition(stored, module, scope.effects)
    return Value(ir.Load(first.type, stored), first.is_const, True, first.declared, definition)


def alias(scope: Scope, node: tree.Alias) -> Meaning:
    if node.kind != "using":
        return as_module(expressions.evaluate(scope, node.target), node.kind, node.target.span)
    target = expressions.type_ref(scope, node.target)
    if target.is_reference:
        raise CompileError(node.target.span, "an alias cannot be a reference")
    return target


def as_module(meaning: Meaning, kind: str, span: Span) -> Module | Template:
    if isinstance(meaning, Module | Template) and meaning.is_namespace == (kind == "namespace"):
        return meaning
    wanted = "a namespace" if kind == "namespace" else "a processor or graph"
    raise CompileError(
        span, f"expected {wanted}, but this is {expressions.describe(meaning)}", stage=Stage.NAMES
    )


def require_distinct(names: Iterable[tuple[str, Span]], module: Module) -> None:
    seen: dict[str, Span] = {}
    for name, span in names:
        if name in seen:
            module.unit.report(tables.duplicate(name, span, seen[name]))
        seen.setdefault(name, span)


def _type_name(module: Module, name: str) -> str:
    return f"{module.specialised_name}::{name}"


def struct(module: Module, node: tree.Struct) -> Meaning:
    scope = module.scope()
    require_distinct(((member.name, member.span) for member in node.members), module)
    members, const_members = [], set()
    for index, member in enumerate(node.members):
        assert member.type
        declared = expressions.type_ref(scope, member.type)
        if declared.is_reference or declared.type is VOID:
            raise CompileError(member.type.span, f"a struct cannot have a member of type {declared}")
        members.append((member.name, declared.type))
        if declared.is_const:
            const_members.add(index)
    inner = [flattened(type_.element if isinstance(type_, Slice) else type_)[0] for _, type_ in members]
    count = len(members) + sum(
        origin_of(scope, each).member_count for each in inner if isinstance(each, Struct)
    )
    if count > MAX_STRUCT_MEMBERS:
        raise CompileError(
            node.span, f"'{node.name}' holds {count} members in all, and the limit is {MAX_STRUCT_MEMBERS}"
        )
    type_ = Struct(_type_name(module, node.name), tuple(members))
    origins = [origin for origin in scope.world.structs.get(type_, ()) if not origin.module.unit.is_dropped]
    scope.world.structs[type_] = [*origins, StructOrigin(module, node.span, frozenset(const_members), count)]
    return TypeRef(type_)


def origin_of(scope: Scope, type_: Struct) -> StructOrigin:
    for origin in scope.world.structs[type_]:
        if not origin.module.unit.is_dropped:
            break
    return origin


def enum(module: Module, node: tree.Enum) -> Meaning:
    require_distinct(((item.text, item.span) for item in node.items), module)
    return TypeRef(Enumeration(_type_name(module, node.name), tuple(item.text for item in node.items)))


def annotation(scope: Scope, node: tree.Annotation) -> dict[str, ir.Const]:
    require_distinct(((key.text, key.span) for key, _ in node), scope.module)
    values = {}
    for key, value in node:
        given = expressions.constant(scope, value, f"the value of '{key.text}'") if value else None
        values[key.text] = given or ir.Const(BOOL, True)
    return values


def check_assertion(scope: Scope, node: tree.StaticAssert) -> None:
    if not expressions.constant_condition(scope, node.condition, "the condition of a static_assert"):
        raise CompileError(node.span, node.message or "this static_assert fails", stage=Stage.NAMES)


def check_assertions(module: Module) -> None:
    for member in module.template.members:
        if isinstance(member, tree.StaticAssert):
            with module.unit.recovering():
                check_assertion(module.scope(), member)
