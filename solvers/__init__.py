"""Production planning under uncertain demand and shared capacity.

The names below are the public interface. Each is imported on first use, so that a command that needs one small
module does not wait for NumPy and SciPy.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from solvers.formats.errors import InputError
    from solvers.formats.plan import Plan
    from solvers.formats.problem import Problem, Product, Resource
    from solvers.methods.search import Progress, Stop
    from solvers.model.evaluation import Evaluation
    from solvers.planning.judging import evaluate, simulate
    from solvers.planning.solving import solve
    from solvers.simulation.paths import Simulation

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
    "formats.errors": ("InputError",),
    "formats.plan": ("Plan",),
    "formats.problem": ("Problem", "Product", "Resource"),
    "model.evaluation": ("Evaluation",),
    "simulation.paths": ("Simulation",),
    "methods.search": ("Progress", "Stop"),
    "planning.judging": ("evaluate", "simulate"),
    "planning.solving": ("solve",),
}


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
