"""Finds what a name stands for."""

from __future__ import annotations

from collections.abc import Iterator

from ..ir import code as ir
from ..ir.types import FLOAT32, FLOAT64, Enumeration, Struct
from ..problems import CompileError, Stage
from ..source import Span
from ..syntax import tree
from . import declarations, endpoints, expressions, specialisation, suggestions, tables
from .cells import Cell
from .meanings import EndpointRef, Meaning, NodeRef, TypeRef, Value
from .scope import Module, Overloads, Scope, Template

BUILT_IN_CONSTANTS = {
    "pi": ir.Const(FLOAT64, 3.141592653589793),
    "twoPi": ir.Const(FLOAT64, 6.283185307179586),
    "nan": ir.Const(FLOAT32, float("nan")),
    "inf": ir.Const(FLOAT32, float("inf")),
}


def enclosing_modules(module: Module | None) -> Iterator[Module]:
    while module:
        yield module
        module = module.template.parent


def root(scope: Scope) -> Module:
    return [*enclosing_modules(scope.module)][-1]


def find_local(scope: Scope | None, name: str) -> Cell[Meaning] | None:
    while scope:
        if name in scope.names:
            return scope.names[name]
        scope = scope.parent
    return None


def declare_local(scope: Scope, name: str, span: Span, may_hide: bool = True) -> Cell[Meaning]:
    """The cell stays empty, and so silences later uses, until the caller sets it."""
    outer = scope.parent
    while outer and (outer.holds_counters or name not in outer.names):
        outer = outer.parent
    if name in scope.names:
        scope.unit.report(tables.duplicate(name, span, scope.names[name].span))
    elif outer and not (may_hide and outer.parent):  # the outermost scope holds a generic's wildcards
        scope.unit.report(tables.duplicate(name, span, outer.names[name].span))
    elif outer and not scope.holds_counters:
        scope.unit.warn(span, f"this '{name}' hides an earlier declaration of the same name")
    cell = scope.names[name] = Cell[Meaning](name, span, scope.unit, None)
    return cell


def lookup(scope: Scope, node: tree.Name) -> Meaning:
    name = node.text
    if local := find_local(scope, name):
        return _noted(scope, local.get(scope.world.evaluation), node.span)
    function = None
    for module in enclosing_modules(scope.module):
        found = find_in(scope, module, node)
        if isinstance(found, Overloads):
            function = function or found  # this is not a call, so anything further out is a better fit
        elif found:
            return found
    if name == "console":
        if not scope.module.wiring:
            raise CompileError(node.span, "'console' can only be used inside a processor or graph")
        return EndpointRef(scope.module.wiring.console)
    if name in BUILT_IN_CONSTANTS:
        return Value(BUILT_IN_CONSTANTS[name], is_const=True)
    if function:
        return function
    raise unknown(node.span, name, suggestions.for_name(scope, name))


def unknown(span: Span, name: str, hint: str) -> CompileError:
    return CompileError(span, f"there is nothing called '{name}' here", hint, Stage.NAMES)


def find_in(scope: Scope, module: Module, node: tree.Name) -> Meaning | None:
    cell = module.symbols.get(node.text)
    if cell is None:
        if (
            module.wiring
            and module is scope.module
            and (hoisted := endpoints.find_hoisted(module, node.text))
        ):
            return EndpointRef(hoisted)
        return module.functions.get(node.text)
    if module.unit is not scope.unit:
        scope.unit.use(module.unit)
    meaning = cell.get(scope.world.evaluation)
    if module is not scope.module and isinstance(meaning, EndpointRef | NodeRef):
        message = f"'{node.text}' belongs to the {module.kind} '{module.name}'"
        raise CompileError(node.span, message, "reach an endpoint through a node: node.endpoint")
    return _noted(scope, meaning, node.span)


def _noted(scope: Scope, meaning: Meaning, span: Span) -> Meaning:
    """Records the use of a stored variable."""
    if not isinstance(meaning, Value) or meaning.definition is None:
        return meaning
    definition = meaning.definition
    stored = definition.variable
    if stored.storage is ir.Storage.STATE:
        if definition.module is not scope.module:
            if not stored.is_const or stored.initial is None or definition.effects.uses_instance:
                raise CompileError(span, f"'{stored.name}' is part of the state of another processor")
            scope.effects.calls += definition.effects.calls
            scope.effects.definitions.update(definition.effects.definitions)
            return Value(stored.initial, is_const=True)
        scope.effects.uses_instance = True
    scope.effects.definitions[definition] = None
    return meaning


def qualifier(scope: Scope, node: tree.Expr | None) -> Module | TypeRef:
    """What stands before `::`."""
    if node is None:
        return root(scope)
    found = find_container(scope, node) if isinstance(node, tree.Name) else None
    meaning = found or expressions.evaluate(scope, node)
    if isinstance(meaning, Module | Template):
        return specialisation.module_of(scope, meaning, node.span)
    if isinstance(meaning, TypeRef) and isinstance(meaning.type, Struct | Enumeration):
        return meaning
    message = f"'::' cannot look inside {expressions.describe(meaning)}"
    raise CompileError(tree.first_span(node), message, stage=Stage.NAMES)


def find_container(scope: Scope, node: tree.Name) -> Meaning | None:
    """Looks past variables, endpoints and nodes: they may share a name with a module or type."""
    local = find_local(scope, node.text)
    if local and isinstance(local.known, Module | Template | TypeRef):
        return local.known
    fallback = None
    for module in enclosing_modules(scope.module):
        cell = module.symbols.get(node.text)
        if cell is None or not cell.is_type_or_module:
            continue
        if cell.kind in ("struct", "enum"):
            fallback = fallback or module
        else:
            return find_in(scope, module, node)
    return find_in(scope, fallback, node) if fallback else None


def qualified(scope: Scope, node: tree.Qualified) -> Meaning:
    container, name = qualifier(scope, node.base), node.name
    if isinstance(container, Module):
        if found := find_in(scope, container, name):
            return found
        if name.text in BUILT_IN_CONSTANTS:
            return Value(BUILT_IN_CONSTANTS[name.text], is_const=True)
        hint = suggestions.closest(name.text, [*container.symbols, *container.functions])
        raise unknown(tree.first_span(node), container.qualify(name.text), hint)
    type_ = container.type
    if isinstance(type_, Enumeration):
        if name.text in type_.items:
            return Value(ir.Const(type_, type_.items.index(name.text)))
        hint = suggestions.closest(name.text, type_.items)
        raise CompileError(name.span, f"the enum {type_} has no item '{name.text}'", hint, Stage.NAMES)
    assert isinstance(type_, Struct)
    index = member_index(type_, name)
    return TypeRef(type_.members[index][1], index in declarations.origin_of(scope, type_).const_members)


def member_index(type_: Struct, name: tree.Name) -> int:
    if name.text in type_.positions:
        return type_.positions[name.text]
    hint = suggestions.closest(name.text, type_.positions)
    raise CompileError(name.span, f"the struct {type_} has no member '{name.text}'", hint, Stage.NAMES)
