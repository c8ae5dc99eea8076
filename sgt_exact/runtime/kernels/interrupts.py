"""Holding Ctrl-C back while Numba or another compiled library is in control.

Numba calls into Python to return an array, and LLVM does so as it compiles. An exception raised
there is lost, or crashes the process. The solvers turn one into an `ImportError` as they load.
"""

import _signal  # The module `signal` converts to enums, which costs more than many a kernel.
import importlib
import threading
from collections.abc import Callable
from signal import SIGINT
from typing import Any


def call_held(function: Callable[..., Any], *arguments: Any) -> Any:
    """Make a call, and only then deliver any Ctrl-C that came during it."""
    handler = _signal.getsignal(SIGINT)
    if not callable(handler) or threading.current_thread() is not threading.main_thread():
        return function(*arguments)
    pending: list[tuple[Any, ...]] = []
    _signal.signal(SIGINT, lambda *call: pending.append(call))
    try:
        return function(*arguments)
    finally:
        _signal.signal(SIGINT, handler)
        if pending:
            handler(*pending[0])


def load(module: str) -> Any:
    """Import a compiled library."""
    return call_held(importlib.import_module, module)
