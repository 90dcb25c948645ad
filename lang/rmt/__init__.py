"""RMT Compose modules: notes whose pitch and time are exact expressions of other notes'.

The names here are public. Everything in the submodules is internal.
"""

from .api import evaluate_module
from .numbers import Surd
from .problems import ModuleError
from .values import Values

__all__ = ["ModuleError", "Surd", "Values", "evaluate_module"]
