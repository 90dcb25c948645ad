"""Picks the main processor, and checks what only the main processor must obey."""

from __future__ import annotations

from collections.abc import Iterator

from ..ir import code as ir
from ..ir.layout import size_of
from ..ir.program import Endpoint, Processor, Program
from ..ir.types import Array, Bounded, Slice, Struct, Type, contains_slice
from ..limits import MAX_RUNNING_NODES, MAX_STATE_BYTES
from ..problems import CompileError, Stage, note
from ..syntax import tree
from . import declarations, expressions, library, processors, reach, specialisation, suggestions, usage
from .scope import Module, Scope, Template
from .units import Unit


def _candidates(user: Unit, namespace: Module) -> Iterator[Template]:
    for template in namespace.templates.values():
        header = template.header
        if not template.is_namespace:
            if not library.is_library(header.span):
                yield template
        elif not header.parameters:
            yield from _candidates(user, specialisation.instance(user, template, (), header.span))
        elif hidden := next(_marked_main(template.members), None):
            message = "the main processor cannot be inside a namespace that has parameters"
            raise CompileError(hidden.span, message, stage=Stage.MAIN)


def _marked_main(members: tuple[tree.Member, ...]) -> Iterator[tree.Header]:
    for member in members:
        if isinstance(member, tree.Module):
            if any(key.text == "main" and value is None for key, value in member.header.annotation):
                yield member.header
            yield from _marked_main(member.members)


def _main_flag(template: Template) -> bool | None:
    assert template.parent
    for key, value in template.header.annotation:
        if key.text == "main":
            return value is None or expressions.constant_condition(template.parent.scope(), value, "'main'")
    return None


def choose(user: Unit, root: Module, wanted: str) -> Template:
    candidates = list(_candidates(user, root))
    if wanted:
        chosen = [template for template in candidates if template.header.name == wanted]
        if not chosen:
            hint = suggestions.closest(wanted, [template.header.name for template in candidates])
            raise CompileError(None, f"there is no processor or graph called '{wanted}'", hint, Stage.MAIN)
    else:
        flags = [_main_flag(template) for template in candidates]
        best = True if True in flags else None
        chosen = [template for template, flag in zip(candidates, flags, strict=True) if flag is best]
    if not chosen:
        raise CompileError(None, "there is no processor or graph to play", stage=Stage.MAIN)
    if len(chosen) > 1:
        first, *others = [template.header for template in chosen]
        notes = tuple(note(header.span, f"so could '{header.name}'") for header in others[:5])
        hint = "mark exactly one of them [[ main ]]"
        raise CompileError(first.span, f"'{first.name}' could be the main processor", hint, Stage.MAIN, notes)
    return chosen[0]


def check_endpoints(scope: Scope, endpoints: tuple[Endpoint, ...]) -> None:
    for endpoint in endpoints:
        if endpoint.name == "console":
            continue
        if endpoint.size:
            message = "the main processor cannot have an array of endpoints"
            raise CompileError(endpoint.span, message, "use a vector, such as float<2>", Stage.USAGE)
        for type_ in endpoint.types:
            if contains_slice(type_) and (endpoint.is_input or _has_flat_slice(type_)):
                span = (
                    declarations.origin_of(scope, type_).span if isinstance(type_, Struct) else endpoint.span
                )
                message = f"{type_} holds a slice, so the main processor's '{endpoint.name}' cannot carry it"
                raise CompileError(span, message, stage=Stage.USAGE)
            if endpoint.is_input and _contains_bounded(type_):
                message = f"the host cannot send {type_}, since it holds a wrap or clamp"
                raise CompileError(endpoint.span, message, stage=Stage.USAGE)


def _has_flat_slice(type_: Type) -> bool:
    """The language lets a slice of arrays out of the main processor, and no other slice."""
    if isinstance(type_, Struct):
        return any(_has_flat_slice(member) for _, member in type_.members)
    if isinstance(type_, Slice):
        return not isinstance(type_.element, Array)
    return isinstance(type_, Array) and _has_flat_slice(type_.element)


def _contains_bounded(type_: Type) -> bool:
    if isinstance(type_, Struct):
        return any(_contains_bounded(member) for _, member in type_.members)
    return _contains_bounded(type_.element) if isinstance(type_, Array) else isinstance(type_, Bounded)


def program(main: Module) -> Program:
    assert main.wiring
    modules = [main]
    seen = {main}
    for module in modules:
        assert module.wiring
        processors.require_output(module)
        if feedback := module.wiring.feedback:
            raise CompileError(feedback.span, feedback.message, feedback.hint)
        fresh = [child for child in dict.fromkeys(module.wiring.children.values()) if child not in seen]
        seen.update(fresh)
        modules += fresh
    code = reach.effects_from(
        effects for module in modules if module.wiring for effects in module.wiring.entries
    )
    stored = reach.in_start_up_order(definition for effects in code for definition in effects.definitions)
    for definition in stored:
        usage.forbid_advance(definition.effects)
    globals_ = tuple(each.variable for each in stored if each.variable.storage is ir.Storage.GLOBAL)
    _check_size(main.wiring.processor, globals_)
    return Program(
        main.wiring.processor, globals_, {each.variable: each.external for each in stored if each.external}
    )


def _check_size(main: Processor, globals_: tuple[ir.Variable, ...]) -> None:
    totals: dict[Processor, tuple[int, int]] = {}

    def measure(processor: Processor) -> tuple[int, int]:
        """Instances and bytes of state, for one of these and all inside it."""
        if processor not in totals:
            count, size = 1, sum(size_of(variable.type) for variable in processor.state)
            for link in processor.connections:
                if link.delay and link.target.endpoint.kind != "event":
                    size += link.delay * size_of(link.target.endpoint.types[0]) * len([*link.pairs()])
            for node in processor.nodes:
                inner_count, inner_size = measure(node.processor)
                count, size = count + inner_count * (node.size or 1), size + inner_size * (node.size or 1)
            totals[processor] = count, size
            if count > MAX_RUNNING_NODES:
                raise CompileError(
                    processor.span, f"this holds {count} nodes, and the limit is {MAX_RUNNING_NODES}"
                )
            _check_bytes(processor, size)
        return totals[processor]

    _check_bytes(main, measure(main)[1] + sum(size_of(variable.type) for variable in globals_))


def _check_bytes(processor: Processor, size: int) -> None:
    if size > MAX_STATE_BYTES:
        message = f"this needs {size >> 20} MB of state, and the limit is {MAX_STATE_BYTES >> 20} MB"
        raise CompileError(processor.span, message)
