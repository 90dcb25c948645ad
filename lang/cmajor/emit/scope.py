"""What the names in a function's body mean in C, beyond its own locals."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..ir.code import Function, Port, Storage, ToSlice, Variable
from ..ir.program import Node
from ..lower.unit import Resumption
from .definition import Definition
from .instance import Instance, Key
from .writer import Writer, bare

if TYPE_CHECKING:
    from .expressions import Expressions
    from .library import Library

_PROPERTIES = {"id": "self->id", "session": "cx->session", "hostFrequency": "cx->frequency"}


class Scope:
    """Every function takes the context `cx`. One that belongs to a processor also takes `self`."""

    storage_class = "static inline"
    sender = "self->send"
    # Whether speed matters more than sines that round exactly as the C library's do.
    is_hot = False

    def __init__(self, library: Library, instance: Instance | None) -> None:
        self.library = library
        self._instance = instance

    @property
    def instance(self) -> Instance:
        assert self._instance is not None
        return self._instance

    @property
    def key(self) -> str:
        """Tells apart the scopes in which one function gives different C."""
        return self._instance.struct.name if self._instance else ""

    def parameters(self, out: Writer) -> str:
        return (
            f"cmaj_context* cx, {out.use(self._instance.struct)}* self"
            if self._instance
            else "cmaj_context* cx"
        )

    def storage_class_of(self, function: Function) -> str:
        """Optimising the handlers of a hundred parameters can take longer than all the rest."""
        handlers = self._instance.handlers.values() if self._instance else ()
        return "CMAJ_HANDLER" if function in handlers else self.storage_class

    def resumption(self, function: Function) -> Resumption | None:
        unit = self._instance.unit if self._instance else None
        return unit.resumption if unit and function is unit.frame else None

    def unrolls(self, passes: int) -> bool:
        """Whether a loop over this many elements is written out, one pass after another."""
        return False

    def member(self, key: Key) -> str:
        return f"self->{self.instance.names[key]}"

    def node_member(self, node: Node, subscript: str, key: Key) -> str:
        return f"self->{self.instance.names[node]}{subscript}.{self.instance.children[node].names[key]}"

    def field(self, variable: Variable) -> str | None:
        return self.member(variable) if self._instance and variable in self._instance.names else None

    def temporary(self, view: ToSlice) -> str | None:
        variable = self._instance.unit.temporaries.get(view) if self._instance else None
        return self.member(variable) if variable else None

    def variable(self, variable: Variable, out: Writer) -> str:
        if variable.storage is Storage.GLOBAL:
            return f"CMAJ_GLOBALS (cx)->{self.library.initialiser(variable).name}_value"
        if variable.storage is Storage.EXTERNAL:
            return (
                f"CMAJ_EXTERNAL (cx, {out.use(self.library.external(variable))}, {out.type(variable.type)})"
            )
        return self.member(variable)

    def port(self, port: Port, code: Expressions) -> str:
        if port.node:
            subscript = f"[{bare(code.text(port.node_index))}]" if port.node_index else ""
            place = self.node_member(port.node, subscript, port.endpoint)
        else:
            place = self.member(port.endpoint)
        return f"{place}.e[{bare(code.text(port.index))}]" if port.index else place

    def processor_property(self, name: str) -> str:
        return _PROPERTIES[name]

    def callee(self, function: Function) -> tuple[Definition, str]:
        """A function's definition, and the arguments that go before its own."""
        if function.in_processor and self._instance:
            return self.library.function(function, self._instance), "cx, self"
        return self.library.function(function, None), "cx"

    def node_callee(self, node: Node, subscript: str, function: Function) -> tuple[Definition, str]:
        definition = self.library.function(function, self.instance.children[node])
        return definition, f"cx, &self->{self.instance.names[node]}{subscript}"
