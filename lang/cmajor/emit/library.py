"""All the C made so far for one tier, kept for as long as the IR that it came from."""

from __future__ import annotations

from collections.abc import Mapping
from weakref import WeakKeyDictionary

from ..ir import code as ir
from ..ir.code import Function, Storage, Variable
from ..ir.program import External, Processor
from ..ir.types import VOID
from ..lower.build import block, load
from ..lower.flatten import Flattener
from ..lower.functions import Functions
from ..lower.processors import Processors
from ..source import Span
from .constants import Constants
from .definition import Definition, hashed_name
from .functions import emit_function
from .instance import Instance, build_instance
from .scope import Scope
from .types import Types


class Library:
    def __init__(self, functions: Functions, processors: Processors, uses_simd: bool) -> None:
        self.functions = functions
        self.flattener = Flattener(functions)
        self.types = Types(uses_simd)
        self.constants = Constants(self.types)
        self._processors = processors
        self._instances: WeakKeyDictionary[Processor, Instance] = WeakKeyDictionary()
        self._definitions: WeakKeyDictionary[Function, dict[str, Definition]] = WeakKeyDictionary()
        self._initialisers: dict[Variable, Definition] = {}
        self._externals: Mapping[Variable, External] = {}
        self._span: Span | None = None

    def begin(
        self, globals_: tuple[Variable, ...], externals: Mapping[Variable, External], span: Span
    ) -> None:
        """Call before each build."""
        self._initialisers = {
            each: self._initialisers[each] for each in globals_ if each in self._initialisers
        }
        self._externals = externals
        self._span = span
        self.constants.forget_tables()

    def instance(self, processor: Processor) -> Instance:
        instance = self._instances.get(processor)
        if instance is None:
            unit = self._processors.lower(processor)
            children = {node: self.instance(node.processor) for node in unit.nodes}
            instance = self._instances[processor] = build_instance(unit, children, self.types)
        return instance

    def function(self, function: Function, instance: Instance | None) -> Definition:
        return self.function_in(function, Scope(self, instance))

    def function_in(self, function: Function, scope: Scope) -> Definition:
        variants = self._definitions.setdefault(function, {})
        if scope.key not in variants:
            variants[scope.key] = emit_function(function, scope, scope.resumption(function))
        return variants[scope.key]

    def initialiser(self, variable: Variable) -> Definition:
        """A function that computes a global into its parameter. The global is named after it."""
        if variable not in self._initialisers:
            assert self._span is not None
            result = Variable("result", variable.type, Storage.REFERENCE)
            body = block([ir.Assign(load(result), variable.initial, self._span)] if variable.initial else [])
            function = Function(variable.name, "", (result,), VOID, self._span, in_processor=False, body=body)
            self._initialisers[variable] = self.function(function, None)
        return self._initialisers[variable]

    def external(self, variable: Variable) -> Definition:
        external = self._externals[variable]
        annotation = sorted((key, repr(each.value)) for key, each in external.annotation.items())
        name = hashed_name(f"external_{external.name}", repr((external.name, external.type, annotation)))
        return Definition(name, subject=external)
