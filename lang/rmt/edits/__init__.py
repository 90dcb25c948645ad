"""Every editing operation: a function from an evaluated module to a new module.

An operation that cannot be done raises `ModuleError`. Its result still has to be evaluated, which
is what finds a cycle or a division by zero; `history.History.apply` does that.
"""
