"""Every exception that the package raises on purpose."""


class InputError(ValueError):
    """Bad input of any kind. The message names the cause and the mend."""


class InvalidValueError(InputError):
    """An argument, or an entry of one, has a value that makes no sense."""


class VectorError(InvalidValueError):
    """A decoder returned a number for each item, where positions or booleans are due."""


class InconsistentError(InputError):
    """No set explains the outcomes, and the question needs one. `solve` has a status for it."""


class CapError(InputError):
    """An adaptive algorithm asked for a test that breaks its gamma or rho."""


class LimitError(InputError):
    """The input is larger than a stated limit."""


class FileError(InputError):
    """A file cannot be read or written as asked. The message starts with its name."""


class NotFinishedError(RuntimeError):
    """A limit on time or memory ended a job that has no partial answer, such as a count."""


class MemoryLimitError(NotFinishedError):
    """The memory ran out, and not the time, so a more frugal method may still finish."""


class SolverError(RuntimeError):
    """A solver failed, or its answer did not pass the check that every answer gets."""


class WorkerError(RuntimeError):
    """A process that ran part of a study died. Run the study again to resume it."""
