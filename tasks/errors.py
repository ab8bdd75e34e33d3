"""The error of a run that could not finish, and the words for errors that nobody expected."""

from collections.abc import Sequence
from typing import NamedTuple

from solarcore.errors import InputError


class Need(NamedTuple):
    """An option that a file cannot be read without."""

    option: str
    placeholder: str  # refused if it is pasted unchanged
    stand_in: str | None  # lets the reading go on, to find what else is missing
    guess: str | None = None
    role: str = ""  # for --column

    @property
    def value(self) -> str:
        return (f"{self.role}=" if self.role else "") + (self.guess or self.placeholder)


class IncompleteError(InputError):
    """A file was refused for want of options."""

    def __init__(self, message: str, needs: Sequence[Need] = ()) -> None:
        super().__init__(message)
        self.needs = tuple(needs)


class RunError(Exception):
    """A run could not finish. The message is one sentence with the cause, and the published store is as it was."""


class WorkerLostError(Exception):
    """The process that worked on one site died."""


class StoreWriteError(RunError):
    """The disk or DuckDB failed."""

    def __init__(self, cause: object, state: str = "it is unchanged") -> None:
        self.cause = str(cause).splitlines()[0].rstrip(".")
        super().__init__(f"The store could not be written ({self.cause}); {state}, so mend that and run again.")


def sentence(error: BaseException) -> str:
    """Word any error that ends a command."""
    if isinstance(error, InputError | RunError):
        return str(error)
    if isinstance(error, OSError):
        return f"{error.filename or 'A file'} could not be read or written: {error.strerror or error}."
    return "Interrupted." if is_interrupt(error) else f"{unexpected(error)}."


def is_interrupt(error: BaseException) -> bool:
    """Tell whether Ctrl-C is behind an error. DuckDB reports it as one of its own."""
    return isinstance(error, KeyboardInterrupt) or "Query interrupted" in str(error)


def unexpected(error: BaseException) -> str:
    """Word an error that is neither the input's nor a provider's."""
    cause = ": ".join(filter(None, (type(error).__name__, " ".join(str(error).split()).rstrip(".")[:300])))
    return (
        f"solarcore met an unexpected error ({cause}), which is likely a bug of ours and not a fault in your data: "
        "run again with --debug for the traceback, and report it"
    )
