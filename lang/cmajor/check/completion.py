"""Checks all that a module of the user's declares, whether or not anything uses it."""

from __future__ import annotations

from . import declarations, functions, library, processors
from .scope import Module


def has_users_code(module: Module) -> bool:
    template = module.template
    return (
        template.world.std is None or template.parent is None or not library.is_library(template.header.span)
    )


def complete(module: Module) -> None:
    """Call only between declarations, with no cell open: it checks the bodies that are waiting."""
    if module.is_complete:
        return
    module.is_complete = True
    world = module.template.world
    if has_users_code(module):
        for cell in module.symbols.values():
            if not library.is_library(cell.span):
                with module.unit.recovering():
                    cell.get(world.evaluation)
        declarations.check_assertions(module)
        for overloads in module.functions.values():
            functions.check_all(module, overloads)
    functions.check_waiting_bodies(world)
    if module.wiring:
        module.wiring.is_being_assembled = True
        with module.unit.recovering():
            processors.assemble(module, module.wiring)
        module.wiring.is_being_assembled = False
