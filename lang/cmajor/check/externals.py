"""Externals: small ones become constants, and the rest are bound when the program is loaded."""

from __future__ import annotations

from dataclasses import dataclass

from ..ir import code as ir
from ..ir.program import External
from ..ir.types import BOOL, Array, Constant, Slice, Type, contains_slice, lane_type
from ..limits import MAX_COMPILED_IN_LEAVES
from ..problems import CompileError, Stage
from ..settings import ExternalError, Externals
from ..source import Span
from ..syntax import tree
from . import conversions, declarations, expressions, folding
from .meanings import Value
from .scope import Definition, Effects, Scope


@dataclass(frozen=True, slots=True)
class Answer:
    """What the host said about an external. A unit is kept only while the host says the same."""

    external: External
    is_given: bool
    constant: Constant | None

    def still_holds(self, host: Externals) -> bool:
        try:
            if host.check(self.external) != self.is_given:
                return False
            return self.constant is None or repr(host.constant(self.external)) == repr(self.constant)
        except ExternalError:
            return False


def variable(scope: Scope, node: tree.Variable, type_: Type) -> Value:
    external = External(
        scope.module.qualify(node.name), type_, declarations.annotation(scope, node.annotation)
    )
    is_small = not contains_slice(type_) and folding.leaf_count(type_) <= MAX_COMPILED_IN_LEAVES
    answer = _ask(scope, external, node.span, wants_constant=is_small)
    if not answer.is_given:
        return _default(external, node.span)
    if answer.constant is not None:
        return Value(ir.Const(type_, answer.constant), is_const=True)
    stored = ir.Variable(external.name, type_, ir.Storage.EXTERNAL, is_const=True)
    definition = Definition(stored, scope.module, Effects(), external)
    return Value(ir.Load(type_, stored), is_const=True, is_place=True, definition=definition)


def main_parameter(scope: Scope, name: str, parameter: tree.ModuleParameter, type_: Type) -> Value:
    annotation = {}
    if parameter.default:
        annotation["default"] = expressions.constant(scope, parameter.default, "a parameter's default", type_)
    external = External(name, type_, annotation)
    answer = _ask(scope, external, parameter.span, wants_constant=True)
    if answer.constant is None:
        return _default(external, parameter.span)
    return Value(ir.Const(type_, answer.constant), is_const=True)


def as_constant(scope: Scope, expr: ir.Expr, span: Span) -> ir.Expr:
    """Folds `expr` again with the externals in it compiled in, since a constant is needed."""

    def substitute(stored: ir.Variable) -> ir.Expr | None:
        if stored.storage is not ir.Storage.EXTERNAL:
            return stored.initial if stored.is_const else None
        external = bound.get(stored)
        value = _ask(scope, external, span, wants_constant=True).constant if external else None
        return None if value is None else ir.Const(stored.type, value)

    definitions = list(scope.effects.definitions)
    for definition in definitions:
        definitions += [each for each in definition.effects.definitions if each not in definitions]
    bound = {each.variable: each.external for each in definitions if each.external}
    return folding.refold(expr, substitute) if bound else expr


def _ask(scope: Scope, external: External, span: Span, wants_constant: bool) -> Answer:
    host = scope.world.externals
    try:
        is_given = host.check(external)
        answer = Answer(external, is_given, host.constant(external) if is_given and wants_constant else None)
    except ExternalError as error:
        raise CompileError(span, str(error), stage=Stage.INTERFACE) from None
    scope.unit.external_answers.append(answer)
    return answer


def _default(external: External, span: Span) -> Value:
    given = external.annotation.get("default")
    if given is None:
        hint = 'give it under "externals" in the manifest, or annotate it with [[ default: value ]]'
        raise CompileError(
            span, f"there is no value for the external '{external.name}'", hint, Stage.INTERFACE
        )
    target = external.type
    if isinstance(target, Slice) and isinstance(given.type, Array):
        target = Array(target.element, given.type.size)
    mixes_bool = (lane_type(given.type) is BOOL) != (lane_type(target) is BOOL)
    if mixes_bool or not conversions.is_possible(given.type, target):
        message = f"the external '{external.name}' is {external.type}, but its default is {given.type}"
        raise CompileError(span, message, stage=Stage.INTERFACE)
    return Value(conversions.convert(conversions.convert(given, target), external.type), is_const=True)
