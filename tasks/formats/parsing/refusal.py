"""Refusals of bad input, and the one place where the file's name is added to them."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import pandas as pd

from solarcore.errors import InputError
from tasks.errors import IncompleteError, Need


class Refusal(InputError):
    """A cause and its remedy, worded to follow "FILE, line N: ". Line 0 is no line."""

    def __init__(self, cause: str, line: int = 0, *needs: Need) -> None:
        super().__init__(cause)
        self.line, self.needs = int(line), needs


class NoTable(Refusal):
    """A refusal of a document without a table of irradiance in time. Another sheet may have one."""


@contextmanager
def refusing(subject: str) -> Iterator[None]:
    """Put the subject and the line in front of a refusal. Any other exception is a bug, and passes through."""
    try:
        yield
    except Refusal as refusal:
        where = f", line {refusal.line}" if refusal.line else ""
        message = f"{subject}{where}: {refusal}."
        raise (IncompleteError(message, refusal.needs) if refusal.needs else InputError(message)) from refusal.__cause__
    except InputError as error:
        raise InputError(f"{subject}: {error}") from None


@contextmanager
def refusing_damage(*errors: type[Exception]) -> Iterator[None]:
    """Refuse the file as damaged on these errors. Wrap only a library's calls, or our own bugs are hidden too."""
    try:
        yield
    except errors as error:
        raise Refusal("it is damaged or cut off: save or download it again") from error


def refuse_first(bad: "pd.Series[bool]", cells: "pd.Series[str]", cause: str) -> None:
    """Refuse at the first bad cell, if there is one. `{}` in the cause stands for the cell."""
    if bad.any():
        first = int(bad.to_numpy().argmax())
        raise Refusal(cause.replace("{}", quoted(cells.iloc[first]), 1), cells.index[first])


def quoted(text: object) -> str:
    """Quote a piece of the file, shortened and safe to print."""
    text = str(text)
    return repr(text if len(text) <= 40 else text[:39] + "…")


def listed(names: Iterable[str], most: int = 16) -> str:
    """Join names for a message, shortened and safe to print."""
    shown = [quoted(name)[1:-1] for name in names if name]
    return ", ".join(shown[:most]) + (", …" if len(shown) > most else "")
