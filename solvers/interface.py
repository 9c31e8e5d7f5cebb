"""All that the portal may use of `solvers`, besides the formats and the calculators. `interface.pyi` lists it.

It is no public interface. Each name is imported on first use, so that no process loads mathematics that it never does.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__package__, __file__)
