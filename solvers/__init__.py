"""Production planning under uncertain demand and shared capacity.

The names below are the public interface. Each is imported on first use, so that a command that needs one small
module does not wait for NumPy and SciPy.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from solvers.errors import InputError
    from solvers.evaluation import Evaluation, evaluate
    from solvers.plan import Plan
    from solvers.planning import solve
    from solvers.problem import Problem, Product, Resource
    from solvers.search import Progress, Stop
    from solvers.simulation import Simulation, simulate

__all__ = [
    "Evaluation",
    "InputError",
    "Plan",
    "Problem",
    "Product",
    "Progress",
    "Resource",
    "Simulation",
    "Stop",
    "evaluate",
    "simulate",
    "solve",
]

_MODULES = {
    "errors": ("InputError",),
    "evaluation": ("Evaluation", "evaluate"),
    "plan": ("Plan",),
    "planning": ("solve",),
    "problem": ("Problem", "Product", "Resource"),
    "search": ("Progress", "Stop"),
    "simulation": ("Simulation", "simulate"),
}


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
