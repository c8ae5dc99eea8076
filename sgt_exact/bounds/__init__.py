"""The paper's bounds, and exact error rates at finite n.

A function whose name starts with `asymptotic` holds only as n grows: its figure is never a
guarantee. Neither is `eta`, a limit. Every other function holds at finite n.

The exact error rates have at least 9 significant digits, for values down to 10^-300.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
