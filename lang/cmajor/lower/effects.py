"""What a function reads, writes and calls: one walk over its body, shared by every later pass."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

from ..ir import code as ir
from ..ir.code import Expr, Function, Statement, Storage, Variable
from ..ir.types import contains_slice
from ..ir.walk import Tree, children, root_variable


@dataclass(slots=True)
class Effects:
    # Whether it, or anything that it calls, changes more than its locals and reference parameters.
    changes_world: bool = False
    advances: bool = False
    sends_events: bool = False
    uses_ports: bool = False  # or runs a node
    calls_host: bool = False
    lends_memory: bool = False  # takes a slice of something that can change
    # Whether a call has any effect besides its result.
    is_impure: bool = False
    has_forward_branch: bool = False
    size: int = 0  # its IR nodes, were every call expanded
    callees: dict[Function, None] = field(default_factory=dict)
    # For each variable, the number of places in this body that may change it.
    writes: dict[Variable, int] = field(default_factory=dict)
    # Locals, and `ToSlice`s of temporaries, that a stored slice may still see after their block ends.
    sliced: dict[Variable | ir.ToSlice, None] = field(default_factory=dict)
    # The expressions that have a side effect, and the statements that hold one inside an operand.
    tangled: set[Tree] = field(default_factory=set)


def find_effects(
    function: Function,
    body: ir.Block,
    effects_of: Callable[[Function], Effects],
    expands: Callable[[Function], bool] | None = None,
) -> Effects:
    """Calls that will be expanded count as tangled: by default, those that reach `advance()`."""
    scanner = _Scanner(effects_of, expands or (lambda callee: effects_of(callee).advances))
    scanner.statement(body)
    effects = scanner.effects
    effects.calls_host |= function.is_native
    effects.changes_world |= function.is_native or effects.advances
    effects.is_impure = effects.changes_world or any(
        each.storage is Storage.REFERENCE and each in effects.writes for each in function.parameters
    )
    return effects


class _Scanner:
    def __init__(
        self, effects_of: Callable[[Function], Effects], expands: Callable[[Function], bool]
    ) -> None:
        self.effects = Effects()
        self._expands = expands
        self._effects_of = effects_of
        self._storing_slice = False

    def statement(self, statement: Statement) -> bool:
        effects = self.effects
        tangled = False
        match statement:
            case ir.Block():
                for each in statement.statements:
                    tangled |= self.statement(each)
            case ir.Assign() | ir.Update() | ir.FillSlice():
                self._storing_slice = contains_slice(statement.value.type)
                tangled = self._operand(statement.value) | self._operand(statement.target)
                self._storing_slice = False
                self._write(statement.target)
                effects.changes_world |= isinstance(statement, ir.FillSlice)
            case ir.Declare():
                self._storing_slice = contains_slice(statement.value.type)
                tangled = self._outermost(statement.value) or isinstance(statement.value, ir.Step)
                self._storing_slice = False
            case ir.Evaluate():
                tangled = self._outermost(statement.value)
            case _:
                self._note(statement)
                for child in children(statement):
                    tangled |= self.statement(child) if isinstance(child, ir.Block) else self._operand(child)
        if tangled:
            effects.tangled.add(statement)
        return tangled

    def _note(self, statement: Statement) -> None:
        effects = self.effects
        match statement:
            case ir.Advance():
                effects.advances = True
            case ir.ForwardBranch():
                effects.has_forward_branch = True
            case ir.Write():
                effects.changes_world = effects.uses_ports = True
                effects.sends_events |= statement.port.endpoint.kind == "event"
            case ir.AdvanceNode() | ir.ResetNode():
                effects.changes_world = effects.uses_ports = True

    def _outermost(self, value: Expr) -> bool:
        """A statement may itself be a call or a step, as long as its operands have no effects."""
        if not self._operand(value):
            return False
        if isinstance(value, ir.Call):
            if self._expands(value.function):
                return True
        elif not isinstance(value, ir.Step):
            return True
        return any(child in self.effects.tangled for child in children(value))

    def _operand(self, tree: Tree) -> bool:
        self.effects.size += 1
        if type(tree) is ir.Load or type(tree) is ir.Const:
            return False
        if type(tree) is ir.Binary:
            impure = self._operand(tree.left) | self._operand(tree.right)
        elif type(tree) is ir.Member:
            impure = self._operand(tree.base)
        else:
            impure = False
            for child in children(tree):
                impure |= self._operand(child)
            if type(tree) is ir.Call:
                impure |= self._call(tree)
            elif type(tree) is ir.Step:
                self._write(tree.target)
                impure = True
            elif type(tree) is ir.ToSlice:
                self._slice(tree)
            elif type(tree) is ir.Read:
                self.effects.uses_ports = True
        if impure:
            self.effects.tangled.add(tree)
        return impure

    def _call(self, call: ir.Call) -> bool:
        effects, callee = self.effects, self._effects_of(call.function)
        effects.callees[call.function] = None
        effects.changes_world |= callee.changes_world
        effects.advances |= callee.advances
        effects.sends_events |= callee.sends_events
        effects.uses_ports |= callee.uses_ports
        effects.calls_host |= callee.calls_host
        effects.lends_memory |= callee.lends_memory
        effects.size += callee.size
        for parameter, argument in zip(call.function.parameters, call.arguments, strict=True):
            if parameter.storage is Storage.REFERENCE and parameter in callee.writes:
                self._write(argument)
        return callee.is_impure or self._expands(call.function)

    def _slice(self, view: ir.ToSlice) -> None:
        variable = root_variable(view.base)
        if variable is not None:
            self.effects.writes[variable] = self.effects.writes.get(variable, 0) + 1
            self.effects.lends_memory |= variable.storage is not Storage.EXTERNAL and not variable.is_const
        if self._storing_slice and not isinstance(view.base, ir.Const):
            if variable is None:
                self.effects.sliced[view] = None
            elif variable.storage is Storage.LOCAL:
                self.effects.sliced[variable] = None

    def _write(self, place: Expr) -> None:
        variable = root_variable(place)
        if variable is not None:
            self.effects.writes[variable] = self.effects.writes.get(variable, 0) + 1
        if variable is None or variable.storage not in (Storage.LOCAL, Storage.REFERENCE):
            self.effects.changes_world = True
