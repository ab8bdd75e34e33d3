"""A program that reads a workbook's cells with calamine, and pickles them to standard output.

Calamine holds the whole rectangle that a sheet's cells span, and aborts when memory runs out. On some damaged files
it panics, and prints that. So it gets a process of its own, with limited memory. That process imports nothing of ours,
to start quickly.
"""

import pickle
import sys
from collections.abc import Iterator
from contextlib import suppress
from enum import IntEnum
from itertools import islice
from typing import Any

from python_calamine import CalamineSheet, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

MAX_CELLS = 30_000_000  # about as many as an xlsx at the limit on size can fill
_BATCH_CELLS = 100_000


class Fault(IntEnum):
    """Exit statuses. 1 is left to Python, for a bug."""

    PASSWORD = 10
    TOO_LARGE = 11
    DAMAGED = 12


def _parts(path: str, wanted: str | None) -> Iterator[Any]:
    """Yield the worksheets' names, then (name, rows) in batches: of the wanted sheet, or else of the visible ones."""
    book = CalamineWorkbook.from_path(path)
    sheets = [each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
    yield (names := [each.name for each in sheets])
    if wanted is None:
        names = [each.name for each in sheets if each.visible == SheetVisibleEnum.Visible]
    else:
        alike = [name for name in names if name.strip().casefold() == wanted.strip().casefold()]
        names = [wanted] if wanted in names else alike[:1]
    cells = 0
    for name in names:
        sheet = book.get_sheet_by_name(name)
        if (cells := cells + sheet.height * sheet.width) > MAX_CELLS:
            raise MemoryError
        rows = _rows(sheet)
        while batch := list(islice(rows, _BATCH_CELLS // (sheet.total_width + 1) + 1)):
            yield name, batch
        del sheet


def _rows(sheet: CalamineSheet) -> Iterator[list[Any]]:
    """Yield each row from column A to its last filled cell."""
    if sheet.start is None:
        yield []
        return
    margin = [""] * sheet.start[1]  # calamine gives the empty rows above the cells, but not the columns beside them
    for row in sheet.iter_rows():
        if row.count("") == len(row):
            row.clear()
        while row and row[-1] == "":
            row.pop()
        yield row and margin + row


def _limit_memory(size: int) -> None:
    if sys.platform != "win32":  # Windows promises no more memory than it has
        import resource

        for kind, limit in ((resource.RLIMIT_CORE, 0), (resource.RLIMIT_AS, size)):
            with suppress(ValueError, OSError):  # a lower limit is in force
                resource.setrlimit(kind, (limit, limit))


def main(path: str, memory: str, wanted: str | None = None) -> int:
    _limit_memory(int(memory))
    try:
        for part in _parts(path, wanted):
            pickle.dump(part, sys.stdout.buffer)
    except PasswordError:
        return Fault.PASSWORD
    except MemoryError:
        return Fault.TOO_LARGE
    except BaseException:  # a panic is no Exception, and has no class that can be imported
        sys.excepthook(*sys.exc_info())
        return Fault.DAMAGED
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
