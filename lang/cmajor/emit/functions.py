"""One lowered function as one C function."""

from __future__ import annotations

from ..ir import code as ir
from ..ir.code import Function, Storage
from ..ir.types import VOID
from ..lower.unit import Resumption
from .calls import is_passed_by_address
from .definition import OWN_NAME, Definition
from .expressions import Expressions
from .scope import Scope
from .statements import Statements
from .writer import Writer


def emit_function(function: Function, scope: Scope, resumption: Resumption | None) -> Definition:
    body, effects = scope.library.functions.lower(function)
    out = Writer(scope.library.types)
    out.has_jumps = resumption is not None or effects.has_forward_branch
    code = Expressions(scope, out)
    code.sliced = effects.sliced

    parameters = [scope.parameters(out)]
    for parameter in function.parameters:
        name, is_pointer = out.name(parameter.name), is_passed_by_address(parameter)
        parameters.append(f"{out.type(parameter.type)}{'*' if is_pointer else ''} {name}")
        code.names[parameter] = f"(*{name})" if is_pointer else name
        if is_pointer and parameter.storage is Storage.LOCAL and parameter in effects.writes:
            code.names[parameter] = out.declare(parameter.type, out.name(parameter.name), f"*{name}")

    statements = Statements(code, effects, function.result, resumption)
    statements.body(body)
    if function.result is not VOID and not (body.statements and isinstance(body.statements[-1], ir.Return)):
        # The checker knows that this is never reached, but the C compiler may not.
        out.line(statements.return_nothing())

    head = (
        f"{scope.storage_class_of(function)} {out.type(function.result)} {OWN_NAME} ({', '.join(parameters)})"
    )
    module = function.scope.partition("(")[0] if function.scope.endswith(")") else function.scope
    return out.finish(f"{module.rpartition('::')[2]}_{function.name}", head)
