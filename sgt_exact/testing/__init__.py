"""Property-based verification of decoders and adaptive algorithms.

Hypothesis is imported when a strategy or a check is first used.

`check_decoder` is the usual check. Each of the others tests one property. Unless you give them a
strategy as `cases`, they try a decoder on at most 10 items and 10 tests, which suits one that tries
every set. Every check is seeded, and a failure ends with code that repeats it.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
