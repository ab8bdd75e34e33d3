"""How a reader says no, and the one place where the file's name is put to it."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import pandas as pd

from solarcore.errors import InputError


class Refusal(InputError):
    """A cause and its remedy, worded to follow "FILE, line N: ". Line 0 is no line."""

    def __init__(self, cause: str, line: int = 0) -> None:
        super().__init__(cause)
        self.line = int(line)


@contextmanager
def refusing(subject: str) -> Iterator[None]:
    """Whatever goes wrong inside leaves as one sentence about the subject."""
    try:
        yield
    except Refusal as refusal:
        where = f", line {refusal.line}" if refusal.line else ""
        raise InputError(f"{subject}{where}: {refusal}.") from None
    except InputError as error:
        raise InputError(f"{subject}: {error}") from None
    except Exception as error:  # the archive, workbook and Parquet libraries each fail in many ways
        raise InputError(f"{subject}: it is damaged or cut off: save or download it again.") from error


def refuse_first(bad: "pd.Series[bool]", cells: "pd.Series[str]", cause: str) -> None:
    """Refuse at the first bad cell, if there is one. `{}` in the cause stands for the cell."""
    if bad.any():
        first = int(bad.to_numpy().argmax())
        raise Refusal(cause.replace("{}", quoted(cells.iloc[first]), 1), cells.index[first])


def quoted(text: object) -> str:
    """A piece of the file, short and safe to print."""
    text = str(text)
    return repr(text if len(text) <= 40 else text[:39] + "…")


def listed(names: Iterable[str], most: int = 16) -> str:
    shown = [quoted(name)[1:-1] for name in names if name]
    return ", ".join(shown[:most]) + (", …" if len(shown) > most else "")
