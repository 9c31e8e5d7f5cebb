"""Each module here adds one part of the portal to the route walk. It may define any of these:

- `hold(held)` stores one record of each of its kinds, with `held.make(Model, ...)`;
- `fillings(held)` says what stands for a part of a route, such as {"/orders/<pk>": ["/orders/71042"]};
- `bodies(held)` gives a sound body for its API routes, by the first word after /api/v1/;
- `FORECASTERS`, `EVERYONES` and `OWNERS` are sets of the routes that such a member may write to. Others need a planner.
"""

from importlib import import_module
from pkgutil import iter_modules


def declared(name):
    """What the modules define under this name."""
    modules = [import_module(f"{__name__}.{module.name}") for module in iter_modules(__path__)]
    return [getattr(module, name) for module in modules if hasattr(module, name)]
