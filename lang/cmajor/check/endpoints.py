"""Works out the endpoints of a processor or graph."""

from __future__ import annotations

from ..ir.program import Endpoint
from ..ir.types import NUMBERS, VOID, Array, Bounded, Type, lane_type
from ..limits import MAX_ENDPOINT_ARRAY_SIZE
from ..problems import CompileError, Stage
from ..syntax import tree
from . import conversions, declarations, expressions, hoists, suggestions, tables
from .meanings import EndpointRef, Meaning, NodeRef
from .scope import Module, Scope


def declare(module: Module, node: tree.Endpoint) -> Meaning:
    scope = module.scope()
    late_values = scope.world.evaluation.late_values
    types: list[Type] = []
    for type_node in node.types:
        type_ = _data_type(scope, node, type_node)
        if any(conversions.same_type(type_, earlier) for earlier in types):
            raise CompileError(type_node.span, f"{type_} is in this list twice", stage=Stage.INTERFACE)
        types.append(type_)
    size = None
    if node.size:
        size = expressions.size(scope, node.size, "the size of an endpoint array", MAX_ENDPOINT_ARRAY_SIZE)
    annotation = declarations.annotation(scope, node.annotation)
    if scope.world.evaluation.late_values != late_values:
        raise CompileError(
            node.span, "an endpoint cannot depend on processor properties", stage=Stage.INTERFACE
        )
    return EndpointRef(
        Endpoint(node.name, node.is_input, node.kind, tuple(types), size, annotation, node.span)
    )


def _data_type(scope: Scope, node: tree.Endpoint, type_node: tree.Expr) -> Type:
    declared = expressions.type_ref(scope, type_node)
    type_ = declared.type
    complaint = ""
    if declared.is_reference or isinstance(type_node, tree.ConstType):
        complaint = "an endpoint's type cannot be const or a reference"
    elif node.kind == "stream" and lane_type(type_) not in NUMBERS and not isinstance(type_, Bounded):
        complaint = f"a stream carries numbers or vectors of numbers, not {type_}"
    elif node.kind == "value" and type_ is VOID:
        complaint = "only an event can be void"
    elif node.size and isinstance(type_, Array):
        complaint = "an array of endpoints cannot carry arrays"
    if complaint:
        raise CompileError(type_node.span, complaint, stage=Stage.INTERFACE)
    return type_


def work_out_all(module: Module) -> list[Endpoint]:
    """In declaration order, with each hoist expanded in its place."""
    evaluation = module.template.world.evaluation
    found: dict[str, Endpoint] = {}
    for member in module.template.members:
        if isinstance(member, tree.Endpoint):
            meaning = module.symbols[member.name].get(evaluation)
            if isinstance(meaning, EndpointRef):
                found[member.name] = meaning.endpoint
        elif isinstance(member, tree.Hoist):
            for endpoint in hoists.expand(module, member):
                if earlier := found.get(endpoint.name) or module.symbols.get(endpoint.name):
                    module.unit.report(tables.duplicate(endpoint.name, member.span, earlier.span))
                found[endpoint.name] = endpoint
    return list(found.values())


def all_of(module: Module) -> list[Endpoint]:
    assert module.wiring
    return module.wiring.endpoints.get(module.template.world.evaluation)


def find(module: Module, name: str) -> Endpoint | None:
    cell = module.symbols.get(name)
    if cell is None:
        return find_hoisted(module, name)
    meaning = cell.get(module.template.world.evaluation) if cell.kind == "endpoint" else None
    return meaning.endpoint if isinstance(meaning, EndpointRef) else None


def find_hoisted(module: Module, name: str) -> Endpoint | None:
    """Only a name that some hoist could give makes the hoists be worked out."""
    assert module.wiring
    if not any(hoists.could_name(hoist, name) for hoist in module.wiring.hoists):
        return None
    # A wildcard could give any name, even one that its own node's declaration is looking up.
    if module.wiring.endpoints.known is None and any(
        cell.unit is module.unit
        and cell is not module.wiring.connections
        and cell is not module.wiring.latency
        for cell in module.template.world.evaluation.open_cells
    ):
        return None
    return next((endpoint for endpoint in all_of(module) if endpoint.name == name), None)


def require(node: NodeRef, name: tree.Name) -> Endpoint:
    if endpoint := find(node.module, name.text):
        return endpoint
    hint = suggestions.closest(name.text, [each.name for each in all_of(node.module)])
    if name.text in node.module.symbols and node.module.symbols[name.text].kind == "node":
        hint = "a connection cannot reach inside a node: hoist the endpoint"
    raise CompileError(name.span, f"'{node.node.name}' has no endpoint '{name.text}'", hint, Stage.NAMES)
